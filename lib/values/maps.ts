/** Reads and copies maps of any kind: plain objects, native Maps, Immutable Maps and Records. */
import { Map as ImmutableMap, OrderedMap } from 'immutable';
import { ABSENT, kindOf, type Kind, type PlainObject } from './container-kinds.js';
import { currentKeys, cacheCopy, LARGE_OBJECT_KEYS } from './large-object-cache.js';

declare const MAP: unique symbol;
/** A value that has passed `isMap`. */
export type AnyMap = { readonly [MAP]: true };

type Native = Map<unknown, unknown>;
type Persistent = ImmutableMap<unknown, unknown>;

/** Sets a key of the map being made, or removes it when given `ABSENT`. */
export type Write = (key: unknown, value: unknown) => void;

export function isMapKind(kind: Kind): boolean {
  return (
    kind === 'object' ||
    kind === 'Map' ||
    kind === 'OrderedMap' ||
    kind === 'Record' ||
    kind === 'nativeMap'
  );
}

export function isMap(value: unknown): value is AnyMap {
  return isMapKind(kindOf(value));
}

/** The value at a key. `ABSENT` if the key is missing, or if `map` is not a map. */
export function read(map: unknown, key: unknown, kind = kindOf(map)): unknown {
  if (kind === 'object') {
    const isOwn = typeof key === 'string' && Object.hasOwn(map as PlainObject, key);
    return isOwn ? (map as PlainObject)[key] : ABSENT;
  }
  if (kind === 'Map' || kind === 'OrderedMap') return (map as Persistent).get(key, ABSENT);
  if (kind === 'Record' && typeof key !== 'string') return ABSENT;
  return isMapKind(kind) && (map as Native).has(key) ? (map as Native).get(key) : ABSENT;
}

/**
 * The other spelling of a numeric key: `'1'` for `1`, and `1` for `'1'`. `ABSENT` for any other
 * key. Ids are often numbers, while the table that they refer to has string keys.
 */
export function alternateKeyOf(key: unknown): unknown {
  if (typeof key === 'number') return String(key);
  // No number prints as more than 25 characters. Without this check, a filter could make each of
  // its rules parse a huge key.
  const isShort = typeof key === 'string' && key.length <= 25;
  return isShort && String(Number(key)) === key ? Number(key) : ABSENT;
}

/** The spelling of `key` that a map uses: the alternate key if only that is present, else `key`. */
export function resolveKey(map: unknown, key: unknown): unknown {
  if (read(map, key) !== ABSENT) return key;
  const alternate = alternateKeyOf(key);
  return alternate !== ABSENT && read(map, alternate) !== ABSENT ? alternate : key;
}

/** Like `read`, but falls back to the alternate key, so that `1` finds `'1'` and the reverse. */
export function lookUp(map: unknown, key: unknown): unknown {
  const value = read(map, key);
  if (value !== ABSENT) return value;
  const alternate = alternateKeyOf(key);
  return alternate === ABSENT ? ABSENT : read(map, alternate);
}

export function keysOf(map: AnyMap, kind = kindOf(map)): unknown[] {
  if (kind === 'object') return Object.keys(map);
  const keyed = map as unknown as Persistent;
  return [...(kind === 'Record' ? keyed.toSeq() : keyed).keys()];
}

export function forEachEntry(map: AnyMap, visit: (key: unknown, value: unknown) => void): void {
  const kind = kindOf(map);
  if (kind === 'object') {
    for (const key of Object.keys(map)) visit(key, (map as unknown as PlainObject)[key]);
  } else {
    const keyed = map as unknown as Persistent;
    // The braces matter: Immutable stops iterating when the callback returns false.
    (kind === 'Record' ? keyed.toSeq() : keyed).forEach((value, key) => {
      visit(key, value);
    });
  }
}

/** Assigns an own property, even one named `__proto__`. */
export function setOwn(object: object, key: string, value: unknown): void {
  if (key !== '__proto__') (object as PlainObject)[key] = value;
  else Object.defineProperties(object, Object.getOwnPropertyDescriptors({ [key]: value }));
}

function editObject(object: PlainObject, fill: (write: Write) => void): PlainObject {
  const keys = currentKeys(object);
  const written = keys.length >= LARGE_OBJECT_KEYS ? new Set<string>() : undefined;
  const hasNullPrototype = !Object.getPrototypeOf(object);
  // V8 copies a large object faster key by key than by spreading it.
  const copy = (
    hasNullPrototype ? Object.create(null) : written ? {} : { ...object }
  ) as PlainObject;
  if (hasNullPrototype || written) for (const key of keys) setOwn(copy, key, object[key]);
  fill((key, value) => {
    written?.add(String(key));
    if (value === ABSENT) delete copy[String(key)];
    else setOwn(copy, String(key), value);
  });
  if (written) cacheCopy(object, copy, written);
  return copy;
}

/**
 * A copy of a map, with the writes that `fill` makes. `fill` must not both set and remove a key.
 */
export function editMap(map: AnyMap, fill: (write: Write) => void): AnyMap {
  const kind = kindOf(map);
  if (kind === 'object')
    return editObject(map as unknown as PlainObject, fill) as unknown as AnyMap;
  if (kind === 'nativeMap') {
    const copy = new Map(map as unknown as Native);
    fill((key, value) => (value === ABSENT ? copy.delete(key) : copy.set(key, value)));
    return copy as unknown as AnyMap;
  }
  return editPersistent(map as unknown as Persistent, fill) as unknown as AnyMap;
}

/**
 * Deletes keys outside `withMutations`, to avoid a bug in Immutable. Suppose two keys have the same
 * hash and one is deleted from a draft. The draft then treats the remaining entry as its own, and a
 * write to that entry mutates every earlier version of the map.
 */
function editPersistent(map: Persistent, fill: (write: Write) => void): Persistent {
  const writes: unknown[] = [];
  fill((key, value) => (value === ABSENT ? (map = map.delete(key)) : writes.push(key, value)));
  return map.withMutations((draft) => {
    for (let at = 0; at < writes.length; at += 2) {
      const [key, value] = [writes[at], writes[at + 1]];
      // Immutable skips a write of -0 over 0, and of 0 over -0.
      if (value === 0 && Object.is(draft.get(key), -value)) draft.set(key, null);
      draft.set(key, value);
    }
  });
}

/**
 * An empty map of the same kind as `model`. A Record or a List gives an Immutable Map, and any
 * other value that is not a map gives a plain object.
 */
export function emptyLike(model: unknown): AnyMap {
  const kind = kindOf(model);
  const empty: unknown =
    kind === 'nativeMap'
      ? new Map()
      : kind === 'OrderedMap'
        ? OrderedMap()
        : kind === 'Map' || kind === 'Record' || kind === 'List'
          ? ImmutableMap()
          : kind === 'object' && !Object.getPrototypeOf(model)
            ? Object.create(null)
            : {};
  return empty as AnyMap;
}

/** A new map of the same kind as `model`, with the writes that `fill` makes. */
export function buildMap(model: unknown, fill: (write: Write) => void): AnyMap {
  return editMap(emptyLike(model), fill);
}

/**
 * A copy of a map with one key set, or removed if `value` is `ABSENT`. Returns the map itself if
 * that would change nothing.
 */
export function withEntry(map: AnyMap, key: unknown, value: unknown): AnyMap {
  return Object.is(read(map, key), value) ? map : editMap(map, (write) => write(key, value));
}
