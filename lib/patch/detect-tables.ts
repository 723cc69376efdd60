/**
 * Distinguishes a table, such as the `entities` of an entity adapter, from an object with fixed
 * fields. A missing field gets its initial value, in saved state and in partial sync. A missing row
 * does not.
 */
import { idOf } from './row-similarity.js';
import { childrenOf, type Child } from '../values/children.js';
import { isObject, kindOf } from '../values/container-kinds.js';
import { itemsOf } from '../values/lists.js';
import { isMapKind, keysOf, isMap, read, type AnyMap } from '../values/maps.js';

type Entry = [key: string, value: unknown];

/** An initial state can be large, if it was preloaded, and is looked at for each save. */
const known = new WeakMap<object, Entry[]>();

/** @param parent holds the map. The root has none, and its keys are slices. */
export function entriesOtherThanRows(map: AnyMap, parent: unknown): Entry[] {
  let entries = known.get(map);
  if (!entries) {
    const all = childrenOf(map)!;
    const isTable =
      parent !== undefined && (holdsOwnKeys(all) || idListsOf(map, parent).length > 0);
    entries = all.filter(
      (entry): entry is Entry =>
        !isTable && typeof entry[0] === 'string' && idOf(entry[1]) !== entry[0],
    );
    known.set(map, entries);
  }
  return entries;
}

/** Whether there is a field in which every entry has its own key, whatever that field is called. */
function holdsOwnKeys(entries: [unknown, unknown][]): boolean {
  const first = entries[0]?.[1];
  const holdsKeyIn = (field: unknown): boolean =>
    entries.every(([key, row]) => {
      const id = read(row, field);
      return !isObject(id) && String(id) === String(key);
    });
  return isMap(first) && keysOf(first).some(holdsKeyIn);
}

/** The lists beside the map that have just its keys, as `ids` has those of `entities`. */
export function idListsOf(map: AnyMap, parent: unknown): Child[] {
  const keys = keysOf(map);
  return listsIn(parent as object).filter(([, sibling]) => {
    const ids = itemsOf(sibling);
    if (ids.length !== keys.length || ids.some(isObject)) return false;
    const listed = new Set(ids.map(String));
    return keys.every((key) => listed.has(String(key)));
  });
}

/** Each row of a table may ask about the same parent. */
const knownLists = new WeakMap<object, Child[]>();

function listsIn(parent: object): Child[] {
  const isList = ([, child]: Child): boolean =>
    kindOf(child) !== 'leaf' && !isMapKind(kindOf(child));
  if (!knownLists.has(parent)) knownLists.set(parent, childrenOf(parent)!.filter(isList));
  return knownLists.get(parent)!;
}
