/**
 * redux-persist stores each result of a reducer that it wraps, even one that is thrown away. At the
 * root, `AppReducer.keep` puts that right. Further in it cannot, so the wrapper is kept from noticing:
 * it stands aside while its state lacks its `_persist` key.
 */
import type { WireAction } from '../../link/protocol.js';
import { changedEntries } from '../../values/shallow-diff.js';
import { ABSENT, isSameKind } from '../../values/container-kinds.js';
import { isMap, read, type AnyMap } from '../../values/maps.js';
import { applyWrite } from '../merge-into-state.js';

const KEY = '_persist';

export interface Persisted {
  /** Learns where the wrappers are, from the action that starts them. */
  note(before: unknown, after: unknown, action: WireAction): void;
  /** The state for a run of the reducer of which only these slices will be kept. */
  mute(state: unknown): unknown;
}

export function findPersisted(slices: readonly string[]): Persisted {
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
    note(before, after, { type }) {
      if (type === 'persist/PERSIST') search(before, after, []);
    },
    mute: (state) => paths.reduce<unknown>((rest, path) => applyWrite(rest, { path }), state),
  };
}
