/** Reads and writes the values at paths in a state. */
import { idOf } from '../../patch/row-similarity.js';
import { childAt, mapChildren } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import { isList, itemsOf, sizeOf, type AnyList } from '../../values/lists.js';
import { editMap, isMap, read } from '../../values/maps.js';

export type Keys = readonly unknown[];
export type PathValue = readonly [keys: Keys, value: unknown];

export const startsWith = (keys: Keys, start: Keys): boolean =>
  start.length <= keys.length && start.every((key, at) => key === keys[at]);

/**
 * The path in the state `to` that corresponds to a path in the state `from`; `undefined` if none does.
 * A row of a list is found by its id. With no id, it keeps its index if the list keeps its length.
 */
export function correspondingPath(keys: Keys, from: unknown, to: unknown): Keys | undefined {
  const found: unknown[] = [];
  for (const [depth, key] of keys.entries()) {
    const isRow = isList(from) && isList(to) && depth < keys.length - 1;
    const next = isRow ? indexOfRow(key as number, from as AnyList, to as AnyList) : key;
    if (isRow && next === -1) return undefined;
    found.push(next);
    [from, to] = [childAt(from, key), childAt(to, next)];
  }
  return found;
}

function indexOfRow(index: number, from: AnyList, to: AnyList): number {
  const id = idOf(childAt(from, index));
  if (id === undefined) return sizeOf(from) === sizeOf(to) ? index : -1;
  return idOf(childAt(to, index)) === id ? index : itemsOf(to).findIndex((row) => idOf(row) === id);
}

/**
 * A copy of the state with these values set, or removed if they are `ABSENT`. A path whose container
 * is missing is skipped. Each container is copied once, however many paths lead through it.
 */
export function withValuesAt(state: unknown, entries: readonly PathValue[], depth = 0): unknown {
  const groups = new Map<unknown, PathValue[]>();
  for (const entry of entries) {
    const [keys, value] = entry;
    if (keys.length === depth) state = value;
    else if (groups.has(keys[depth])) groups.get(keys[depth])!.push(entry);
    else groups.set(keys[depth], [entry]);
  }
  if (groups.size === 0) return state;

  const changed = (child: unknown, key: unknown): unknown =>
    withValuesAt(child, groups.get(key) ?? [], depth + 1);
  if (!isMap(state)) {
    return mapChildren(state, (item, index) => {
      const value = changed(item, index);
      return value === ABSENT ? undefined : value;
    });
  }
  const writes = [...groups.keys()]
    .map((key) => [key, changed(read(state, key), key)])
    .filter(([key, value]) => !Object.is(value, read(state, key)));
  if (writes.length === 0) return state;
  return editMap(state, (write) => writes.forEach(([key, value]) => write(key, value)));
}
