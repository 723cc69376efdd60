/** Reads and maps the children of any container: a map's by key, and a list's by index. */
import { Set as ImmutableSet } from 'immutable';
import { ABSENT, kindOf } from './container-kinds.js';
import { FROM_ITEMS, isList, itemAt, itemsOf, sizeOf } from './lists.js';
import { editMap, forEachEntry, isMapKind, keysOf, read, resolveKey, type AnyMap } from './maps.js';
import { countKeys } from './large-object-cache.js';

export type Child = [key: unknown, value: unknown];

/**
 * A container's children as `[key, value]` pairs, or `undefined` if it has more than `max`. The
 * members of an unordered Immutable Set have no position, so they all get the key 0.
 */
export function childrenOf(container: unknown, max = Infinity): Child[] | undefined {
  const kind = kindOf(container);
  if (kind === 'leaf') return [];
  if (kind === 'object' && max < Infinity && countKeys(container as object) > max) return undefined;
  if (kind === 'object' || kind === 'Record') {
    const keys = keysOf(container as AnyMap, kind);
    return keys.length > max ? undefined : keys.map((key) => [key, read(container, key, kind)]);
  }
  if (sizeOf(container as never) > max) return undefined;
  if (isMapKind(kind)) return [...(container as Map<unknown, unknown>).entries()];
  return Array.from(itemsOf(container), (item, index) => [kind === 'Set' ? 0 : index, item]);
}

/** The child at a key or index, or `ABSENT` if there is none. */
export function childAt(container: unknown, key: unknown): unknown {
  const kind = kindOf(container);
  if (!FROM_ITEMS[kind]) return read(container, key, kind);
  const list = isList(container) ? container : itemsOf(container);
  const isIndex = Number.isInteger(key) && (key as number) >= 0 && (key as number) < sizeOf(list);
  return isIndex ? itemAt(list, key as number) : ABSENT;
}

/** The value at a path, or `ABSENT` if there is none. In a map, `1` finds `'1'` and the reverse. */
export const valueAt = (root: unknown, keys: readonly unknown[]): unknown =>
  keys.reduce((value, key) => childAt(value, resolveKey(value, key)), root);

/**
 * A copy of a container, with each child replaced by the result of `change`. In a map, a result of
 * `ABSENT` removes the key. If no child changes, the container itself is returned, unless
 * `mustCopy` is set.
 */
export function mapChildren(
  container: unknown,
  change: (child: unknown, key: unknown) => unknown,
  mustCopy = false,
): unknown {
  const kind = kindOf(container);
  if (kind === 'leaf') return container;
  if (isMapKind(kind)) {
    const writes: Child[] = [];
    forEachEntry(container as AnyMap, (key, child) => {
      const changed = change(child, key);
      if (!Object.is(changed, child)) writes.push([key, changed]);
    });
    if (writes.length === 0 && !mustCopy) return container;
    return editMap(container as AnyMap, (write) => writes.forEach((entry) => write(...entry)));
  }
  const items = itemsOf(container);
  const changed = Array.from(items, change);
  if (!mustCopy && changed.every((item, index) => Object.is(item, items[index]))) return container;
  return (FROM_ITEMS[kind] ?? ImmutableSet)(changed);
}

export interface ExpandedSize {
  values: number;
  depth: number;
}

const expandedSizes = new WeakMap<object, ExpandedSize>();

/**
 * How many values a value holds, and how deeply they are nested. An object that is referenced from
 * several places counts in full each time. Results are cached, so each container is visited once.
 */
export function expandedSizeOf(value: unknown): ExpandedSize {
  if (kindOf(value) === 'leaf') return { values: 1, depth: 0 };
  let size = expandedSizes.get(value as object);
  if (size) return size;
  size = { values: 1, depth: 1 };
  for (const [, child] of childrenOf(value)!) {
    const { values, depth } = expandedSizeOf(child);
    size.values += values;
    size.depth = Math.max(size.depth, depth + 1);
  }
  expandedSizes.set(value as object, size);
  return size;
}
