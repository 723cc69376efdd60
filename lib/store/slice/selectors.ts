/**
 * The public selectors. Each takes the root state, plain or Immutable, and finds the library's
 * slice under whichever key it has. Where the state is optional, leaving it out reads this
 * process's store.
 */
import { CommError } from '../../errors.js';
import type { Mirror } from '../../filter/view-type.js';
import type { StateOf, WindowName } from '../../link/declared-window-types.js';
import type { ALL_WINDOWS } from '../../link/window-names.js';
import { forEachEntry, isMap, read } from '../../values/maps.js';
import { processSingletonFields } from '../../values/process-singleton.js';
import { DEFAULT_ID } from './actions.js';
import { indexOfSubscription } from './subscription-lookup.js';
import {
  DEFAULT_REDUCER_NAME,
  isSlice,
  type ElectronReduxCommState,
  type SubscriptionState,
  type SubscriptionStatus,
} from './slice-reducer.js';

/** The store that was last connected in this process. */
export const currentStore = processSingletonFields('store', {
  getState: undefined as (() => unknown) | undefined,
});

function sliceOf(given: [state?: unknown]): ElectronReduxCommState {
  if (given.length > 0) return getElectronReduxCommState(given[0]);
  if (currentStore.getState) return getElectronReduxCommState(currentStore.getState());
  throw new CommError('NO_ENHANCER', 'this process has no connected store; pass a state');
}

/** The key of the library's slice in a root state; `undefined` if the state has no such slice. */
export function findSliceKey(state: unknown): unknown {
  if (isSlice(read(state, DEFAULT_REDUCER_NAME))) return DEFAULT_REDUCER_NAME;
  let found: unknown;
  if (isMap(state)) forEachEntry(state, (key, value) => isSlice(value) && (found ??= key));
  return found;
}

export function getElectronReduxCommState(state: unknown): ElectronReduxCommState {
  const key = findSliceKey(state);
  if (key !== undefined) return read(state, key) as ElectronReduxCommState;
  const message = 'this is not the root state of a store that has ElectronReduxCommReducer';
  throw new CommError('NO_REDUCER', message);
}

export function getReducerName(): string;
export function getReducerName(state: unknown): string;
export function getReducerName(...state: [unknown?]): string {
  return sliceOf(state).reducerName;
}

/**
 * This window's name. Without the `windowName` option, it is `undefined` until main assigns one.
 */
export function getCurrentWindowName(): WindowName | undefined;
export function getCurrentWindowName(state: unknown): WindowName | undefined;
export function getCurrentWindowName(...state: [unknown?]): WindowName | undefined {
  return sliceOf(state).windowName;
}

/** The names of the windows, in the order that they joined. Includes this window, but not main. */
export function getListOfAllWindows(): readonly WindowName[];
export function getListOfAllWindows(state: unknown): readonly WindowName[];
export function getListOfAllWindows(...state: [unknown?]): readonly WindowName[] {
  return sliceOf(state).windows;
}

function findSubscription(
  state: unknown,
  windowName: string,
  id: string | null,
): SubscriptionState | undefined {
  const { subscriptions } = getElectronReduxCommState(state);
  return subscriptions[indexOfSubscription(subscriptions, windowName, id)];
}

/** The mirror of a window's filtered state; `undefined` before its first snapshot. */
export function getWindowState<Name extends WindowName>(
  state: unknown,
  windowName: Name,
  id: string = DEFAULT_ID,
): Mirror<StateOf<Name>> | undefined {
  return findSubscription(state, windowName, id)?.mirror as Mirror<StateOf<Name>> | undefined;
}

/**
 * The status of a state subscription; `undefined` if there is none. If no `id` is given and the
 * window has no default state subscription, it is the status of the subscription to its actions.
 */
export function getSubscriptionStatus(
  state: unknown,
  windowName: WindowName | typeof ALL_WINDOWS,
  id?: string,
): SubscriptionStatus | undefined {
  const ofState = findSubscription(state, windowName, id ?? DEFAULT_ID);
  return (ofState ?? (id === undefined ? findSubscription(state, windowName, null) : undefined))
    ?.status;
}

/** `live` once the synced slices have main's state; `undefined` if the store syncs none. */
export function getSyncStatus(state: unknown): SubscriptionStatus | undefined {
  return getElectronReduxCommState(state).sync;
}
