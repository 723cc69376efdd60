/** Computes the patch between two values. format.ts describes the result. */
import type { Set as ImmutableSet } from 'immutable';
import { isBytes, isSameBytes } from '../codec/bytes.js';
import { encode } from '../codec/encode.js';
import { hasOwnCodec } from '../codec/type-registry.js';
import { countNewSteps, isLargeHistory } from '../libraries/redux-undo.js';
import { changedEntries, changedIndexes, changedMembers } from '../values/shallow-diff.js';
import {
  ABSENT,
  classNameOf,
  isObject,
  isSameKind,
  kindOf,
  type Kind,
} from '../values/container-kinds.js';
import { isList, itemAt, itemsOf, sizeOf, type AnyList } from '../values/lists.js';
import { isMapKind, keysOf, type AnyMap } from '../values/maps.js';
import { ENTRIES, ITEMS, MEMBERS, REPLACE, type Patch } from './format.js';
import { similarityKeyOf } from './row-similarity.js';
import { diffRuns } from './diff-moved-items.js';

type Draft = [op: number, head: unknown, ...pairs: unknown[]];

/** Up to this many small items, or characters of a string, are cheaper to resend than to move. */
const MAX_CHEAP_TO_RESEND = 16;

/** The highest value that any limit on nesting depth can have. */
export const MAX_VALUE_DEPTH = 1000;

/**
 * The patch that turns `before` into `after`, or `undefined` if they are equal. Parts that the two
 * share are not visited. If `keyOrder` is false, maps that differ only in key order count as equal.
 */
export function diff(before: unknown, after: unknown, keyOrder = true): Patch | undefined {
  return Object.is(before, after) ? undefined : diffParts(before, after, { keyOrder, count: 0 });
}

/**
 * Like `diff`, for structural sharing. Two separate copies of a large undo history are not compared,
 * because that would read every row once for each step. The patch replaces such a history.
 */
export const diffForSharing = (before: unknown, after: unknown): Patch | undefined =>
  diffParts(before, after, { keyOrder: true, count: 0, skipsHistories: true });

const MAX_STEPS_TO_COMPARE = 32;

/** The state of one call of `diff`. */
interface Run {
  keyOrder: boolean;
  skipsHistories?: boolean;
  /** How many pairs of containers have been compared. */
  count: number;
  /**
   * The last result for each container of the new value, since both values may have one container in
   * very many places. Remembering starts late, so that it costs a small change nothing.
   */
  known?: Map<unknown, { before: unknown; patch: Patch | undefined }>;
}

const PAIRS_BEFORE_REMEMBERING = 50_000;

function diffParts(before: unknown, after: unknown, run: Run): Patch | undefined {
  if (Object.is(before, after)) return undefined;
  const kind = kindOf(after);
  if (kind === 'leaf') return diffWhole(before, after);
  if (++run.count < PAIRS_BEFORE_REMEMBERING) return diffContainers(before, after, kind, run);
  const known = (run.known ??= new Map()).get(after);
  if (known && known.before === before) return known.patch;
  const patch = diffContainers(before, after, kind, run);
  run.known.set(after, { before, patch });
  return patch;
}

function diffContainers(before: unknown, after: unknown, kind: Kind, run: Run): Patch | undefined {
  if (!isSameKind(before, after, kind)) return [REPLACE, after];
  if (kind === 'Record' && hasOwnCodec(after)) return diffWhole(before, after);
  if (
    run.skipsHistories &&
    countNewSteps(before, after) > MAX_STEPS_TO_COMPARE &&
    isLargeHistory(after)
  )
    return [REPLACE, after];
  if (isMapKind(kind)) return diffMaps(before as AnyMap, after as AnyMap, run);
  if (kind === 'Set') return diffSets(before as never, after as never);
  if (isList(after)) return diffLists(before as AnyList, after, run);
  return diffLists(itemsOf(before), itemsOf(after), run);
}

/** Diffs values that cannot be patched in part. Two objects are equal if they encode the same. */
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
    return encode(a, MAX_VALUE_DEPTH) === encode(b, MAX_VALUE_DEPTH);
  } catch {
    // The value is unserializable. The code that sends the patch reports that error.
    return false;
  }
}

/**
 * Whether an Immutable collection compares this key by value. Only then can a patch name the key,
 * because the receiver looks it up with a decoded copy.
 */
function isValueKey(key: unknown): boolean {
  const kind = kindOf(key);
  if (kind === 'List') return itemsOf(key).every(isValueKey);
  return !isObject(key);
}

