import { legacy_createStore, type Reducer, type UnknownAction } from '@reduxjs/toolkit';
import { STATE_KEPT } from '../store/slice/action-types.js';
import { ElectronReduxCommReducer, isSlice } from '../store/slice/slice-reducer.js';
import { replaceActionOf } from '../store/enhancer/redux-replace-action.js';
import { expect } from '../values/check-arguments.js';
import { ABSENT } from '../values/container-kinds.js';
import { isMap, read, withEntry, type AnyMap } from '../values/maps.js';

/**
 * A root reducer with the library's slice beside the keys of the app's, which never sees that slice.
 * One that has the slice already is left to itself.
 */
export function mountBeside(reducer: Reducer, key: string): Reducer {
  let hasOwnSlice = false;
  let last: { whole: unknown; own: unknown } | undefined;
  /** Actions that came by themselves, as `batchDispatchMiddleware` sends a batch's members. */
  const single = new WeakSet<object>();

  /** The library's reducer is outside of any `enableBatching` here, so it is shown the members. */
  function showMembers(slice: never, { meta, payload }: UnknownAction): void {
    if (!(meta as { batch?: unknown } | undefined)?.batch || !Array.isArray(payload)) return;
    for (const member of payload as UnknownAction[]) {
      if ((member.meta as { batch?: unknown } | undefined)?.batch) showMembers(slice, member);
      else if (!single.delete(member)) ElectronReduxCommReducer(slice, member);
    }
  }

  return (whole: unknown, action) => {
    if (hasOwnSlice) return reducer(whole, action);
    // A wrapper may look no further if nothing has changed, and dropping the slice is a change.
    if (action.type === STATE_KEPT) return reducer(whole, replaceActionOf(legacy_createStore));

    const own =
      whole === last?.whole ? last?.own : whole && withEntry(whole as AnyMap, key, ABSENT);
    // `persist` asks with the action of the app's copy of Redux, and RTK may have another.
    const isReplace = String(action.type).startsWith('@@redux/REPLACE');
    const next: unknown = reducer(own, isReplace ? replaceActionOf(legacy_createStore) : action);
    if (!last && (hasOwnSlice = isSlice(read(next, key)))) return next;
    expect(next, 'configureCommStore: the root state', ['an object or a Map', isMap]);

    const before = read(whole, key) as never;
    const slice = ElectronReduxCommReducer(before, action);
    showMembers(before, action);
    single.add(action);
    if (next === own && slice === before) return whole;
    last = { whole: withEntry(next as AnyMap, key, slice), own: next };
    return last.whole;
  };
}
