import type { Set as ImmutableSet } from 'immutable';
import { isBytes, isSameBytes } from '../codec/bytes.js';
import { encode } from '../codec/encode.js';
import { hasOwnCodec } from '../codec/type-registry.js';
import { changedEntries, changedIndexes, changedMembers } from '../values/shallow-diff.js';
import { ABSENT, classNameOf, isObject, isSameKind, kindOf } from '../values/container-kinds.js';
import { isList, itemAt, itemsOf, sizeOf, type AnyList } from '../values/lists.js';
import { isMapKind, keysOf, type AnyMap } from '../values/maps.js';
import { ENTRIES, ITEMS, MEMBERS, REPLACE, type Patch } from './format.js';
import { likenessOf } from './row-similarity.js';
import { diffRuns } from './diff-moved-items.js';

type Draft = [op: number, head: unknown, ...pairs: unknown[]];

/** Up to this many small items, or characters in a string, cost less to send again than to track. */
const FEW = 16;

/** No limit on depth is higher. */
export const DEEPEST = 1000;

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
    if (keys.some((key) => isObject(key) && (isNative || !isValueKey(key))))
      return [REPLACE, after];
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
    return diffRuns(itemsOf(before), itemsOf(after), (a, b) => diff(a, b, keyOrder));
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

/** Whether an item that a changed place lost has turned up in another, as itself or as its like. */
function haveItemsMoved(before: AnyList, after: AnyList, indexes: number[]): boolean {
  const [oldSize, size] = [sizeOf(before), sizeOf(after)];
  if (indexes.length === 0 || (indexes.length === 1 && oldSize === size)) return false;

  const itemsAtChanges = (list: AnyList): unknown[] => {
    const items = indexes.map((index) => itemAt(list, index));
    for (let at = Math.min(oldSize, size); at < sizeOf(list); at++) items.push(itemAt(list, at));
    return items;
  };
  const [old, now] = [itemsAtChanges(before), itemsAtChanges(after)];
  const lost = new Set(old);
  // A shift changes places that lie close together. Scattered edits don't pay for a whole pass.
  const isShift = indexes.length > FEW && indexes.length * 32 > indexes.at(-1)! - indexes[0]!;
  const isCostly = (item: unknown): boolean =>
    isObject(item) || (typeof item === 'string' && item.length > FEW);
  if (now.some((item) => (isShift || isCostly(item)) && lost.has(item))) return true;

  const likeness = (item: unknown): unknown => (isObject(item) ? likenessOf(item) : undefined);
  const likes = old.map(likeness);
  const lostLikes = new Set(likes);
  return now
    .map(likeness)
    .some((like, at) => like !== undefined && like !== likes[at] && lostLikes.has(like));
}
