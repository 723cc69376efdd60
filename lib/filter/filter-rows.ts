/** Runs `filterByValue`, `matching` and `filterKeys` in one pass over the rows of a map or list. */
import { Set as ImmutableSet, type List } from 'immutable';
import { changedEntries, changedIndexes } from '../values/shallow-diff.js';
import { ABSENT, isObject, kindOf } from '../values/container-kinds.js';
import { FROM_ITEMS, isList, itemsOf } from '../values/lists.js';
import {
  buildMap,
  editMap,
  forEachEntry,
  isMap,
  keysOf,
  lookUp,
  read,
  alternateKeyOf,
  type AnyMap,
} from '../values/maps.js';
import { compileMatching } from './matching.js';
import type { Operations } from './parse.js';
import { createStage, reuseIfEqual, type Stage } from './stage.js';

type Rows = List<unknown>;
/**
 * Returns the filtered row, or `ABSENT` to leave it out. `last` is the row at the same position in
 * the previous result, which is reused if it is equal.
 */
type Transform = (row: unknown, last: unknown) => unknown;

export function rowsStage({ where = [], matching = [], fields }: Operations): Stage {
  const isMatch = compileMatching(matching);
  const prune = fields && createPruner(fields);
  const selectors = where.map(([, selector]) => selector);
  /** How many levels of the result are new objects: the container, and also its rows if pruned. */
  const levels = prune ? 2 : 1;

  return createStage(selectors, (source, selected, last, before) => {
    const matchers = selected.map(createMatcher);
    const transform: Transform = (row, lastRow) => {
      if (!isMap(row) || !isMatch(row)) return ABSENT;
      if (!where.every(([field], at) => matchers[at]!(lookUp(row, field)))) return ABSENT;
      return prune ? prune(row, lastRow) : row;
    };
    // An array is always rebuilt. Diffing it and copying the previous result would cost more.
    const canUpdate = !!before && !Array.isArray(source);
    if (isList(source)) {
      const updated =
        canUpdate && updateList(before as Rows, source as Rows, last as Rows, transform);
      return reuseIfEqual(last, updated || buildList(source, last, transform), levels);
    }
    if (!isMap(source)) return ABSENT;
    const updated =
      canUpdate && updateMap(before as AnyMap, source, last as AnyMap, transform, levels);
    if (updated) return updated;

    const lastKind = kindOf(last);
    let differs = false;
    const built = buildMap(source, (write) => {
      forEachEntry(source, (key, row) => {
        const lastRow = prune || !differs ? read(last, key, lastKind) : ABSENT;
        const kept = transform(row, lastRow);
        differs ||= reuseIfEqual(lastRow, kept, levels - 1) !== lastRow;
        if (kept !== ABSENT) write(key, kept);
      });
    });
    return differs ? built : reuseIfEqual(last, built, levels);
  });
}

function buildList(source: unknown, last: unknown, transform: Transform): unknown {
  const lastRows = isList(last) ? itemsOf(last) : [];
  const rows: unknown[] = [];
  for (const row of itemsOf(source)) {
    const kept = transform(row, lastRows[rows.length]);
    if (kept !== ABSENT) rows.push(kept);
  }
  return FROM_ITEMS[kindOf(source)]!(rows);
}

/**
 * Updates the previous result by filtering only the changed rows. Returns `undefined` if any row is
 * or was left out, because the indexes of the source and the result then differ.
 */
function updateList(before: Rows, after: Rows, last: Rows, transform: Transform): Rows | undefined {
  if (last.size !== before.size) return undefined;
  const indexes = changedIndexes(before, after);
  for (let index = before.size; index < after.size; index++) indexes.push(index);
  const changed = indexes.map((index) => transform(after.get(index), last.get(index)));
  if (changed.includes(ABSENT)) return undefined;
  return last.setSize(after.size).withMutations((draft) => {
    indexes.forEach((index, at) => draft.set(index, changed[at]));
  });
}

/**
 * Updates the previous result by filtering only the changed rows. Returns `undefined` if that would
 * put the rows in the wrong order.
 */
function updateMap(
  before: AnyMap,
  after: AnyMap,
  last: AnyMap,
  transform: Transform,
  levels: number,
): AnyMap | undefined {
  const { changes, reordered } = changedEntries(before, after);
  if (reordered) return undefined;
  const writes: [key: unknown, row: unknown][] = [];
  for (const [key, old, current] of changes) {
    const lastRow = read(last, key);
    const row = reuseIfEqual(lastRow, transform(current, lastRow), levels - 1);
    if (row === lastRow) continue;
    // An existing row that starts to match must keep its position, but a write would append it.
    if (old !== ABSENT && lastRow === ABSENT && kindOf(last) !== 'Map') return undefined;
    writes.push([key, row]);
  }
  if (writes.length === 0) return last;
  return editMap(last, (write) => writes.forEach((entry) => write(...entry)));
}

/**
 * Creates a function that keeps only `fields` of a row. Results are cached by row, so a row that
 * moves keeps its pruned object.
 */
function createPruner(fields: ReadonlySet<string>): (row: AnyMap, last: unknown) => unknown {
  const pruned = new WeakMap<AnyMap, unknown>();
  return (row, last) => {
    let result = pruned.get(row);
    if (!result) {
      pruned.set(
        row,
        (result = reuseIfEqual(
          last,
          pickFields(row, (name) => fields.has(name)),
        )),
      );
    }
    return result;
  };
}

/** A copy of a row, with only some of its fields. */
export function pickFields(row: AnyMap, isKept: (field: string) => boolean): AnyMap {
  const kind = kindOf(row);
  return buildMap(row, (write) => {
    for (const key of keysOf(row, kind)) {
      const name = typeof key === 'number' ? String(key) : key;
      if (isKept(name as string)) write(key, read(row, key, kind));
    }
  });
}

/** Creates a test for membership in `values`. Dates and Immutable values are compared by value. */
function createMatcher(values: ReadonlySet<unknown>): (value: unknown) => boolean {
  let byValue: ImmutableSet<unknown> | undefined;
  return (value) =>
    isObject(value)
      ? (byValue ??= ImmutableSet([...values].filter(isObject))).has(value)
      : values.has(value) || values.has(alternateKeyOf(value));
}
