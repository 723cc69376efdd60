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
import { noteSeen } from './batched-actions.js';
import { keepPlaces, placeIn } from './subscription-lookup.js';

/** `waiting` for the first answer, `live`, or `stale`: the other side is gone or cannot send. */
export type SubscriptionStatus = 'waiting' | 'live' | 'stale';

export interface SubscriptionState {
  readonly windowName: string;
  /** `null` for the subscription to a window's actions. */
  readonly id: string | null;
  readonly status: SubscriptionStatus;
  /** @internal */
  readonly mirror?: PlainObject;
}

/** The library's slice. It describes this page load only: a stored copy is ignored. */
export interface ElectronReduxCommState {
  readonly reducerName: string;
  readonly windowName: string | undefined;
  readonly windows: readonly string[];
  /** @internal */
  readonly subscriptions: readonly SubscriptionState[];
  /** @internal */
  readonly sync?: SubscriptionStatus;
}

/** What the library dispatches to change its slice. */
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

/** Marks a slice that was made in this process. Storing a slice loses it, as JSON has no symbols. */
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
    const index = placeIn(slice.subscriptions, windowName, id);
    if (index >= 0) subscriptions[index] = { windowName, id, status, mirror };
  }
  keepPlaces(slice.subscriptions, subscriptions);
  return { ...slice, subscriptions };
}

/** Mount this in the root reducer, under the enhancer's `reducerName`. */
export function ElectronReduxCommReducer(
  state: ElectronReduxCommState | undefined,
  anyAction: { type: string },
): ElectronReduxCommState {
  const slice = isSlice(state) ? state : createSlice({});
  const action = anyAction as SliceAction;
  noteSeen(action);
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
    // A wrapper may look no further if the reducer has changed nothing.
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
