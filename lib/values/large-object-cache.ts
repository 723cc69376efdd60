/**
 * Caches facts about plain objects with many keys, such as an entity adapter's table.
 *
 * V8 stores such an object as a hash table, and sorts the keys on every call of `Object.keys`. With
 * this cache the keys are listed once, and two versions of the object are compared once, however
 * many filters and patches need the result.
 */
import type { PlainObject } from './container-kinds.js';

/** An object with at least this many keys is cached. A smaller one is cheaper to read again. */
export const LARGE_OBJECT_KEYS = 1000;

interface CacheEntry {
  /**
   * A token for the object as it was when cached. Holding the token does not keep the object alive.
   */
  id: object;
  keyCount: number;
  keys?: string[];
  /** The library created this object, so the app has not mutated it and `keys` can be trusted. */
  isCopy?: boolean;
  /** How this object differs from an earlier one, whose `id` is `from`. */
  changes?: KeyChanges & { from: object };
}

/** The keys whose values may differ between two objects, and whether the key order differs. */
export interface KeyChanges {
  keys: Iterable<string>;
  reordered: boolean;
}

const cache = new WeakMap<object, CacheEntry>();

/** Reads an object's keys afresh, and caches them if the object is large. */
export function listKeys(object: object): string[] {
  const keys = Object.keys(object);
  if (keys.length >= LARGE_OBJECT_KEYS) cache.set(object, { id: {}, keyCount: keys.length, keys });
  return keys;
}

/**
 * An object's keys, from the cache if possible. They are stale if the app has mutated the object.
 */
export function cachedKeys(object: object): string[] {
  const entry = cache.get(object);
  return entry ? (entry.keys ??= Object.keys(object)) : listKeys(object);
}

/** An object's current keys. Uses the cache only for objects that the library created. */
export const currentKeys = (object: object): string[] =>
  cache.get(object)?.isCopy ? cachedKeys(object) : listKeys(object);

export const countKeys = (object: object): number =>
  cache.get(object)?.keyCount ?? listKeys(object).length;

/** The cached result of comparing these two objects, if there is one. */
export function cachedKeyChanges(before: object, after: object): KeyChanges | undefined {
  const changes = cache.get(after)?.changes;
  return changes && changes.from === cache.get(before)?.id ? changes : undefined;
}

/** Caches the result of comparing two objects. Does nothing unless both are in the cache. */
export function cacheKeyChanges(
  before: object,
  after: object,
  makeChanges: () => KeyChanges,
): void {
  const [from, entry] = [cache.get(before)?.id, cache.get(after)];
  if (from && entry) entry.changes = { ...makeChanges(), from };
}

/** Records that `copy` was made from the large object `source` by writing the keys in `written`. */
export function cacheCopy(source: PlainObject, copy: PlainObject, written: Set<string>): void {
  let { keyCount, keys } = cache.get(source)!;
  for (const key of written) {
    const change = Number(Object.hasOwn(copy, key)) - Number(Object.hasOwn(source, key));
    keyCount += change;
    if (change !== 0) keys = undefined;
  }
  cache.set(copy, { id: {}, keyCount, keys, isCopy: true });
  cacheKeyChanges(source, copy, () => ({ keys: written, reordered: false }));
}
