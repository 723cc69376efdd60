/**
 * A patch names a row by its place, and another row may have come to that place. A write's footing
 * is a hash of what stands where it edits. Two states give one footing if those are the same rows.
 */
import { encode } from '../codec/encode.js';
import { ENTRIES, ITEMS, RUNS, type Patch } from '../patch/format.js';
import { hashText, mix } from '../values/hash.js';
import { ABSENT, isObject, kindOf } from '../values/kinds.js';
import { isList, itemAt, itemsOf, sizeOf, type AnyList } from '../values/lists.js';
import { forEachEntry, isMapKind, keysOf, read, type AnyMap } from '../values/maps.js';

/** A number, or a row that equals its neighbour, is known by this many items on either side. */
const REACH = 32;

/** A shared state is frozen, so a write pays only for what is new since the last. */
const hashes = new WeakMap<object, number>();

/** 0 if the patch edits by key alone. `check` gets each list that it edits by place. */
export function footingOf(value: unknown, patch: Patch, check?: (list: AnyList) => void): number {
  const [op, order] = patch;
  let footing = 0;
  const add = (hash: number): void => void (footing = hash ? mix(footing, hash) : footing);

  if (op === ENTRIES) {
    if (order) for (const key of keysOf(value as AnyMap)) add(hashOf(key));
    for (let at = 2; at < patch.length; at += 2) {
      const [entry, child] = [read(value, patch[at]), patch[at + 1] as Patch | null];
      if (child?.[0] === ENTRIES) add(idOf(entry) ?? 0);
      if (child) add(footingOf(entry, child, check));
    }
  } else if (op === ITEMS) {
    const list = isList(value) ? value : itemsOf(value);
    if ((patch[2] as number) < sizeOf(list)) check?.(list);
    for (let at = 2; at < patch.length && (patch[at] as number) < sizeOf(list); at += 2) {
      add(placeOf(list, patch[at] as number));
      add(footingOf(itemAt(list, patch[at] as number), patch[at + 1] as Patch, check));
    }
  } else if (op === RUNS) {
    const items = itemsOf(value);
    check?.(items);
    for (const item of items) add(rowOf(item));
    for (let at = 2; at < patch.length; at += 2) {
      const part = patch[at + 1] as Patch | number;
      if (typeof part !== 'number') add(footingOf(items[patch[at] as number], part, check));
    }
  }
  return footing;
}

/** Whether a patch with this footing edits the same rows in this value as where it was made. */
export function hasFooting(value: unknown, patch: Patch, footing: number): boolean {
  let areIdsUnique = true;
  const found = footingOf(value, patch, (list) => {
    const ids = itemsOf(list).flatMap((row) => idOf(row) ?? []);
    areIdsUnique &&= new Set(ids).size === ids.length;
  });
  return found === footing && areIdsUnique;
}

function placeOf(list: AnyList, index: number): number {
  const size = sizeOf(list);
  const rowAt = (at: number): number => (at >= 0 && at < size ? rowOf(itemAt(list, at)) : 0);
  const row = rowAt(index);
  if (isObject(itemAt(list, index)) && row !== rowAt(index - 1) && row !== rowAt(index + 1)) {
    return row;
  }
  let hash = size;
  for (let at = index - REACH; at <= index + REACH; at++) hash = mix(hash, rowAt(at));
  return hash;
}

/** A row is known by its `id`. Without one, it is known by all that it holds. */
const rowOf = (row: unknown): number => idOf(row) ?? hashOf(row);

function idOf(row: unknown): number | undefined {
  const id = read(row, 'id');
  return id === ABSENT || id === undefined || id === null ? undefined : hashOf(id);
}

function hashOf(value: unknown): number {
  if (!isObject(value)) return mix(hashText(String(value)), hashText(typeof value));
  if (!hashes.has(value)) hashes.set(value, hashParts(value));
  return hashes.get(value)!;
}

function hashParts(value: object): number {
  const kind = kindOf(value);
  if (kind === 'leaf') return hashText(encode(value, Infinity));
  // A sum, since two copies of a map or a Set need not have one order.
  let sum = 1;
  if (isMapKind(kind)) {
    forEachEntry(value as AnyMap, (key, item) => (sum += mix(mix(2, hashOf(key)), hashOf(item))));
  } else {
    itemsOf(value).forEach(
      (item, at) => (sum += mix(mix(3, kind === 'Set' ? 0 : at), hashOf(item))),
    );
  }
  return sum | 0;
}
