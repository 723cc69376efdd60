/**
 * The operations of a rule, as a chain of stages. Each remembers its last input and result, so that
 * on Immutable collections it works only on the entries that changed.
 */
import { Set as ImmutableSet, type List } from 'immutable';
import { changedEntries, changedIndexes } from '../values/changes.js';
import { ABSENT, isObject, kindOf } from '../values/kinds.js';
import { FROM_ITEMS, isList, itemsOf } from '../values/lists.js';
import {
  buildMap,
  editMap,
  forEachEntry,
  isMap,
  lookUp,
  read,
  resolveKey,
  twinOf,
  type AnyMap,
} from '../values/maps.js';
import type { Spend } from './budget.js';
import type { Operations, Slice, Step } from './parse.js';
import { compileSelector } from './selector.js';

/** Gives `ABSENT` for a value that it does not fit. `root` is the state of the value's reducer. */
export type Stage = (value: unknown, root: unknown, spend: Spend) => unknown;

type Rows = List<unknown>;
type Yields = ReadonlySet<unknown>[];
/** The last run of a stage, if its selectors yield what they did then. */
type Previous = { source: unknown; result: unknown } | undefined;

export function compileOperations({
  slice,
  select,
  where,
  fields,
  omitIfEmpty,
}: Operations): Stage {
  const stages: Stage[] = [];
  if (slice) stages.push(sliceStage(slice));
  if (select) stages.push(selectStage(select, !!omitIfEmpty));
  if (where || fields) stages.push(rowsStage(where ?? [], fields));
  return (value, root, spend) =>
    stages.reduce((last, next) => (last === ABSENT ? last : next(last, root, spend)), value);
}

function remembering(
  selectors: Step[][],
  run: (source: unknown, yields: Yields, previous: Previous) => unknown,
): Stage {
  const selects = selectors.map(compileSelector);
  let last: Previous;
  let lastYields: Yields = [];
  return (source, root, spend) => {
    const yields = selects.map((select) => select(root, spend));
    const previous = yields.every((values, at) => values === lastYields[at]) ? last : undefined;
    if (previous && previous.source === source) return previous.result;
    const isComparable = previous?.result !== ABSENT && kindOf(previous?.source) === kindOf(source);
    last = { source, result: run(source, yields, isComparable ? previous : undefined) };
    lastYields = yields;
    return last.result;
  };
}

function sliceStage(slice: Slice): Stage {
  return remembering([], (source) => (isList(source) ? source.slice(...slice) : ABSENT));
}

function selectStage(selector: Step[], omitIfEmpty: boolean): Stage {
  return remembering([selector], (source, [keys], previous) => {
    if (!isMap(source)) return ABSENT;
    const updated = previous && updateSelection(previous, source, keys!);
    if (updated) return omitIfEmpty && updated.size === 0 ? ABSENT : updated;

    let isEmpty = true;
    const result = buildMap(source, (write) => {
      for (const key of keys!) {
        const value = lookUp(source, key);
        if (value === ABSENT) continue;
        write(resolveKey(source, key), value);
        isEmpty = false;
      }
    });
    return omitIfEmpty && isEmpty ? ABSENT : result;
  });
}

/** The last selection from an Immutable Map, with only the changed entries redone. */
function updateSelection(
  previous: NonNullable<Previous>,
  source: AnyMap,
  keys: ReadonlySet<unknown>,
): { size: number } | undefined {
  if (kindOf(source) !== 'Map') return undefined;
  const changed = changedEntries(previous.source as AnyMap, source).changes.map(([key]) => key);
  if (changed.some(isObject)) return undefined;

  const isSelected = (key: unknown): boolean =>
    keys.has(key) || (keys.has(twinOf(key)) && read(source, twinOf(key)) === ABSENT);
  return editMap(previous.result as AnyMap, (write) => {
    // A key that comes or goes also decides whether its twin stands in for it.
    for (const key of changed.flatMap((key) => [key, twinOf(key)])) {
      if (key !== ABSENT) write(key, isSelected(key) ? read(source, key) : ABSENT);
    }
  }) as never;
}

/** `filterByValue` and `filterKeys`, in one pass over the entries of a map or list. */
function rowsStage(where: [string, Step[]][], fields: ReadonlySet<string> | undefined): Stage {
  const prune = fields && createPruner(fields);
  const selectors = where.map(([, selector]) => selector);

  return remembering(selectors, (source, yields, previous) => {
    const matchers = yields.map(createMatcher);
    const transform = (row: unknown): unknown => {
      if (!isMap(row)) return ABSENT;
      if (!where.every(([field], at) => matchers[at]!(lookUp(row, field)))) return ABSENT;
      return prune ? prune(row) : row;
    };
    const updated = previous && updateRows(previous, source, transform);
    if (updated) return updated;
    if (isList(source)) {
      const rows = itemsOf(source).map(transform);
      return FROM_ITEMS[kindOf(source)]!(rows.filter((row) => row !== ABSENT));
    }
    if (!isMap(source)) return ABSENT;
    return buildMap(source, (write) => {
      forEachEntry(source, (key, row) => {
        const kept = transform(row);
        if (kept !== ABSENT) write(key, kept);
      });
    });
  });
}

/** The last result with only the changed rows redone, if that keeps every row in its place. */
function updateRows(
  { source: before, result }: NonNullable<Previous>,
  after: unknown,
  transform: (row: unknown) => unknown,
): unknown {
  const kind = kindOf(after);
  if (kind === 'Map' || kind === 'OrderedMap') {
    const { changes, reordered } = changedEntries(before as AnyMap, after as AnyMap);
    let isInOrder = !reordered;
    const updated = editMap(result as AnyMap, (write) => {
      for (const [key, old, now] of changes) {
        const row = transform(now);
        if (row !== ABSENT && old !== ABSENT && read(result, key) === ABSENT) isInOrder = false;
        write(key, row);
      }
    });
    return isInOrder || kind === 'Map' ? updated : undefined;
  }
  if (kind !== 'List') return undefined;

  const [old, list, rows] = [before, after, result] as [Rows, Rows, Rows];
  if (rows.size !== old.size) return undefined;
  const indexes = changedIndexes(old, list);
  for (let index = old.size; index < list.size; index++) indexes.push(index);
  const changed = indexes.map((index) => transform(list.get(index)));
  if (changed.includes(ABSENT)) return undefined;
  return rows.setSize(list.size).withMutations((draft) => {
    indexes.forEach((index, at) => draft.set(index, changed[at]));
  });
}

/** Keeps some fields of a row. The same row gives the same object, wherever it has moved. */
function createPruner(fields: ReadonlySet<string>): (row: AnyMap) => AnyMap {
  const pruned = new WeakMap<AnyMap, AnyMap>();
  return (row) => {
    let result = pruned.get(row);
    if (!result) {
      result = buildMap(row, (write) => {
        forEachEntry(row, (key, value) => {
          if (fields.has((typeof key === 'number' ? String(key) : key) as string))
            write(key, value);
        });
      });
      pruned.set(row, result);
    }
    return result;
  };
}

/** Tests for being among `values`. Dates and Immutable values are compared by value. */
function createMatcher(values: ReadonlySet<unknown>): (value: unknown) => boolean {
  let byValue: ImmutableSet<unknown> | undefined;
  return (value) =>
    isObject(value)
      ? (byValue ??= ImmutableSet([...values].filter(isObject))).has(value)
      : values.has(value) || values.has(twinOf(value));
}
