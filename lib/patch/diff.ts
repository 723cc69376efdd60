import type { Set as ImmutableSet } from 'immutable';
import { isBytes, isSameBytes } from '../codec/bytes.js';
import { encode } from '../codec/encode.js';
import { registry } from '../codec/registry.js';
import { changedEntries, changedIndexes, changedMembers } from '../values/changes.js';
import { ABSENT, classNameOf, isObject, isSameKind, kindOf } from '../values/kinds.js';
import { isList, itemAt, itemsOf, sizeOf, type AnyList } from '../values/lists.js';
import { isMapKind, keysOf, type AnyMap } from '../values/maps.js';
import { ENTRIES, ITEMS, MEMBERS, REPLACE, RUNS, type Patch } from './format.js';

type Draft = [op: number, head: unknown, ...pairs: unknown[]];

/** Up to this many small items, or characters in a string, cost less to send again than to track. */
const FEW = 16;

/** No limit on depth is higher. */
const DEEPEST = 1000;

/**
 * The patch that turns `before` into `after`, or `undefined` if they are equal. Parts that the two
 * share are not visited. With `keyOrder` false, maps that differ only in their order are equal.
 */
export function diff(before: unknown, after: unknown, keyOrder = true): Patch | undefined {
  if (Object.is(before, after)) return undefined;
  const kind = kindOf(after);
  if (kind === 'leaf') return diffWhole(before, after);
  if (!isSameKind(before, after, kind)) return [REPLACE, after];
  if (kind === 'Record' && hasOwnCodec(after)) return diffWhole(before, after);
  if (isMapKind(kind)) return diffMaps(before as AnyMap, after as AnyMap, keyOrder);
  if (kind === 'Set') return diffSets(before as never, after as never);
  if (isList(after)) return diffLists(before as AnyList, after, keyOrder);
  return diffLists(itemsOf(before), itemsOf(after), keyOrder);
}

/** For a value that is sent whole or not at all: two are equal if they would arrive so. */
function diffWhole(before: unknown, after: unknown): Patch | undefined {
  return isObject(before) && isObject(after) && isSameWhole(before, after)
    ? undefined
    : [REPLACE, after];
}

function isSameWhole(a: object, b: object): boolean {
  try {
    if (classNameOf(a) !== classNameOf(b)) return false;
    if (isBytes(a) && isBytes(b)) return isSameBytes(a, b);
    if ((a as Set<unknown>).size !== (b as Set<unknown>).size) return false;
    return encode(a, DEEPEST) === encode(b, DEEPEST);
  } catch {
    // It cannot travel, which whoever sends the patch will report.
    return false;
  }
}

/** Only its codec knows which of such a Record's fields travel, and in what form. */
function hasOwnCodec(record: unknown): boolean {
  const type = registry.byPrototype.get(Object.getPrototypeOf(record) as object);
  return !!type && !type.isByFields;
}

/** Whether a copy of this key finds its entry in a copy of an Immutable collection. */
function isValueKey(key: unknown): boolean {
  const kind = kindOf(key);
  if (kind === 'List') return itemsOf(key).every(isValueKey);
  return !isObject(key);
}

function diffMaps(before: AnyMap, after: AnyMap, keyOrder: boolean): Patch | undefined {
  const { changes, reordered } = changedEntries(before, after);
  const isNative = kindOf(after) === 'nativeMap';
  const patch: Draft = [ENTRIES, null];
  for (const [key, old, now] of changes) {
    const child =
      now === ABSENT ? null : old === ABSENT ? [REPLACE, now] : diff(old, now, keyOrder);
    if (child === undefined) continue;
    if (isObject(key) && (isNative || !isValueKey(key))) {
      return old === ABSENT || now === ABSENT ? diffWhole(before, after) : [REPLACE, after];
    }
    patch.push(key, child);
  }
  if (reordered && keyOrder) {
    const keys = keysOf(after);
    if (keys.some(isObject)) return [REPLACE, after];
    patch[1] = diffLists(keysOf(before), keys, true) ?? null;
  }
  return patch.length > 2 || patch[1] ? patch : undefined;
}

function diffSets(before: ImmutableSet<unknown>, after: ImmutableSet<unknown>): Patch | undefined {
  const patch: Draft = [MEMBERS, null];
  for (const [member, old, now] of changedMembers(before, after)) {
    if (!isValueKey(member)) return diffWhole(before, after);
    if (old === ABSENT || now === ABSENT) patch.push(member, now !== ABSENT);
  }
  return patch.length > 2 ? patch : undefined;
}

