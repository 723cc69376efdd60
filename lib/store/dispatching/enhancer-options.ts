/**
 * The enhancer's options: their types, their validation, and the subscriptions that they ask for.
 */
import { CommError, type ErrorHandler } from '../../errors.js';
import { validateFilter } from '../../filter/compile.js';
import type { StateFilter } from '../../filter/filter-type.js';
import { CONNECTION } from '../../link/connect.js';
import type { ActionTypeOf, StateOf, WindowName } from '../../link/declared-window-types.js';
import { NAME, type ALL_WINDOWS } from '../../link/window-names.js';
import type { WireAction } from '../../link/protocol.js';
import type { Connection } from '../../link/types.js';
import {
  ANYTHING,
  ARRAY,
  BOOLEAN,
  expect,
  expectOptions,
  FUNCTION,
  OBJECT,
  POSITIVE,
  TEXT,
  TEXTS,
  type Expectation,
} from '../../values/check-arguments.js';
import { toKeys, type StatePath } from '../../values/path-types.js';
import {
  ACTION_PUBLISHER,
  DEFAULT_ID,
  subscribeToWindowActions,
  subscribeToWindowState,
  type RequestAction,
  type StateSubscriptionOptions,
  type SubscribableType,
} from '../slice/actions.js';
import { DEFAULT_REDUCER_NAME } from '../slice/slice-reducer.js';
import { parseInPlaceFilter } from '../../filter/shape.js';

/** Some of one window's actions, and a part of its state. */
export interface WindowPart<Name> {
  /** The types of the actions. */
  actionTypes?: readonly ActionTypeOf<Name>[];
  /** A filter that selects the part of the state. */
  stateFilter?: StateFilter<StateOf<Name>>;
}

/**
 * One subscription in the `subscribeTo` option. It names a window, and gives the `actionTypes` to
 * receive from that window, a `stateFilter` for a part of its state, or both.
 *
 * @example
 * ```ts
 * import type { SubscribeTo } from 'electron-redux-comm';
 *
 * const subscription: SubscribeTo = {
 *   windowName: 'editor',
 *   actionTypes: ['draft/saved'],
 *   stateFilter: { draft: { title: true } },
 * };
 * ```
 */
export type SubscribeTo<Name = WindowName> = Name extends unknown
  ? {
      /** The window to subscribe to. */
      windowName: Name;
    } & WindowPart<Name> &
      StateSubscriptionOptions
  : never;

/** Actions of these types from every other store, present and future. */
export interface SubscribeToAllWindows {
  /** `ALL_WINDOWS`, in place of one window's name. */
  windowName: typeof ALL_WINDOWS;
  /** The types of the actions to receive. */
  actionTypes: readonly SubscribableType<typeof ALL_WINDOWS>[];
  /** Not allowed here: a state subscription needs one window's name. */
  stateFilter?: undefined;
  /** Not used here: only a state subscription has an `id`. */
  id?: undefined;
  /** Not used here: only a state subscription merges. */
  merge?: undefined;
}

export interface SyncOptions<Slice extends string = string, State = unknown> {
  /** The top-level keys of the state to sync. Main must list every slice that a window lists. */
  slices: readonly Slice[];
  /**
   * Paths inside the listed slices, such as `'todos.selectedId'`, at which each store keeps a value of its
   * own. The value is neither synced nor saved, and need not be serializable. List the same paths in every store.
   */
  local?: readonly StatePath[];
  /**
   * In a window: holds only this part of the listed slices. A slice that the filter does not name
   * is synced whole. Main ignores this option. Default: all slices are synced whole.
   */
  stateFilter?: StateFilter<State>;
  /**
   * Which actions are sent to the other stores. With `changes`, only those that change a listed
   * slice, or whose type starts with a listed slice's name and `/`. Default: `changes` in
   * `configureCommStore`, and `all` in `ElectronReduxCommEnhancer`.
   */
  send?: 'all' | 'changes';
  /**
   * Return `true` to send an action, and `false` to keep it local. With `send: 'changes'`,
   * `undefined` leaves the decision to `send`. With `send: 'all'`, it counts as `false`.
   */
  filter?(action: WireAction): boolean | undefined;
}

/** The options of `ElectronReduxCommEnhancer`, and of `comm` in `configureCommStore`. */
export interface EnhancerOptions<Name extends WindowName = WindowName> {
  /**
   * The name by which other windows address this store. Default: the name that main gave this
   * window, or a generated name. In main, the default is `ELECTRON_PROCESS_NAME`.
   */
  windowName?: Name;
  /** The key of `ElectronReduxCommReducer` in the root state. Default: `ElectronReduxComm`. */
  reducerName?: string;
  /** The actions and state of other windows to subscribe to from the start. Default: none. */
  subscribeTo?: readonly (SubscribeTo | SubscribeToAllWindows)[];
  /** Shows more of this store in the debugger. Default: off. */
  debug?: {
    /**
     * Lets the debugger see what `expose` hides, and keeps the last Global Actions that were sent
     * and received. Default: `false`.
     */
    enabled?: boolean;
    /** How many Global Actions to keep. Default: 15. */
    numOfActionsToStore?: number;
  };
  /**
   * Limits what other windows may subscribe to. A field that is left out does not restrict.
   * Default: every action, and all state but the library's slice.
   */
  expose?: WindowPart<NoInfer<Name>>;
  /**
   * Return `true` to dispatch an action that came from another window. Only main is asked about
   * synced actions. Default: every action is accepted.
   */
  accept?(action: WireAction, source: WindowName): boolean;
  /** Keeps some slices the same in main and in every store that lists them. Default: none. */
  sync?: SyncOptions;
  /**
   * Synchronous start-up: blocks until main has answered, so that the store starts with its window
   * name and main's values of the synced slices. Default: `true` in `configureCommStore`, and
   * `false` in `ElectronReduxCommEnhancer`.
   */
  immediate?: boolean;
  /** Gets the payload of each `COMM_ERROR`. Default: `console.error`. */
  onError?: ErrorHandler;
  /**
   * The connection to use. Default: this process's own. In a test, pass a connection from
   * `createTestNetwork()`.
   */
  connection?: Connection;
}

