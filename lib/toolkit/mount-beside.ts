import { legacy_createStore, type Reducer } from '@reduxjs/toolkit';
import type { BatchUnpacker } from '../libraries/redux-batched-actions.js';
import { isReplaceType, replaceActionOf } from '../libraries/redux.js';
import { STATE_KEPT } from '../store/slice/action-types.js';
import { ElectronReduxCommReducer, isSlice } from '../store/slice/slice-reducer.js';
import { expect } from '../values/check-arguments.js';
import { ABSENT } from '../values/container-kinds.js';
import { isMap, read, withEntry, type AnyMap } from '../values/maps.js';

/**
 * Wraps the app's root reducer so that the state also has the library's slice, under `key`. The
 * app's reducer never sees that slice. If the app's reducer already mounts the slice, the wrapper
 * only passes calls through.
 */
export function mountBeside(reducer: Reducer, key: string, batches: BatchUnpacker): Reducer {
  let hasOwnSlice = false;
  /** The latest state with (`whole`) and without (`own`) the library's slice. */
  let last: { whole: unknown; own: unknown } | undefined;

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
    const isReplace = isReplaceType(String(action.type));
    const next: unknown = reducer(own, isReplace ? replaceActionOf(legacy_createStore) : action);
    if (!last && (hasOwnSlice = isSlice(read(next, key)))) return next;
    expect(next, 'configureCommStore: the root state', ['an object or a Map', isMap]);

    const before = read(whole, key) as never;
    const slice = ElectronReduxCommReducer(before, action);
    // This is how the enhancer finds a batch's members. The app's `enableBatching` cannot pass them on,
    // because the library's reducer is mounted outside it.
    for (const member of batches.unpack(action)) ElectronReduxCommReducer(before, member);
    if (next === own && slice === before) return whole;
    last = { whole: withEntry(next as AnyMap, key, slice), own: next };
    return last.whole;
  };
}
