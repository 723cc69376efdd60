import { legacy_createStore, type Reducer, type UnknownAction } from '@reduxjs/toolkit';
import { STATE_KEPT } from '../store/slice/action-types.js';
import { ElectronReduxCommReducer, isSlice } from '../store/slice/slice-reducer.js';
import { replaceActionOf } from '../store/enhancer/redux-replace-action.js';
import { expect } from '../values/check-arguments.js';
import { ABSENT } from '../values/container-kinds.js';
import { isMap, read, withEntry, type AnyMap } from '../values/maps.js';

/**
 * Wraps the app's root reducer so that the state also has the library's slice, under `key`. The
 * app's reducer never sees that slice. If the app's reducer already mounts the slice, the wrapper
 * only passes calls through.
 */
export function mountBeside(reducer: Reducer, key: string): Reducer {
  let hasOwnSlice = false;
  /** The latest state with (`whole`) and without (`own`) the library's slice. */
  let last: { whole: unknown; own: unknown } | undefined;
  /**
   * Actions that were dispatched individually. `batchDispatchMiddleware` dispatches each member of
   * a batch before the batch itself, and such a member must not be counted twice.
   */
  const dispatchedAlone = new WeakSet<object>();

  /**
   * Passes a batch's members to the library's reducer, which is how the enhancer finds them (see
   * `batched-actions.ts`). The app's `enableBatching` cannot do so, because the library's reducer
   * is mounted outside it.
   */
  function passMembersToSlice(slice: never, { meta, payload }: UnknownAction): void {
    if (!(meta as { batch?: unknown } | undefined)?.batch || !Array.isArray(payload)) return;
    for (const member of payload as UnknownAction[]) {
      if ((member.meta as { batch?: unknown } | undefined)?.batch)
        passMembersToSlice(slice, member);
      else if (!dispatchedAlone.delete(member)) ElectronReduxCommReducer(slice, member);
    }
  }

  return (whole: unknown, action) => {
    if (hasOwnSlice) return reducer(whole, action);
    // A wrapper such as redux-persist's ignores a state that the inner reducer left unchanged. So
    // pass the state with the library's slice: `combineReducers` drops that key, which is a change,
    // and does not warn about it during Redux's replace action.
    if (action.type === STATE_KEPT) return reducer(whole, replaceActionOf(legacy_createStore));

    const own =
      whole === last?.whole ? last?.own : whole && withEntry(whole as AnyMap, key, ABSENT);
    // `combineReducers` recognizes only the replace action of its own copy of Redux. `persist`
    // probes the reducer with the action of the app's copy, and Redux Toolkit may use a different
    // copy.
    const isReplace = String(action.type).startsWith('@@redux/REPLACE');
    const next: unknown = reducer(own, isReplace ? replaceActionOf(legacy_createStore) : action);
    if (!last && (hasOwnSlice = isSlice(read(next, key)))) return next;
    expect(next, 'configureCommStore: the root state', ['an object or a Map', isMap]);

    const before = read(whole, key) as never;
    const slice = ElectronReduxCommReducer(before, action);
    passMembersToSlice(before, action);
    dispatchedAlone.add(action);
    if (next === own && slice === before) return whole;
    last = { whole: withEntry(next as AnyMap, key, slice), own: next };
    return last.whole;
  };
}
