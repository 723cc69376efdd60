/** Compiles a rule's operations into a chain of stages: slice, select keys, then filter rows. */
import { changedEntries } from '../values/shallow-diff.js';
import { ABSENT, isObject, kindOf } from '../values/container-kinds.js';
import { countKeys } from '../values/large-object-cache.js';
import { isList, sizeOf } from '../values/lists.js';
import {
  buildMap,
  editMap,
  isMap,
  keysOf,
  lookUp,
  read,
  resolveKey,
  alternateKeyOf,
  type AnyMap,
} from '../values/maps.js';
import { pickIds } from './id-lists.js';
import type { Operations, Slice, SelectorStep } from './parse.js';
import { rowsStage } from './filter-rows.js';
import { createStage, reuseIfEqual, type Stage } from './stage.js';

/** For up to this many keys, looking them all up again is cheaper than diffing the map. */
const MAX_KEYS_TO_REBUILD = 8;

export function compileOperations(operations: Operations): Stage {
  const { slice, only, select, idsOf, omitIfEmpty } = operations;
  const stages: Stage[] = [];
  if (slice) stages.push(sliceStage(slice));
  if (only) stages.push(onlyStage(only));
  if (select) stages.push(selectStage(select, !!omitIfEmpty));
  if (idsOf !== undefined) stages.push(idsStage(idsOf, operations));
  else if (readsRows(operations)) stages.push(rowsStage(operations));
  return (value, root, countSteps, parent) =>
    stages.reduce(
      (last, next) => (last === ABSENT ? last : next(last, root, countSteps, parent)),
      value,
    );
}

const readsRows = ({ where, matching, fields }: Operations): boolean =>
  !!(where || matching || fields);

/** At most how many rows the operations look at in this value, apart from selectors. */
export function rowsVisited(operations: Operations, value: unknown): number {
  const { only, idsOf } = operations;
  const looksAtEveryRow = readsRows(operations) || idsOf !== undefined;
  if (isList(value)) return looksAtEveryRow || only ? sizeOf(value) : 0;
  if (only) return only.length;
  if (!looksAtEveryRow || !isMap(value)) return 0;
  return kindOf(value) === 'object' ? countKeys(value) : ((value as { size?: number }).size ?? 0);
}

/** Keeps the ids whose rows pass the conditions. The rows are in the map at `rowsKey`, beside the list. */
function idsStage(rowsKey: string, { where, matching }: Operations): Stage {
  // With no fields kept, this result changes only when a row starts or stops passing.
  const findRows = rowsStage({ where, matching, fields: new Set() });
  let last: { ids: unknown; rows: unknown; result: unknown } | undefined;
  return (ids, root, countSteps, parent) => {
    const rows = findRows(lookUp(parent, rowsKey), root, countSteps, parent);
    if (!isList(ids) || !isMap(rows)) return ABSENT;
    if (last?.ids === ids && last.rows === rows) return last.result;
    last = { ids, rows, result: reuseIfEqual(last?.result, pickIds(ids, keysOf(rows))) };
    return last.result;
  };
}

function sliceStage(slice: Slice): Stage {
  return createStage([], (source, _, last) =>
    isList(source) ? reuseIfEqual(last, source.slice(...slice)) : ABSENT,
  );
}

function onlyStage(keys: readonly (string | number)[]): Stage {
  return createStage([], (source, _, last) => {
    if (isList(source)) return reuseIfEqual(last, pickIds(source, keys));
    if (!isMap(source)) return ABSENT;
    const result = buildMap(source, (write) => {
      for (const key of keys) {
        const value = lookUp(source, key);
        if (value !== ABSENT) write(resolveKey(source, key), value);
      }
    });
    return reuseIfEqual(last, result);
  });
}

function selectStage(selector: SelectorStep[], omitIfEmpty: boolean): Stage {
  return createStage([selector], (source, [keys], last, before) => {
    if (!isMap(source)) return ABSENT;
    const updated =
      !!before &&
      keys!.size > MAX_KEYS_TO_REBUILD &&
      updateSelection(before as AnyMap, source, keys!, last as AnyMap);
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
    return omitIfEmpty && isEmpty ? ABSENT : reuseIfEqual(last, result);
  });
}

/**
 * Updates the previous selection from an Immutable map by looking only at the changed entries.
 * Returns `undefined` if the selection has to be rebuilt.
 */
function updateSelection(
  before: AnyMap,
  source: AnyMap,
  keys: ReadonlySet<unknown>,
  last: AnyMap,
): { size: number } | undefined {
  const kind = kindOf(source);
  if (kind !== 'Map' && kind !== 'OrderedMap') return undefined;
  const changed = changedEntries(before, source).changes.map(([key]) => key);
  if (changed.some(isObject)) return undefined;

  const isSelected = (key: unknown): boolean =>
    keys.has(key) ||
    (keys.has(alternateKeyOf(key)) && read(source, alternateKeyOf(key)) === ABSENT);
  let hasSameKeys = true;
  const updated = editMap(last, (write) => {
    // Check both spellings of each key. Adding or removing `1` changes whether `'1'` is selected in
    // its place.
    for (const key of changed.flatMap((key) => [key, alternateKeyOf(key)])) {
      if (key === ABSENT) continue;
      const [old, current] = [read(last, key), isSelected(key) ? read(source, key) : ABSENT];
      if ((old === ABSENT) !== (current === ABSENT)) hasSameKeys = false;
      if (!Object.is(old, current)) write(key, current);
    }
  });
  return hasSameKeys || kind === 'Map' ? (updated as never) : undefined;
}
