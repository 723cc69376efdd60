/**
 * Finds, one level deep, where two versions of a collection differ.
 *
 * Immutable collections are compared by walking their internal tries, which skips everything that
 * the two versions share. The `useTries` parameters let the self-check and the tests force that
 * method on or off. Other callers leave them out.
 */
import type { Set as ImmutableSet } from 'immutable';
import { is, List, Map as ImmutableMap, OrderedMap } from 'immutable';
import { ABSENT, isObject, kindOf, type Kind } from './container-kinds.js';
import { itemAt, itemsOf, sizeOf, type AnyList } from './lists.js';
import { keysOf, read, type AnyMap } from './maps.js';
import { membersOf, slotsOf, walkLists, walkMaps, type Entry } from './immutable-internals.js';
import {
  currentKeys,
  cachedKeys,
  cacheKeyChanges,
  cachedKeyChanges,
} from './large-object-cache.js';

/** `before` is `ABSENT` for a key that was added, and `after` for one that was removed. */
export type Change = readonly [key: unknown, before: unknown, after: unknown];

export interface MapChanges {
  changes: Change[];
  /** True if applying `changes` in turn to the old map would not give the new map's key order. */
  reordered: boolean;
}

type Persistent = ImmutableMap<unknown, unknown>;
type Ordered = OrderedMap<unknown, unknown>;

let selfCheckResult: boolean | undefined;

/**
 * Whether the installed Immutable has the internals that immutable-internals.ts expects. The check
 * runs when two Immutable collections are first compared, so it does not slow down start-up.
 */
export function canWalkTries(): boolean {
  return (selfCheckResult ??= checkTries());
}

/** The entries that differ between two maps. The maps must be of the same kind. */
export function changedEntries(before: AnyMap, after: AnyMap, useTries?: boolean): MapChanges {
  const kind = kindOf(after);
  if (kind === 'object') return compareObjects(before, after);
  const changes =
    (kind === 'Map' || kind === 'OrderedMap') &&
    (useTries ?? canWalkTries()) &&
    (kind === 'Map'
      ? compareTries(before as unknown as Persistent, after as unknown as Persistent)
      : compareSlots(before as never, after as never));
  return changes
    ? { changes, reordered: false }
    : compareKeys(before, after, keysOf(before), keysOf(after));
}

/** The indexes at which two lists hold different items, up to the end of the shorter list. */
export function changedIndexes(before: AnyList, after: AnyList, useTries?: boolean): number[] {
  const indexes: number[] = [];
  const shared = Math.min(sizeOf(before), sizeOf(after));
  let index = 0;
  if (!Array.isArray(after) && (useTries ?? canWalkTries())) {
    index = walkLists(before as List<unknown>, after as List<unknown>, (at) => indexes.push(at));
  }
  if (index > 0) {
    for (; index < shared; index++) {
      if (!Object.is(itemAt(before, index), itemAt(after, index))) indexes.push(index);
    }
  } else {
    const [a, b] = [itemsOf(before), itemsOf(after)];
    for (; index < shared; index++) if (!Object.is(a[index], b[index])) indexes.push(index);
  }
  return indexes;
}

/**
 * The members that only one of two Immutable Sets has. A member is both key and value of its
 * change.
 */
export function changedMembers(
  before: ImmutableSet<unknown>,
  after: ImmutableSet<unknown>,
  useTries = canWalkTries(),
): Change[] {
  const [a, b] = [before, after].map((set) => (useTries ? membersOf(set) : set.toMap()));
  return changedEntries(a as never, b as never, useTries).changes;
}

function compareObjects(before: AnyMap, after: AnyMap): MapChanges {
  const cached = cachedKeyChanges(before, after);
  if (cached) {
    const changes = Array.from(cached.keys, (key): Change => [
      key,
      read(before, key),
      read(after, key),
    ]);
    return {
      changes: changes.filter(([, old, current]) => !Object.is(old, current)),
      reordered: cached.reordered,
    };
  }
  const found = compareKeys(before, after, cachedKeys(before), currentKeys(after));
  cacheKeyChanges(before, after, () => ({
    keys: found.changes.map(([key]) => key as string),
    reordered: found.reordered,
  }));
  return found;
}

