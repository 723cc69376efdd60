/**
 * The library's own slice of the app's state: the window's name, the list of windows, and each
 * subscription's status and mirror.
 *
 * - This file has the slice's types and its reducer.
 * - `action-types.ts`, `actions.ts` and `selectors.ts` have the usual Redux parts.
 * - `subscription-lookup.ts` finds a subscription in the slice in constant time.
 * - `libraries/redux-batched-actions.ts` uses the reducer to find the actions inside a batch.
 */
import { recordPossibleMember } from '../../libraries/redux-batched-actions.js';
import type { Provenance } from '../../link/protocol.js';
import type { PlainObject } from '../../values/container-kinds.js';
import type { MergeWrite } from '../merge-into-state.js';
import {
  DISCONNECTED,
  MIRRORS_CHANGED,
  STATE_KEPT,
  SUBSCRIPTION_CHANGED,
  SYNC_CHANGED,
  WINDOWS_CHANGED,
} from './action-types.js';
import { reuseIndex, indexOfSubscription } from './subscription-lookup.js';

/**
 * The status of a subscription, or of a store's synced slices. It is `waiting` until the first
 * answer arrives, and then `live`. It is `stale` while the other side is gone or cannot send.
 */
export type SubscriptionStatus = 'waiting' | 'live' | 'stale';

export interface SubscriptionState {
  readonly windowName: string;
  /** `null` for the subscription to a window's actions. */
  readonly id: string | null;
  readonly status: SubscriptionStatus;
  /** @internal */
  readonly mirror?: PlainObject;
}

/**
 * The library's own slice of the root state. It describes this page load only, so a stored copy is
 * ignored.
 */
export interface ElectronReduxCommState {
  /** The key of this slice in the root state. */
  readonly reducerName: string;
  /** This window's name. It is `undefined` until the name is known. */
  readonly windowName: string | undefined;
  /** The names of the windows, in the order that they joined. Main is not among them. */
  readonly windows: readonly string[];
  /** @internal */
  readonly subscriptions: readonly SubscriptionState[];
  /** @internal */
  readonly sync?: SubscriptionStatus;
}

/** The actions that change the library's slice. `trail` is the provenance of a merge's writes. */
export type SliceAction =
  | {
      type: typeof WINDOWS_CHANGED;
      payload: Pick<ElectronReduxCommState, 'windowName' | 'windows'>;
    }
  | {
      type: typeof SUBSCRIPTION_CHANGED;
      payload: SubscriptionState & { writes?: MergeWrite[]; trail?: Provenance };
    }
  | { type: typeof MIRRORS_CHANGED; payload: SubscriptionState[] }
  | { type: typeof SYNC_CHANGED; payload: { status: SubscriptionStatus; slices?: PlainObject } }
  | { type: typeof DISCONNECTED | typeof STATE_KEPT };

export const DEFAULT_REDUCER_NAME = 'ElectronReduxComm';

/**
 * Marks a slice that was created in this process. A slice that was saved and loaded lacks the mark,
 * because JSON has no symbols.
 */
const LIVE = Symbol.for('electron-redux-comm/slice');

export function createSlice(fields: Partial<ElectronReduxCommState>): ElectronReduxCommState {
  const empty = {
    reducerName: DEFAULT_REDUCER_NAME,
    windowName: undefined,
    windows: [],
    subscriptions: [],
  };
  return { ...empty, ...fields, [LIVE as never]: true };
}

export function isSlice(value: unknown): value is ElectronReduxCommState {
  return (value as { [LIVE]?: true } | null | undefined)?.[LIVE] === true;
}

type List = readonly SubscriptionState[];

function withChanged(slice: ElectronReduxCommState, changed: List): ElectronReduxCommState {
  const subscriptions = [...slice.subscriptions];
  for (const { windowName, id, status, mirror } of changed) {
    const index = indexOfSubscription(slice.subscriptions, windowName, id);
    if (index >= 0) subscriptions[index] = { windowName, id, status, mirror };
  }
  reuseIndex(slice.subscriptions, subscriptions);
  return { ...slice, subscriptions };
}

/**
 * The reducer of the library's own slice, which holds the window's name, the list of windows and
 * the subscriptions. Mount it in the root reducer under `ElectronReduxComm`, or under the
 * enhancer's `reducerName`. `configureCommStore` mounts it for you.
 *
 * @example
 * ```ts
 * import { ElectronReduxCommReducer } from 'electron-redux-comm';
 * import { combineReducers, type Reducer } from 'redux';
 *
 * declare const todos: Reducer<string[]>;
 *
 * export const reducer = combineReducers({ ElectronReduxComm: ElectronReduxCommReducer, todos });
 * ```
 */
export function ElectronReduxCommReducer(
  state: ElectronReduxCommState | undefined,
  anyAction: { type: string },
): ElectronReduxCommState {
  const slice = isSlice(state) ? state : createSlice({});
  const action = anyAction as SliceAction;
  recordPossibleMember(action);
  switch (action.type) {
    case WINDOWS_CHANGED:
      return { ...slice, ...action.payload };
    case SUBSCRIPTION_CHANGED:
      return withChanged(slice, [action.payload]);
    case MIRRORS_CHANGED:
      return withChanged(slice, action.payload);
    case SYNC_CHANGED:
      return slice.sync === action.payload.status
        ? slice
        : { ...slice, sync: action.payload.status };
    // Return a new object, because a wrapper such as redux-persist's ignores a state that the inner
    // reducer has left unchanged.
    case STATE_KEPT:
      return { ...slice };
    case DISCONNECTED:
      return {
        ...slice,
        windows: [],
        subscriptions: slice.subscriptions.map((entry) => ({ ...entry, status: 'stale' })),
        sync: slice.sync && 'stale',
      };
    default:
      return slice;
  }
}
