/**
 * redux-persist saves each result of a reducer that it wraps, even a result that we throw away, as in
 * a rebase. For a wrapper at the root, `AppReducer.showFinalState` corrects that afterwards. A wrapper
 * further down is disabled instead: it does nothing while its state lacks the `_persist` key.
 */
import type { UnknownAction } from 'redux';
import { ABSENT, isSameKind } from '../values/container-kinds.js';
import { isMap, read, withEntry, type AnyMap } from '../values/maps.js';
import { changedEntries } from '../values/shallow-diff.js';

const KEY = '_persist';

/** The action that puts the saved state into the store. */
export const REHYDRATE = 'persist/REHYDRATE';

export const isReduxPersistType = (type: string): boolean => type.startsWith('persist/');

function withoutKeyAt(state: unknown, [key, ...rest]: readonly unknown[]): unknown {
  if (!isMap(state)) return state;
  return withEntry(state, key, rest.length > 0 ? withoutKeyAt(read(state, key), rest) : ABSENT);
}

export interface ReduxPersistGuard {
  /** Learns where the wrappers are, from the action that starts them. */
  findWrappers(before: unknown, after: unknown, action: UnknownAction): void;
  /** Prepares the state for a run of the reducer whose result counts only for the synced slices. */
  disableWrappers(state: unknown): unknown;
}

export function createReduxPersistGuard(slices: readonly string[]): ReduxPersistGuard {
  const paths: unknown[][] = [];

  function search(before: unknown, after: unknown, path: unknown[]): void {
    if (before === after || !isMap(after) || !isSameKind(before, after)) return;
    if (slices.includes(path[0] as string)) return;
    const isKnown = paths.some((known) => String(known) === String([...path, KEY]));
    if (path.length > 0 && !isKnown && read(after, KEY) !== ABSENT) paths.push([...path, KEY]);
    for (const [key, old, now] of changedEntries(before as AnyMap, after).changes) {
      search(old, now, [...path, key]);
    }
  }

  return {
    findWrappers(before, after, { type }) {
      if (type === 'persist/PERSIST') search(before, after, []);
    },
    disableWrappers: (state) => paths.reduce(withoutKeyAt, state),
  };
}
