/**
 * Merges the initial state into a loaded state, as defaults.
 *
 * A key that a saved state lacks is either new in the app, and gets its initial value, or was
 * removed by the app, and must not come back. The difference is known only when saving, so the file
 * lists the removed keys.
 *
 * The rows of a table (see `detect-tables.ts`) are not merged with defaults: no row is added, and
 * no field is added to a row.
 */
import { isStepList, PRESENT } from '../../libraries/redux-undo.js';
import { ABSENT, isSameKind, kindOf } from '../../values/container-kinds.js';
import { editMap, forEachEntry, isMap, read, withEntry, type AnyMap } from '../../values/maps.js';
import type { KeyPath } from '../format/document.js';
import { entriesOtherThanRows } from '../../patch/detect-tables.js';

/** The entries of an initial value that are defaults for `value`. `parent` holds the initial value. */
function defaultsIn(initial: unknown, value: unknown, parent: unknown): [string, unknown][] {
  const hasDefaults = initial !== value && isMap(initial) && isSameKind(initial, value);
  return hasDefaults ? entriesOtherThanRows(initial, parent) : [];
}

export function findRemoved(initial: unknown, value: unknown, parent?: unknown): KeyPath[] {
  return defaultsIn(initial, value, parent).flatMap(([key, child]) => {
    const now = read(value, key);
    return now === ABSENT
      ? [[key]]
      : findRemoved(child, now, initial).map((path) => [key, ...path]);
  });
}

/**
 * A migration may move the objects that keys were removed from. Call this before `migrate`. It
 * returns a function that finds those objects in the migrated state, and gives the updated list of
 * removed paths.
 */
export function followRemoved(
  old: unknown,
  removed: readonly KeyPath[],
): (state: unknown) => KeyPath[] {
  const lacks = new Map<unknown, KeyPath[]>();
  for (const path of removed) {
    let value = old;
    for (const [depth, key] of path.slice(0, -1).entries()) {
      value = read(value, key);
      if (isMap(value)) lacks.set(value, [...(lacks.get(value) ?? []), path.slice(depth + 1)]);
    }
  }
  const seen = new Set<unknown>();
  function search(value: unknown): KeyPath[] {
    if (lacks.has(value)) return lacks.get(value)!;
    if (lacks.size === 0 || !isMap(value) || seen.has(value)) return [];
    seen.add(value);
    const found: KeyPath[] = [];
    forEachEntry(value, (key, child) => {
      if (typeof key === 'string') for (const path of search(child)) found.push([key, ...path]);
    });
    return found;
  }
  return (state) => [...removed, ...search(state)];
}

/** @param at is where the two values lie in the state. */
export function withDefaults(
  initial: unknown,
  saved: unknown,
  removed: readonly KeyPath[],
  at: KeyPath = [],
): unknown {
  const gone = new Set(removed.map((path) => JSON.stringify(path)));
  /**
   * An object that appears in several places must stay one shared object, which redux-undo relies
   * on.
   */
  const results = new Map<unknown, { model: unknown; filled: unknown }>();

  function fill(model: unknown, given: unknown, path: KeyPath, parent?: unknown): unknown {
    const known = results.get(given);
    if (known && known.model === model) return known.filled;
    const filled = fillAfresh(model, given, path, parent);
    results.set(given, { model, filled });
    return filled;
  }

  function fillAfresh(model: unknown, given: unknown, path: KeyPath, parent: unknown): unknown {
    // A Record that is not registered was saved as a Map.
    const isRecord = kindOf(model) === 'Record' && kindOf(given) === 'Map';
    const value = isRecord
      ? editMap(model as AnyMap, (write) => forEachEntry(given as AnyMap, write))
      : given;
    const writes = defaultsIn(model, value, parent).flatMap(([key, child]) => {
      const [found, below] = [read(value, key), [...path, key]];
      if (found === ABSENT) return gone.has(JSON.stringify(below)) ? [] : [[key, child]];
      const filled = isStepList(model, key, found)
        ? fillSteps(model, read(value, PRESENT), found, [...path, PRESENT])
        : fill(child, found, below, model);
      return Object.is(filled, found) ? [] : [[key, filled]];
    });
    if (writes.length === 0) return value;
    return editMap(value as AnyMap, (write) => writes.forEach(([key, child]) => write(key, child)));
  }

  /** The `past` and `future` states of an undo history get the same defaults as its `present`. */
  function fillSteps(
    history: unknown,
    present: unknown,
    steps: unknown[],
    path: KeyPath,
  ): unknown[] {
    const filled = fill(read(history, PRESENT), present, path, history);
    if (filled === present) return steps;
    const added = findRemoved(filled, present);
    return steps.map((step) =>
      step === present ? filled : added.reduce((rest, each) => copyTo(rest, filled, each), step),
    );
  }
  return fill(initial, saved, at, at.length > 0 ? {} : undefined);
}

/**
 * Copies the value at a path from `source` to `target`, if `target` has the parent but lacks the
 * key.
 */
function copyTo(target: unknown, source: unknown, [key, ...rest]: KeyPath): unknown {
  if (!isMap(target)) return target;
  const [own, value] = [read(target, key), read(source, key)];
  if (rest.length === 0) return own === ABSENT ? withEntry(target, key, value) : target;
  return own === ABSENT ? target : withEntry(target, key, copyTo(own, value, rest));
}
