/** The public action creators. Each checks its arguments and returns a request to the library. */
import { validateFilter } from '../../filter/compile.js';
import type { StateFilter } from '../../filter/filter-type.js';
import type {
  ActionFor,
  ActionTypeOf,
  StateOf,
  Target,
  WindowName,
} from '../../link/declared-window-types.js';
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME, isName, NAME } from '../../link/window-names.js';
import type { WireAction } from '../../link/protocol.js';
import {
  BOOLEAN,
  expect,
  expectOptions,
  TEXT,
  TEXTS,
  type Expectation,
} from '../../values/check-arguments.js';
import { isPlainObject } from '../../values/container-kinds.js';
import {
  GLOBAL_ACTION,
  SET_SYNC_FILTER,
  SUBSCRIBE_TO_ACTIONS,
  SUBSCRIBE_TO_STATE,
  UNSUBSCRIBE_FROM_ACTIONS,
  UNSUBSCRIBE_FROM_STATE,
} from './action-types.js';
import { parseInPlaceFilter } from '../../filter/shape.js';

/** The `id` of a state subscription that does not specify one. */
export const DEFAULT_ID = 'default';

export interface StateSubscriptionOptions {
  /** Tells several state subscriptions to the same window apart. Default: `default`. */
  id?: string;
  /** Whether the values also appear in this store's own state. Default: true. */
  merge?: boolean;
}

/** An action that asks the library to do something. Its payload is internal. */
type CommAction = {
  /** One of the library's own action types. */
  type: string;
  /** Internal to the library. Do not rely on its shape. */
  payload: unknown;
};

/**
 * The action types that can be subscribed to. For `ALL_WINDOWS`, those that any window declares.
 */
export type SubscribableType<Name> = Name extends typeof ALL_WINDOWS
  ? Extract<ActionFor<Name>, { type: string }>['type']
  : ActionTypeOf<Name>;

/** The actions that the action creators return. */
export type RequestAction =
  | {
      type: typeof GLOBAL_ACTION;
      payload: { action: WireAction; target: string | readonly string[] };
    }
  | {
      type: typeof SUBSCRIBE_TO_ACTIONS;
      payload: { windowName: string; types: string[]; add: boolean };
    }
  | { type: typeof UNSUBSCRIBE_FROM_ACTIONS; payload: { windowName: string; types?: string[] } }
  | {
      type: typeof SUBSCRIBE_TO_STATE;
      /**
       * `likeId` is the id of a subscription with a similar filter, whose mirror the new one can
       * start from. Default: the subscription that this one replaces.
       */
      payload: { windowName: string; id: string; filter: unknown; merge: boolean; likeId?: string };
    }
  | { type: typeof UNSUBSCRIBE_FROM_STATE; payload: { windowName: string; id: string } };

export const isAction = (value: unknown): value is WireAction =>
  isPlainObject(value) && typeof value.type === 'string';

export const ACTION: Expectation = ['an action: a plain object with a string type', isAction];
export const ACTION_PUBLISHER: Expectation = [
  'a window name (1 to 1024 characters) or ALL_WINDOWS',
  (value) => isName(value) || value === ALL_WINDOWS,
];
export const TARGET: Expectation = [
  'a window name, an array of names or ALL_WINDOWS',
  (value) =>
    isName(value) || value === ALL_WINDOWS || (Array.isArray(value) && value.every(isName)),
];

/**
 * Wraps `action` as a Global Action, which is an action for another window's store. Dispatching the
 * result dispatches `action` in the target's store, once and in the order sent.
 *
 * If a named target is absent, main holds the action until the target joins, for 30 s by default.
 * If the action cannot be delivered, this store gets a `COMM_ERROR`.
 *
 * @param target - A window's name, an array of names, or `ALL_WINDOWS`. Default: main.
 *
 * @example
 * ```ts
 * import { makeGlobalAction } from 'electron-redux-comm/actions';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * store.dispatch(makeGlobalAction({ type: 'player/paused' }, 'player'));
 * ```
 */
export function makeGlobalAction<
  const To extends Target = typeof ELECTRON_PROCESS_NAME,
  Action extends ActionFor<To> = ActionFor<To>,
>(action: Action, target: To = ELECTRON_PROCESS_NAME as To): CommAction {
  expect(action, 'makeGlobalAction: action', ACTION);
  expect(target, 'makeGlobalAction: target', TARGET);
  return {
    type: GLOBAL_ACTION,
    payload: { action: action as WireAction, target },
  } satisfies RequestAction;
}

/**
 * Returns an action that subscribes this store to some of another window's actions. Each action of
 * these types in that window is then also dispatched in this store.
 *
 * @param windowName - A window's name, or `ALL_WINDOWS` for every other store, present and future.
 * @param add - With `true`, adds to the types of an earlier subscription to that window. Default:
 *   `false`, which replaces them.
 *
 * @example
 * ```ts
 * import { subscribeToWindowActions } from 'electron-redux-comm/actions';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * store.dispatch(subscribeToWindowActions('editor', ['draft/saved']));
 * ```
 */