const PATH = 'ElectronReduxCommEnhancer';
/** Filters are checked separately by `validateFilter`, which gives better messages. */
const FILTER = ANYTHING;
const SEND: Expectation = ['"all" or "changes"', (value) => value === 'all' || value === 'changes'];

export const ENHANCER_OPTIONS: Record<string, Expectation> = {
  windowName: NAME,
  reducerName: TEXT,
  subscribeTo: ARRAY,
  debug: OBJECT,
  expose: OBJECT,
  accept: FUNCTION,
  sync: OBJECT,
  immediate: BOOLEAN,
  onError: FUNCTION,
  connection: CONNECTION,
};

/** @throws CommError for the first option that is wrong. */
export function checkOptions(options: EnhancerOptions): void {
  expectOptions(options, PATH, ENHANCER_OPTIONS);
  const {
    subscribeTo = [],
    debug = {},
    expose = {},
    sync,
    reducerName = DEFAULT_REDUCER_NAME,
  } = options;
  expectOptions(debug, `${PATH}.debug`, { enabled: BOOLEAN, numOfActionsToStore: POSITIVE });
  expectOptions(expose, `${PATH}.expose`, { stateFilter: FILTER, actionTypes: TEXTS });
  if (expose.stateFilter !== undefined) validateFilter(expose.stateFilter);
  if (sync) {
    expectOptions(sync, `${PATH}.sync`, {
      slices: TEXTS,
      local: ARRAY,
      stateFilter: FILTER,
      send: SEND,
      filter: FUNCTION,
    });
    const isUsable = (): boolean => sync.slices?.length > 0 && !sync.slices.includes(reducerName);
    expect(
      sync.slices,
      `${PATH}.sync.slices`,
      ["keys of the app's reducers", isUsable],
      'INVALID_OPTION',
    );
    sync.local?.forEach((path, at) =>
      expect(path, `${PATH}.sync.local.${at}`, pathInside(sync.slices), 'INVALID_OPTION'),
    );
    if (sync.stateFilter !== undefined)
      checkSyncFilter(sync.stateFilter, sync.slices, 'sync.stateFilter');
  }
  const keys = new Set<string>();
  subscribeTo.forEach((entry, index) => {
    const path = `${PATH}.subscribeTo.${index}`;
    const fields = {
      windowName: entry?.stateFilter === undefined ? ACTION_PUBLISHER : NAME,
      actionTypes: TEXTS,
      stateFilter: FILTER,
      id: TEXT,
      merge: BOOLEAN,
    };
    expectOptions(entry, path, fields);
    expect(entry.windowName, `${path}.windowName`, fields.windowName, 'INVALID_OPTION');
    const { windowName, id = DEFAULT_ID, stateFilter } = entry;
    if (stateFilter === undefined) return;
    validateFilter(stateFilter);
    const key = JSON.stringify([windowName, id]);
    if (keys.has(key)) {
      const message = `${path}: a second stateFilter for "${windowName}" needs an id of its own`;
      throw new CommError('INVALID_OPTION', message, { path });
    }
    keys.add(key);
  });
}

/** @throws CommError `INVALID_FILTER`. `name` names the option or the action in its message. */
export function checkSyncFilter(filter: unknown, slices: readonly string[], name: string): void {
  parseInPlaceFilter(filter, name);
  const path = Object.keys(filter as object).find((slice) => !slices.includes(slice));
  if (path === undefined) return;
  throw new CommError('INVALID_FILTER', `${name}: "${path}" is not in sync.slices`, { path });
}

/** Converts the `subscribeTo` option to the equivalent subscribe actions. */
export function initialRequests({ subscribeTo = [] }: EnhancerOptions): RequestAction[] {
  return subscribeTo.flatMap(({ windowName, actionTypes, stateFilter, id, merge }) => [
    ...(actionTypes ? [subscribeToWindowActions(windowName, actionTypes, true)] : []),
    ...(stateFilter ? [subscribeToWindowState(windowName, stateFilter, { id, merge })] : []),
  ]) as RequestAction[];
}

const pathInside = (slices: readonly string[]): Expectation => [
  'a path inside one of sync.slices, without *',
  (path) => {
    const keys = typeof path === 'string' || Array.isArray(path) ? toKeys(path) : [];
    return (
      keys.length > 1 && slices.includes(keys[0]!) && !keys.includes('*') && !keys.includes('')
    );
  },
];
