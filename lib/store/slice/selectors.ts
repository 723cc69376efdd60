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

/**
 * Returns the library's own slice of a root state, under whichever key the slice has.
 *
 * @throws CommError `NO_REDUCER` if the state has no such slice.
 *
 * @example
 * ```ts
 * import { getElectronReduxCommState } from 'electron-redux-comm/selectors';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * const { windowName, windows } = getElectronReduxCommState(store.getState());
 * ```
 */
export function getElectronReduxCommState(state: unknown): ElectronReduxCommState {
  const key = findSliceKey(state);
  if (key !== undefined) return read(state, key) as ElectronReduxCommState;
  const message = 'this is not the root state of a store that has ElectronReduxCommReducer';
  throw new CommError('NO_REDUCER', message);
}

/**
 * Returns the key of the library's slice in the root state. That key is `ElectronReduxComm`, unless
 * the `reducerName` option gives another. Without a state, it reads this process's store.
 *
 * @throws CommError `NO_ENHANCER` if it gets no state, and this process has no connected store.
 *
 * @example
 * ```ts
 * import { getReducerName } from 'electron-redux-comm/selectors';
 *
 * export function withoutLibrarySlice(state: Record<string, unknown>) {
 *   const { [getReducerName(state)]: librarySlice, ...appState } = state;
 *   return appState;
 * }
 * ```
 */
export function getReducerName(): string;
export function getReducerName(state: unknown): string;
export function getReducerName(...state: [unknown?]): string {
  return sliceOf(state).reducerName;
}

/**
 * Returns this window's name. Without a state, it reads this process's store. A name that main
 * assigns is `undefined` until the window has joined, unless the store is `immediate`.
 *
 * @throws CommError `NO_ENHANCER` if it gets no state, and this process has no connected store.
 *
 * @example
 * ```tsx
 * import { getCurrentWindowName } from 'electron-redux-comm/selectors';
 * import { useSelector } from 'react-redux';
 *
 * export function Heading() {
 *   return <h1>The {useSelector(getCurrentWindowName)} window</h1>;
 * }
 * ```
 */
export function getCurrentWindowName(): WindowName | undefined;
export function getCurrentWindowName(state: unknown): WindowName | undefined;
export function getCurrentWindowName(...state: [unknown?]): WindowName | undefined {
  return sliceOf(state).windowName;
}

/**
 * Returns the names of the windows, in the order that they joined. The list includes this window,
 * but not main or utility processes. Without a state, it reads this process's store.
 *
 * @throws CommError `NO_ENHANCER` if it gets no state, and this process has no connected store.
 *
 * @example
 * ```ts
 * import { getListOfAllWindows } from 'electron-redux-comm/selectors';
 *
 * export const selectIsPlayerOpen = (state: unknown) =>
 *   getListOfAllWindows(state).includes('player');
 * ```
 */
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

/**
 * Returns the mirror of a state subscription: this store's read-only copy of a part of another
 * window's state. Returns `undefined` until that state first arrives. This selector does not
 * subscribe; `subscribeToWindowState` and the `subscribeTo` option do.
 *
 * @param id - The `id` of the subscription, if it was given one.
 *
 * @example
 * ```ts
 * import { getWindowState, subscribeToWindowState } from 'electron-redux-comm';
 * import type { Store } from 'redux';
 *
 * declare const store: Store;
 *
 * store.dispatch(subscribeToWindowState('editor', { draft: true }, { merge: false }));
 * store.subscribe(() => console.log(getWindowState(store.getState(), 'editor')?.draft));
 * ```
 */
export function getWindowState<Name extends WindowName>(
  state: unknown,
  windowName: Name,
  id: string = DEFAULT_ID,
): Mirror<StateOf<Name>> | undefined {
  return findSubscription(state, windowName, id)?.mirror as Mirror<StateOf<Name>> | undefined;
}

/**
 * Returns the status of a state subscription: `waiting`, `live` or `stale`. Returns `undefined` if
 * there is no such subscription.
 *
 * @param id - The `id` of the subscription, if it was given one. If there is no `id` and no default
 *   state subscription, the result is the status of the subscription to the window's actions.
 *
 * @example
 * ```ts
 * import { getSubscriptionStatus } from 'electron-redux-comm/selectors';
 *
 * export const selectIsPreviewOutdated = (state: unknown) =>
 *   getSubscriptionStatus(state, 'editor') === 'stale';
 * ```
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

/**
 * Returns the status of this store's synced slices. It is `waiting` until main's state arrives, and
 * then `live`. It is `stale` while main's store is gone or cannot send. Returns `undefined` if the
 * store syncs no slice.
 *
 * @example
 * ```tsx
 * import { getSyncStatus } from 'electron-redux-comm/selectors';
 * import { useSelector } from 'react-redux';
 *
 * export function LoadingNotice() {
 *   return useSelector(getSyncStatus) === 'waiting' ? <p>Loading</p> : null;
 * }
 * ```
 */
export function getSyncStatus(state: unknown): SubscriptionStatus | undefined {
  return getElectronReduxCommState(state).sync;
}
