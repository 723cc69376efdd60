import { CommError } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { editMap, read, withEntry, type AnyMap } from '../../values/maps.js';
import { applyWrite, type MergeWrite } from '../merge-into-state.js';
import { isLibraryType, STATE_KEPT, STATE_RESTORED } from '../slice/action-types.js';
import { findSliceKey } from '../slice/selectors.js';
import { isSlice, type ElectronReduxCommState } from '../slice/slice-reducer.js';

export type RootReducer = (state: unknown, action: WireAction) => unknown;

/**
 * Runs the app's root reducer, and keeps two things in the state that it would lose: the library's
 * live slice, and merged top-level keys that have no reducer.
 */
export interface AppReducer {
  reduce: RootReducer;
  write(state: unknown, writes: readonly MergeWrite[]): unknown;
  /** Whether the last `reduce` replaced the state wholesale, or was the first of a new reducer. */
  resetKind(): 'reset' | 'replaced' | undefined;
  /**
   * Has the reducer see this state last, if its last result was another. A wrapper with effects,
   * such as redux-persist's, would otherwise be left with a state that the store never had.
   */
  showFinalState(state: unknown): void;
  /** The next `reduce` checks that this reducer has the library's. */
  setReducer(reducer: RootReducer): void;
}

export function createAppReducer(
  first: RootReducer,
  initialSlice: ElectronReduxCommState,
): AppReducer {
  const { reducerName } = initialSlice;
  const extraKeys = new Set<string>();
  let reducer = first;
  let isChecked = false;
  let wasReset = false;
  let wasReplaced = false;
  let lastResult: unknown;
  /** The slice of the last state. A preloaded one is not trusted, even if it is another store's. */
  let slice: unknown;
  /** Top-level keys that were just written over, and may turn out to have no reducer. */
  const doubtfulKeys = new Set<string>();
  let last: { whole: unknown; own: unknown } | undefined;

  function reduceOwn(state: unknown, action: WireAction): unknown {
    const next = reducer(state, action);
    wasReset = action.type === 'persist/REHYDRATE' || action.type === STATE_RESTORED;
    wasReplaced = !isChecked;
    // Nearly every action ends here. The second test is `read`'s quick case, for a plain root.
    if (isChecked && (next === state || (next as PlainObject)?.[reducerName] === slice))
      return next;

    const nextSlice = read(next, reducerName);
    if (!isChecked && !isSlice(nextSlice)) throw noReducer(next, reducerName);
    isChecked = true;
    if (nextSlice === slice) return next;
    if (isLibraryType(action.type) && isSlice(nextSlice)) {
      slice = nextSlice;
      return next;
    }
    // The state's own slice is not the last one only when DevTools has travelled in time.
    const given = read(state, reducerName);
    slice = slice && isSlice(given) ? given : (slice ?? initialSlice);
    wasReset ||= nextSlice !== slice;
    return withEntry(next as AnyMap, reducerName, slice);
  }

  const withoutExtraKeys = (state: unknown): unknown =>
    [...extraKeys].reduce((rest, key) => withEntry(rest, key, ABSENT), state as AnyMap);

  const ownPartOf = (whole: unknown): unknown =>
    last && last.whole === whole ? last.own : whole && withoutExtraKeys(whole);

  /** Hides the extra keys from the reducer, since `combineReducers` would warn and drop them. */
  function reduceAround(whole: unknown, action: WireAction): unknown {
    const own = ownPartOf(whole);
    const next = reduceOwn(own, action);
    // In a state that was restored, the keys may be stored copies.
    const isRestored = wasReset;
    for (const key of doubtfulKeys) if (read(next, key) === ABSENT) extraKeys.add(key);
    doubtfulKeys.clear();
    if (extraKeys.size === 0) return next;

    if (next !== own) {
      const before = whole;
      whole = editMap(next as AnyMap, (write) => {
        for (const key of extraKeys) {
          if (isRestored || read(next, key) === ABSENT) write(key, read(before, key));
          // A reducer has been added for it.
          else wasReset = extraKeys.delete(key);
        }
      });
    }
    last = isRestored ? undefined : { whole, own: next };
    return whole;
  }

  return {
    reduce: (state, action) =>
      (lastResult = (extraKeys.size + doubtfulKeys.size > 0 ? reduceAround : reduceOwn)(
        state,
        action,
      )),
    write(state, writes) {
      for (const { path } of writes) {
        (read(state, path[0]) === ABSENT ? extraKeys : doubtfulKeys).add(path[0] as string);
      }
      return writes.reduce((result, write) => applyWrite(result, write), state);
    },
    resetKind: () => (wasReset ? 'reset' : wasReplaced ? 'replaced' : undefined),
    showFinalState(state) {
      if (state === lastResult) return;
      lastResult = state;
      reducer(ownPartOf(state), { type: STATE_KEPT });
    },
    setReducer(next) {
      reducer = next;
      isChecked = false;
    },
  };
}

function noReducer(state: unknown, reducerName: string): CommError {
  const key = findSliceKey(state);
  const message =
    key === undefined
      ? `add ElectronReduxCommReducer to the root reducer, under the key "${reducerName}"`
      : `ElectronReduxCommReducer is under "${String(key)}", not "${reducerName}"; pass that as reducerName`;
  return new CommError('NO_REDUCER', message);
}
