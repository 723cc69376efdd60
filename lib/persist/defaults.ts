/**
 * A key that a saved state lacks is either new in the app, and gets its initial value, or was
 * removed, and must not come back. Only the writer can tell which, so the file lists the removed.
 */
import { idOf } from '../patch/likeness.js';
import { ABSENT, isSameKind, kindOf } from '../values/kinds.js';
import { editMap, forEachEntry, isMap, read, type AnyMap } from '../values/maps.js';
import type { Path } from './format.js';

/** The entries of an initial value that are defaults. A row under its own id is data instead. */
function defaultsIn(initial: unknown, value: unknown): [key: string, initial: unknown][] {
  const defaults: [string, unknown][] = [];
  if (initial === value || !isMap(initial) || !isSameKind(initial, value)) return defaults;
  forEachEntry(initial, (key, child) => {
    if (typeof key === 'string' && idOf(child) !== key) defaults.push([key, child]);
  });
  return defaults;
}

export function findRemoved(initial: unknown, value: unknown): Path[] {
  return defaultsIn(initial, value).flatMap(([key, child]) => {
    const now = read(value, key);
    return now === ABSENT ? [[key]] : findRemoved(child, now).map((path) => [key, ...path]);
  });
}

export function withDefaults(initial: unknown, saved: unknown, removed: readonly Path[]): unknown {
  const gone = new Set(removed.map((path) => JSON.stringify(path)));

  function fill(model: unknown, given: unknown, path: Path): unknown {
    // A Record that is not registered was saved as a Map.
    const isRecord = kindOf(model) === 'Record' && kindOf(given) === 'Map';
    const value = isRecord
      ? editMap(model as AnyMap, (write) => forEachEntry(given as AnyMap, write))
      : given;
    const writes = defaultsIn(model, value).flatMap(([key, child]) => {
      const [found, below] = [read(value, key), [...path, key]];
      if (found === ABSENT) return gone.has(JSON.stringify(below)) ? [] : [[key, child]];
      const filled = fill(child, found, below);
      return Object.is(filled, found) ? [] : [[key, filled]];
    });
    if (writes.length === 0) return value;
    return editMap(value as AnyMap, (write) => writes.forEach(([key, child]) => write(key, child)));
  }
  return fill(initial, saved, []);
}
