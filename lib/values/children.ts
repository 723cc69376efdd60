/** What a container of any kind holds, by key or by index. */
import { Set as ImmutableSet } from 'immutable';
import { ABSENT, kindOf } from './container-kinds.js';
import { FROM_ITEMS, isList, itemAt, itemsOf, sizeOf } from './lists.js';
import { editMap, forEachEntry, isMapKind, keysOf, read, type AnyMap } from './maps.js';
import { widthOf } from './large-object-cache.js';

export type Child = [key: unknown, value: unknown];

/** `undefined` if there are more than `most`. The members of an unordered Set all have the key 0. */
export function childrenOf(container: unknown, most = Infinity): Child[] | undefined {
  const kind = kindOf(container);
  if (kind === 'leaf') return [];
  if (kind === 'object' && most < Infinity && widthOf(container as object) > most) return undefined;
  if (kind === 'object' || kind === 'Record') {
    const keys = keysOf(container as AnyMap, kind);
    return keys.length > most ? undefined : keys.map((key) => [key, read(container, key, kind)]);
  }
  if (sizeOf(container as never) > most) return undefined;
  if (isMapKind(kind)) return [...(container as Map<unknown, unknown>).entries()];
  return Array.from(itemsOf(container), (item, index) => [kind === 'Set' ? 0 : index, item]);
}

/** `ABSENT` if there is none. */
export function childAt(container: unknown, key: unknown): unknown {
  const kind = kindOf(container);
  if (!FROM_ITEMS[kind]) return read(container, key, kind);
  const list = isList(container) ? container : itemsOf(container);
  const isIndex = Number.isInteger(key) && (key as number) >= 0 && (key as number) < sizeOf(list);
  return isIndex ? itemAt(list, key as number) : ABSENT;
}

/**
 * A container with each child replaced by what `change` gives for it. `ABSENT` removes a map's key.
 * The container itself is returned if no child changes, unless `mustCopy` is set.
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

export interface Extent {
  values: number;
  depth: number;
}

const extents = new WeakMap<object, Extent>();

/** How large a value is with each repeat counted in full. Each container is measured only once. */
export function extentOf(value: unknown): Extent {
  if (kindOf(value) === 'leaf') return { values: 1, depth: 0 };
  let extent = extents.get(value as object);
  if (extent) return extent;
  extent = { values: 1, depth: 1 };
  for (const [, child] of childrenOf(value)!) {
    const { values, depth } = extentOf(child);
    extent.values += values;
    extent.depth = Math.max(extent.depth, depth + 1);
  }
  extents.set(value as object, extent);
  return extent;
}