function diffMaps(before: AnyMap, after: AnyMap, run: Run): Patch | undefined {
  const { changes, reordered } = changedEntries(before, after);
  const isNative = kindOf(after) === 'nativeMap';
  const patch: Draft = [ENTRIES, null];
  for (const [key, old, current] of changes) {
    const child =
      current === ABSENT
        ? null
        : old === ABSENT
          ? [REPLACE, current]
          : diffParts(old, current, run);
    if (child === undefined) continue;
    if (isObject(key) && (isNative || !isValueKey(key))) {
      return old === ABSENT || current === ABSENT ? diffWhole(before, after) : [REPLACE, after];
    }
    patch.push(key, child);
  }
  if (reordered && run.keyOrder) {
    const keys = keysOf(after);
    if (keys.some((key) => isObject(key) && (isNative || !isValueKey(key))))
      return [REPLACE, after];
    patch[1] = diffLists(keysOf(before), keys, run) ?? null;
  }
  return patch.length > 2 || patch[1] ? patch : undefined;
}

function diffSets(before: ImmutableSet<unknown>, after: ImmutableSet<unknown>): Patch | undefined {
  const patch: Draft = [MEMBERS, null];
  for (const [member, old, current] of changedMembers(before, after)) {
    if (!isValueKey(member)) return diffWhole(before, after);
    if (old === ABSENT || current === ABSENT) patch.push(member, current !== ABSENT);
  }
  return patch.length > 2 ? patch : undefined;
}

function diffLists(before: AnyList, after: AnyList, run: Run): Patch | undefined {
  const [oldSize, size] = [sizeOf(before), sizeOf(after)];
  const indexes = hasEndShifted(before, after) ? undefined : changedIndexes(before, after);
  if (!indexes || haveItemsMoved(before, after, indexes)) {
    return diffRuns(itemsOf(before), itemsOf(after), (a, b) => diffParts(a, b, run));
  }
  const patch: Draft = [ITEMS, size === oldSize ? null : size];
  for (const index of indexes) {
    const child = diffParts(itemAt(before, index), itemAt(after, index), run);
    if (child) patch.push(index, child);
  }
  for (let index = oldSize; index < size; index++) {
    patch.push(index, [REPLACE, itemAt(after, index)]);
  }
  return patch.length > 2 || size !== oldSize ? patch : undefined;
}

/**
 * A quick test for an insert or a removal: the last item is the same object, at another index. It
 * saves comparing all the items that were shifted.
 */
function hasEndShifted(before: AnyList, after: AnyList): boolean {
  const [oldEnd, end] = [sizeOf(before) - 1, sizeOf(after) - 1];
  const shared = Math.min(oldEnd, end);
  if (shared < 0 || Object.is(itemAt(before, shared), itemAt(after, shared))) return false;
  return isObject(itemAt(after, end)) && itemAt(before, oldEnd) === itemAt(after, end);
}

/**
 * Whether an item from one changed index is now at another, either as the same value or as a
 * similar object (see row-similarity.ts).
 */
function haveItemsMoved(before: AnyList, after: AnyList, indexes: number[]): boolean {
  const [oldSize, size] = [sizeOf(before), sizeOf(after)];
  if (indexes.length === 0 || (indexes.length === 1 && oldSize === size)) return false;

  const itemsAtChanges = (list: AnyList): unknown[] => {
    const items = indexes.map((index) => itemAt(list, index));
    for (let at = Math.min(oldSize, size); at < sizeOf(list); at++) items.push(itemAt(list, at));
    return items;
  };
  const [old, current] = [itemsAtChanges(before), itemsAtChanges(after)];
  const displaced = new Set(old);
  // A shift changes many indexes that lie close together. Scattered edits of small values are not
  // treated as moves, because `diffRuns` would have to read the whole list.
  const isShift =
    indexes.length > MAX_CHEAP_TO_RESEND && indexes.length * 32 > indexes.at(-1)! - indexes[0]!;
  const isCostly = (item: unknown): boolean =>
    isObject(item) || (typeof item === 'string' && item.length > MAX_CHEAP_TO_RESEND);
  if (current.some((item) => (isShift || isCostly(item)) && displaced.has(item))) return true;

  const similarityKey = (item: unknown): unknown =>
    isObject(item) ? similarityKeyOf(item) : undefined;
  const oldKeys = old.map(similarityKey);
  const displacedKeys = new Set(oldKeys);
  return current
    .map(similarityKey)
    .some((key, at) => key !== undefined && key !== oldKeys[at] && displacedKeys.has(key));
}
