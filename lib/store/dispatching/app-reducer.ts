/**
 * Runs the app's root reducer, and preserves two parts of the state that the reducer could lose:
 *
 * - The library's slice. An app may reset its state or load a saved one, but the slice must go on
 *   describing this page load.
 * - Extra keys: top-level keys that a subscription has merged into the state, and that have no
 *   reducer. `combineReducers` would warn about them and drop them.
 */
import { CommError } from '../../errors.js';
import { REHYDRATE } from '../../libraries/redux-persist.js';
import type { WireAction } from '../../link/protocol.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { editMap, read, withEntry, type AnyMap } from '../../values/maps.js';
import { applyWrite, type MergeWrite } from '../merge-into-state.js';
import { isLibraryType, STATE_KEPT, STATE_RESTORED } from '../slice/action-types.js';
import { findSliceKey } from '../slice/selectors.js';
import { isSlice, type ElectronReduxCommState } from '../slice/slice-reducer.js';

export type RootReducer = (state: unknown, action: WireAction) => unknown;

/**
 * Why merged values may be missing from the result of a `reduce`.
 *
 * - `reset`: the state was reset or restored, or a new reducer took over an extra key.
 * - `replaced`: the root reducer ran for the first time, at start-up or after `replaceReducer`.
 */
type ResetKind = 'reset' | 'replaced';

export interface AppReducer {
  reduce: RootReducer;
  /** Applies the writes of a merge, and tracks which top-level keys they touch. */
  write(state: unknown, writes: readonly MergeWrite[]): unknown;
  /** Describes the last `reduce`; `undefined` after an ordinary action. */
  resetKind(): ResetKind | undefined;
  /**
   * Passes the store's final state to the reducer, if the reducer's last result was a different
   * state. Otherwise a wrapper with side effects, such as redux-persist's, would be left with a
   * state that the store never had.
   */
  showFinalState(state: unknown): void;
  /** Replaces the root reducer. The next `reduce` checks that it includes the library's reducer. */
  setReducer(reducer: RootReducer): void;
}

export function createAppReducer(
  initialReducer: RootReducer,
  initialSlice: ElectronReduxCommState,
): AppReducer {
  const { reducerName } = initialSlice;
  let reducer = initialReducer;
  /** True until a result of this reducer has been seen to include the library's slice. */
  let isNewReducer = true;
  let resetKind: ResetKind | undefined;
  let lastResult: unknown;
  /**
   * The library's slice in the latest state. It starts as `undefined`, because a slice in the
   * preloaded state is never used, not even a live one from another store.
   */
  let slice: unknown;
  /** The merged top-level keys that are known to have no reducer. */
  const extraKeys = new Set<string>();
  /** Existing top-level keys that a merge just wrote to. Those that the reducer drops are extra. */
  const possibleExtraKeys = new Set<string>();
  /**
   * The latest state with and without its extra keys, so that they are not removed at every action.
   */
  let last: { whole: unknown; own: unknown } | undefined;

  /** Runs the reducer, and puts the library's slice back if the reducer has lost or replaced it. */
  function reducePreservingSlice(state: unknown, action: WireAction): unknown {
    const next = reducer(state, action);
    const isRestore = action.type === REHYDRATE || action.type === STATE_RESTORED;
    resetKind = isRestore ? 'reset' : isNewReducer ? 'replaced' : undefined;
    // The fast path, which nearly every action takes: the slice is unchanged. The property access
    // inlines what `read` does for a plain root state.
    if (!isNewReducer && (next === state || (next as PlainObject)?.[reducerName] === slice))
      return next;

    const nextSlice = read(next, reducerName);
    if (isNewReducer && !isSlice(nextSlice)) throw noReducerError(next, reducerName);
    isNewReducer = false;
    if (nextSlice === slice) return next;
    if (isLibraryType(action.type) && isSlice(nextSlice)) {
      slice = nextSlice;
      return next;
    }
    // Only the library's actions may change the slice, so put back the slice from before this
    // action. That is the one in `state`, which differs from `slice` only after time travel in
    // Redux DevTools.
    const given = read(state, reducerName);
    slice = slice && isSlice(given) ? given : (slice ?? initialSlice);
    if (nextSlice !== slice) resetKind = 'reset';
    return withEntry(next as AnyMap, reducerName, slice);
  }

  const withoutExtraKeys = (state: unknown): unknown =>
    [...extraKeys].reduce((rest, key) => withEntry(rest, key, ABSENT), state as AnyMap);

  const ownPartOf = (whole: unknown): unknown =>
    last && last.whole === whole ? last.own : whole && withoutExtraKeys(whole);

  /** Removes the extra keys, runs the reducer, and adds the extra keys to its result. */
  function reducePreservingExtraKeys(whole: unknown, action: WireAction): unknown {
    const own = ownPartOf(whole);
    const next = reducePreservingSlice(own, action);
    // A restored state may contain saved copies of the extra keys. They do not mean that the keys
    // have a reducer, and the current values replace them.
    const isRestored = resetKind === 'reset';
    for (const key of possibleExtraKeys) if (read(next, key) === ABSENT) extraKeys.add(key);
    possibleExtraKeys.clear();
    if (extraKeys.size === 0) return next;

    if (next !== own) {
      const before = whole;
      whole = editMap(next as AnyMap, (write) => {
        for (const key of extraKeys) {
          if (isRestored || read(next, key) === ABSENT) {
            write(key, read(before, key));
          } else {
            // The app has added a reducer for this key, which starts from its own initial state.
            extraKeys.delete(key);
            resetKind = 'reset';
          }
        }
      });
    }
    last = isRestored ? undefined : { whole, own: next };
    return whole;
  }

  return {
    reduce(state, action) {
      const mayHaveExtraKeys = extraKeys.size + possibleExtraKeys.size > 0;
      lastResult = mayHaveExtraKeys
        ? reducePreservingExtraKeys(state, action)
        : reducePreservingSlice(state, action);
      return lastResult;
    },
    write(state, writes) {
      for (const { path } of writes) {
        (read(state, path[0]) === ABSENT ? extraKeys : possibleExtraKeys).add(path[0] as string);
      }
      return writes.reduce((result, write) => applyWrite(result, write), state);
    },
    resetKind: () => resetKind,
    showFinalState(state) {
      if (state === lastResult) return;
      lastResult = state;
      reducer(ownPartOf(state), { type: STATE_KEPT });
    },
    setReducer(next) {
      reducer = next;
      isNewReducer = true;
    },
  };
}

function noReducerError(state: unknown, reducerName: string): CommError {
  const key = findSliceKey(state);
  const message =
    key === undefined
      ? `add ElectronReduxCommReducer to the root reducer, under the key "${reducerName}"`
      : `ElectronReduxCommReducer is under "${String(key)}", not "${reducerName}"; pass that as reducerName`;
  return new CommError('NO_REDUCER', message);
}