function diffLists(before: AnyList, after: AnyList, keyOrder: boolean): Patch | undefined {
  const [oldSize, size] = [sizeOf(before), sizeOf(after)];
  const indexes = hasEndShifted(before, after) ? undefined : changedIndexes(before, after);
  if (!indexes || haveItemsMoved(before, after, indexes)) {
    return diffRuns(itemsOf(before), itemsOf(after), keyOrder);
  }
  const patch: Draft = [ITEMS, size === oldSize ? null : size];
  for (const index of indexes) {
    const child = diff(itemAt(before, index), itemAt(after, index), keyOrder);
    if (child) patch.push(index, child);
  }
  for (let index = oldSize; index < size; index++) {
    patch.push(index, [REPLACE, itemAt(after, index)]);
  }
  return patch.length > 2 || size !== oldSize ? patch : undefined;
}

/** Tells an insert or a removal from two looks, before comparing every place after it. */
function hasEndShifted(before: AnyList, after: AnyList): boolean {
  const [oldEnd, end] = [sizeOf(before) - 1, sizeOf(after) - 1];
  const shared = Math.min(oldEnd, end);
  if (shared < 0 || Object.is(itemAt(before, shared), itemAt(after, shared))) return false;
  return isObject(itemAt(after, end)) && itemAt(before, oldEnd) === itemAt(after, end);
}

/** Whether an item that a changed place lost has turned up in another. */
function haveItemsMoved(before: AnyList, after: AnyList, indexes: number[]): boolean {
  const [oldSize, size] = [sizeOf(before), sizeOf(after)];
  if (indexes.length === 0 || (indexes.length === 1 && oldSize === size)) return false;

  const itemsAtChanges = (list: AnyList): unknown[] => {
    const items = indexes.map((index) => itemAt(list, index));
    for (let at = Math.min(oldSize, size); at < sizeOf(list); at++) items.push(itemAt(list, at));
    return items;
  };
  const lost = new Set(itemsAtChanges(before));
  // A shift changes places that lie close together. Scattered edits don't pay for a whole pass.
  const isShift = indexes.length > FEW && indexes.length * 32 > indexes.at(-1)! - indexes[0]!;
  const isCostly = (item: unknown): boolean =>
    isObject(item) || (typeof item === 'string' && item.length > FEW);
  return itemsAtChanges(after).some((item) => (isShift || isCostly(item)) && lost.has(item));
}

/** Describes `after` as runs of `before`, with edited and new items between them. */
function diffRuns(before: readonly unknown[], after: readonly unknown[], keyOrder: boolean): Patch {
  const shared = Math.min(before.length, after.length);
  let head = 0;
  while (head < shared && Object.is(before[head], after[head])) head++;
  let [oldEnd, end] = [before.length, after.length];
  while (oldEnd > head && end > head && Object.is(before[oldEnd - 1], after[end - 1])) {
    oldEnd--;
    end--;
  }

  const places = new Map<unknown, number>();
  for (let index = oldEnd - 1; index >= head; index--) places.set(before[index], index);
  const staying = new Set(after.slice(head, end));
  // `apply` refuses a patch that uses an old item twice.
  const used = new Uint8Array(oldEnd);
  const isFree = (index: number): boolean => index >= head && index < oldEnd && !used[index];

  const patch: Draft = [RUNS, null];
  const keep = (from: number, count: number): void => {
    const [lastFrom, lastCount] = patch.slice(-2) as [number, unknown];
    if (typeof lastCount === 'number' && lastFrom + lastCount === from) {
      patch[patch.length - 1] = lastCount + count;
    } else if (count > 0) patch.push(from, count);
  };

  keep(0, head);
  for (let index = head, next = head; index < end; index++) {
    const item = after[index];
    const from = isFree(next) && Object.is(before[next], item) ? next : (places.get(item) ?? -1);
    if (isFree(from) && Object.is(before[from], item)) {
      keep(from, 1);
      used[from] = 1;
      next = from + 1;
    } else if (isFree(next) && !staying.has(before[next])) {
      const child = diff(before[next], item, keyOrder);
      if (child) patch.push(next, child);
      else keep(next, 1);
      used[next++] = 1;
    } else {
      patch.push(-1, [REPLACE, item]);
    }
  }
  keep(oldEnd, before.length - oldEnd);
  return patch;
}