function compareTries(before: Persistent, after: Persistent): Change[] {
  const changes: Change[] = [];
  walkMaps(
    before,
    after,
    ([key, value]) => {
      const current = after.get(key, ABSENT);
      if (!Object.is(value, current)) changes.push([key, value, current]);
    },
    ([key, value]) => {
      if (!before.has(key)) changes.push([key, ABSENT, value]);
    },
  );
  return changes;
}

/**
 * A write to an OrderedMap replaces a key, such as a List, with the equal key that was passed in.
 * So an OrderedMap's object keys are compared by value.
 */
function isSameKey(a: unknown, b: unknown, kind: Kind): boolean {
  return Object.is(a, b) || (kind === 'OrderedMap' && isObject(a) && is(a, b));
}

/**
 * Compares two OrderedMaps through their internal lists of entries. Returns `undefined` if a key
 * has moved to another slot, and the caller then falls back to `compareKeys`.
 */
function compareSlots(before: Ordered, after: Ordered): Change[] | undefined {
  const [a, b] = [slotsOf(before), slotsOf(after)];
  const indexes = changedIndexes(a, b, true);
  for (let at = Math.min(a.size, b.size); at < Math.max(a.size, b.size); at++) indexes.push(at);

  const changes: Change[] = [];
  for (const index of indexes) {
    const [old, current]: (Entry | undefined)[] = [a.get(index), b.get(index)];
    if (old && current && isSameKey(old[0], current[0], 'OrderedMap')) {
      if (!Object.is(old[1], current[1])) changes.push([old[0], old[1], current[1]]);
    } else if (current) {
      if (index < a.size || before.has(current[0])) return undefined;
      changes.push([current[0], ABSENT, current[1]]);
    } else if (old) {
      changes.push([old[0], old[1], ABSENT]);
    }
  }
  return changes;
}

/** Compares two maps in one pass over both lists of keys. Uses no Immutable internals. */
function compareKeys(
  before: AnyMap,
  after: AnyMap,
  oldKeys: unknown[],
  keys: unknown[],
): MapChanges {
  const kind = kindOf(after);
  const changes: Change[] = [];
  let reordered = false;
  let next = 0;

  const recordIfRemoved = (key: unknown): boolean => {
    if (read(after, key, kind) !== ABSENT) return false;
    changes.push([key, read(before, key, kind), ABSENT]);
    return true;
  };
  // For a key that is known to be present, which makes the own-property check of `read` needless.
  const get = (map: AnyMap, key: unknown): unknown =>
    kind === 'object' ? map[key as keyof AnyMap] : read(map, key, kind);

  for (const key of keys) {
    while (
      next < oldKeys.length &&
      !isSameKey(oldKeys[next], key, kind) &&
      recordIfRemoved(oldKeys[next])
    )
      next++;
    const isAligned = next < oldKeys.length && isSameKey(oldKeys[next], key, kind);
    if (isAligned) next++;
    else if (next < oldKeys.length) reordered ||= kind !== 'object' || !isIndex(key as string);

    const old = isAligned ? get(before, key) : read(before, key, kind);
    const current = get(after, key);
    if (!Object.is(old, current)) changes.push([key, old, current]);
  }
  for (; next < oldKeys.length; next++) recordIfRemoved(oldKeys[next]);
  return { changes, reordered: reordered && kind !== 'Map' };
}

/**
 * Whether a key is an array index. An object lists such keys in numeric order, not insertion order.
 */
function isIndex(key: string): boolean {
  return String(Number(key) >>> 0) === key && key !== '4294967295';
}

/**
 * The self-check: makes known edits to each kind of collection, and verifies that the trie walks
 * find exactly those. The two sizes, and the keys 'Aa' and 'BB' (whose hashes collide), make
 * Immutable use every type of trie node.
 */
function checkTries(): boolean {
  try {
    return [3, 200].every((size) => {
      const list = List<unknown>(Array(size).keys()).push('Aa', 'BB').shift();
      const map = OrderedMap(list.map((key): Entry => [key, key]) as never);
      const found = [map, ImmutableMap(map)].map((old) => {
        const edited = old.set(1, 0).delete('BB').set(300, 0);
        return changedEntries(old as never, edited as never, true).changes;
      });
      const set = list.toSet();
      found.push(changedMembers(set, set.delete(1).delete('BB').add(300), true));
      return (
        found.every((changes) => String(changes.map(([key]) => key).sort()) === '1,300,BB') &&
        String(changedIndexes(list, list.set(1, 0).set(size, 0).push(0), true)) === `1,${size}`
      );
    });
  } catch {
    return false;
  }
}