export function subscribeToWindowActions<Name extends WindowName | typeof ALL_WINDOWS>(
  windowName: Name,
  types: readonly SubscribableType<Name>[],
  add = false,
): CommAction {
  expect(windowName, 'subscribeToWindowActions: window', ACTION_PUBLISHER);
  expect(types, 'subscribeToWindowActions: types', TEXTS);
  expect(add, 'subscribeToWindowActions: add', BOOLEAN);
  return {
    type: SUBSCRIBE_TO_ACTIONS,
    payload: { windowName, types: [...types], add },
  } satisfies RequestAction;
}

/**
 * Returns an action that unsubscribes this store from another window's actions.
 *
 * @param types - The types to unsubscribe from. Default: all of them.
 *
 * @example
 * ```ts
 * import { unsubscribeFromWindowActions } from 'electron-redux-comm/actions';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * store.dispatch(unsubscribeFromWindowActions('editor', ['draft/saved']));
 * ```
 */
export function unsubscribeFromWindowActions<Name extends WindowName | typeof ALL_WINDOWS>(
  windowName: Name,
  types?: readonly SubscribableType<Name>[],
): CommAction {
  expect(windowName, 'unsubscribeFromWindowActions: window', ACTION_PUBLISHER);
  if (types !== undefined) expect(types, 'unsubscribeFromWindowActions: types', TEXTS);
  const payload = { windowName, ...(types && { types: [...types] }) };
  return { type: UNSUBSCRIBE_FROM_ACTIONS, payload } satisfies RequestAction;
}

/**
 * Returns an action that subscribes this store to a part of another window's state. This store then
 * keeps a mirror: a read-only copy of what the filter selects, which `getWindowState` reads. Unless
 * `merge` is `false`, the values also appear in this store's own state.
 *
 * The subscription replaces an earlier subscription with the same window and `id`.
 *
 * @throws CommError `INVALID_FILTER` if the filter is malformed.
 *
 * @example
 * ```ts
 * import { subscribeToWindowState } from 'electron-redux-comm/actions';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * // Soon after this, `state.draft.title` in this store has the editor's value.
 * store.dispatch(subscribeToWindowState('editor', { draft: { title: true } }));
 * ```
 */
export function subscribeToWindowState<Name extends WindowName>(
  windowName: Name,
  filter: StateFilter<StateOf<Name>>,
  options: StateSubscriptionOptions = {},
): CommAction {
  expect(windowName, 'subscribeToWindowState: window', NAME);
  expectOptions(options, 'subscribeToWindowState', { id: TEXT, merge: BOOLEAN });
  validateFilter(filter);
  const { id = DEFAULT_ID, merge = true } = options;
  return {
    type: SUBSCRIBE_TO_STATE,
    payload: { windowName, id, filter, merge },
  } satisfies RequestAction;
}

/**
 * Returns an action that ends a state subscription and drops its mirror. Values that were merged
 * into this store's state stay as they last were.
 *
 * @param id - The `id` of the subscription, if it was given one.
 *
 * @example
 * ```ts
 * import { unsubscribeFromWindowState } from 'electron-redux-comm/actions';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * store.dispatch(unsubscribeFromWindowState('editor'));
 * ```
 */
export function unsubscribeFromWindowState(
  windowName: WindowName,
  id: string = DEFAULT_ID,
): CommAction {
  expect(windowName, 'unsubscribeFromWindowState: window', NAME);
  expect(id, 'unsubscribeFromWindowState: id', TEXT);
  return { type: UNSUBSCRIBE_FROM_STATE, payload: { windowName, id } } satisfies RequestAction;
}

/**
 * Returns an action that changes which part of its synced slices this window holds. The filter
 * replaces `sync.stateFilter` until the page reloads. Main sends only the difference, and pending
 * writes are kept.
 *
 * @throws CommError `INVALID_FILTER` if the filter is malformed, or moves a value to another path.
 *
 * @example
 * ```ts
 * import { setSyncFilter, type CommStore } from 'electron-redux-comm';
 * import { onlyEntities } from 'electron-redux-comm/filter';
 * import type { Store } from 'redux';
 *
 * export async function showChat(store: Store & CommStore, id: string) {
 *   store.dispatch(setSyncFilter({ chats: onlyEntities([id]) }));
 *   await store.settled(); // The chat is now in this window's state.
 * }
 * ```
 */
export function setSyncFilter(stateFilter: StateFilter): CommAction {
  parseInPlaceFilter(stateFilter, 'setSyncFilter');
  return { type: SET_SYNC_FILTER, payload: { stateFilter } };
}
