/** Finds, one level deep, where two versions of a collection differ. */
import type { Set as ImmutableSet } from 'immutable';
import { is, List, Map as ImmutableMap, OrderedMap } from 'immutable';
import { ABSENT, isObject, kindOf, type Kind } from './container-kinds.js';
import { itemAt, itemsOf, sizeOf, type AnyList } from './lists.js';
import { keysOf, read, type AnyMap } from './maps.js';
import { membersOf, slotsOf, walkLists, walkMaps, type Entry } from './immutable-internals.js';
import { currentKeys, knownKeys, noteStep, stepBetween } from './large-object-cache.js';

/** `before` is `ABSENT` for a key that was added, and `after` for one that was removed. */
export type Change = readonly [key: unknown, before: unknown, after: unknown];

export interface MapChanges {
  changes: Change[];
  /** Whether the keys have an order that making these changes, in turn, would not give. */
  reordered: boolean;
}

type Persistent = ImmutableMap<unknown, unknown>;
type Ordered = OrderedMap<unknown, unknown>;

/** Whether the installed Immutable has the internals that `tries.ts` expects. */
export const TRIES_WORK: boolean = /* @__PURE__ */ checkTries();

/** The two maps must be of one kind. */
export function changedEntries(before: AnyMap, after: AnyMap, useTries = TRIES_WORK): MapChanges {
  const kind = kindOf(after);
  if (kind === 'object') return compareObjects(before, after);
  const changes =
    useTries &&
    (kind === 'Map'
      ? compareTries(before as unknown as Persistent, after as unknown as Persistent)
      : kind === 'OrderedMap' && compareSlots(before as never, after as never));
  return changes
    ? { changes, reordered: false }
    : compareKeys(before, after, keysOf(before), keysOf(after));
}

/** The indexes, among those that both lists have, whose items differ. */
export function changedIndexes(before: AnyList, after: AnyList, useTries = TRIES_WORK): number[] {
  const indexes: number[] = [];
  const shared = Math.min(sizeOf(before), sizeOf(after));
  let index = 0;
  if (useTries && !Array.isArray(after)) {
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

/** The members that only one of two Immutable Sets has, each as its own key and value. */
export function changedMembers(
  before: ImmutableSet<unknown>,
  after: ImmutableSet<unknown>,
  useTries = TRIES_WORK,
): Change[] {
  const [a, b] = [before, after].map((set) => (useTries ? membersOf(set) : set.toMap()));
  return changedEntries(a as never, b as never, useTries).changes;
}

function compareObjects(before: AnyMap, after: AnyMap): MapChanges {
  const step = stepBetween(before, after);
  if (step) {
    const changes = Array.from(step.keys, (key): Change => [
      key,
      read(before, key),
      read(after, key),
    ]);
    return {
      changes: changes.filter(([, old, now]) => !Object.is(old, now)),
      reordered: step.reordered,
    };
  }
  const found = compareKeys(before, after, knownKeys(before), currentKeys(after));
  noteStep(before, after, () => ({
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
      const now = after.get(key, ABSENT);
      if (!Object.is(value, now)) changes.push([key, value, now]);
    },
    ([key, value]) => {
      if (!before.has(key)) changes.push([key, ABSENT, value]);
    },
  );
  return changes;
}

/** Writing to an OrderedMap under a compound key puts that key in the place of its equal. */
function isSameKey(a: unknown, b: unknown, kind: Kind): boolean {
  return Object.is(a, b) || (kind === 'OrderedMap' && isObject(a) && is(a, b));
}

/** Gives up, with `undefined`, unless every key that stays is still in its slot. */
function compareSlots(before: Ordered, after: Ordered): Change[] | undefined {
  const [a, b] = [slotsOf(before), slotsOf(after)];
  const indexes = changedIndexes(a, b, true);
  for (let at = Math.min(a.size, b.size); at < Math.max(a.size, b.size); at++) indexes.push(at);

  const changes: Change[] = [];
  for (const index of indexes) {
    const [old, now]: (Entry | undefined)[] = [a.get(index), b.get(index)];
    if (old && now && isSameKey(old[0], now[0], 'OrderedMap')) {
      if (!Object.is(old[1], now[1])) changes.push([old[0], old[1], now[1]]);
    } else if (now) {
      if (index < a.size || before.has(now[0])) return undefined;
      changes.push([now[0], ABSENT, now[1]]);
    } else if (old) {
      changes.push([old[0], old[1], ABSENT]);
    }
  }
  return changes;
}

/** One pass over both lists of keys, side by side, by public means only. */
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

  const noteIfRemoved = (key: unknown): boolean => {
    if (read(after, key, kind) !== ABSENT) return false;
    changes.push([key, read(before, key, kind), ABSENT]);
    return true;
  };
  // A key that is known to be there needs no test for being an own one.
  const get = (map: AnyMap, key: unknown): unknown =>
    kind === 'object' ? map[key as keyof AnyMap] : read(map, key, kind);

  for (const key of keys) {
    while (
      next < oldKeys.length &&
      !isSameKey(oldKeys[next], key, kind) &&
      noteIfRemoved(oldKeys[next])
    )
      next++;
    const inStep = next < oldKeys.length && isSameKey(oldKeys[next], key, kind);
    if (inStep) next++;
    else if (next < oldKeys.length) reordered ||= kind !== 'object' || !isIndex(key as string);

    const old = inStep ? get(before, key) : read(before, key, kind);
    const now = get(after, key);
    if (!Object.is(old, now)) changes.push([key, old, now]);
  }
  for (; next < oldKeys.length; next++) noteIfRemoved(oldKeys[next]);
  return { changes, reordered: reordered && kind !== 'Map' };
}

/** An object sorts such keys by itself, wherever they were added. */
function isIndex(key: string): boolean {
  return String(Number(key) >>> 0) === key && key !== '4294967295';
}

/** The two sizes and the two keys with one hash bring every kind of trie node into play. */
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
