/** The operations of a rule, as a chain of stages. */
import { changedEntries } from '../values/shallow-diff.js';
import { ABSENT, isObject, kindOf } from '../values/container-kinds.js';
import { isList } from '../values/lists.js';
import {
  buildMap,
  editMap,
  isMap,
  lookUp,
  read,
  resolveKey,
  twinOf,
  type AnyMap,
} from '../values/maps.js';
import type { Operations, Slice, SelectorStep } from './parse.js';
import { rowsStage } from './filter-rows.js';
import { createStage, keepIfSame, type Stage } from './stage.js';

/** Looking up this many keys again costs less than finding out what changed in the map. */
const FEW_KEYS = 8;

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

function sliceStage(slice: Slice): Stage {
  return createStage([], (source, _, last) =>
    isList(source) ? keepIfSame(last, source.slice(...slice)) : ABSENT,
  );
}

function selectStage(selector: SelectorStep[], omitIfEmpty: boolean): Stage {
  return createStage([selector], (source, [keys], last, before) => {
    if (!isMap(source)) return ABSENT;
    const updated =
      !!before &&
      keys!.size > FEW_KEYS &&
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
    return omitIfEmpty && isEmpty ? ABSENT : keepIfSame(last, result);
  });
}

/** The last selection from an Immutable map with only the changed entries redone, if it can be. */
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
    keys.has(key) || (keys.has(twinOf(key)) && read(source, twinOf(key)) === ABSENT);
  let hasSameKeys = true;
  const updated = editMap(last, (write) => {
    // A key that comes or goes also decides whether its twin stands in for it.
    for (const key of changed.flatMap((key) => [key, twinOf(key)])) {
      if (key === ABSENT) continue;
      const [old, now] = [read(last, key), isSelected(key) ? read(source, key) : ABSENT];
      if ((old === ABSENT) !== (now === ABSENT)) hasSameKeys = false;
      if (!Object.is(old, now)) write(key, now);
    }
  });
  return hasSameKeys || kind === 'Map' ? (updated as never) : undefined;
}
