/**
 * Loading keeps shared objects shared. A `migrate` that edits in place would edit such an object once
 * for each place, so it gets a copy in which no object is in two places.
 *
 * A full copy of an undo history would have every row once for each step. So a large part is copied
 * only when `migrate` reads it. Afterwards, the copies that are still equal become one object again.
 */
import { decode } from '../../codec/decode.js';
import { encode } from '../../codec/encode.js';
import { LATEST, PRESENT } from '../../libraries/redux-undo.js';
import { diff } from '../../patch/diff.js';
import { childrenOf, mapChildren } from '../../values/children.js';
import { isObject, isPlainObject, kindOf, type PlainObject } from '../../values/container-kinds.js';
import { estimateSize } from '../../values/estimate-size.js';
import { setOwn } from '../../values/maps.js';
import { LIMITS } from '../format/document.js';
import { ENCRYPTED, isEncrypted, standIn } from '../format/placeholders.js';

export interface EditableCopies {
  unshare(loaded: unknown): unknown;
  /** Takes what the app has made of the copy. An undo history relies on the sharing that this restores. */
  reshare(edited: unknown): unknown;
}

/** `migrate` may clone its argument, so it gets a secret that did not decrypt as a marked text. */
const UNDECRYPTED = `${ENCRYPTED}:`;

/** A part of up to about this many characters is copied at once. */
const SMALL_SIZE = 4000;

const isLarge = (value: unknown): boolean =>
  isObject(value) && estimateSize(value, SMALL_SIZE) > SMALL_SIZE;

const isPlain = (value: object): boolean => ['object', 'array'].includes(kindOf(value));

export function createEditableCopies(): EditableCopies {
  /** The loaded object of each copy. */
  const origins = new Map<object, object>();
  /** The loaded value of each getter that has not been used yet. */
  const unread = new Map<unknown, object>();

  function unshare(value: unknown, isSmall = false): unknown {
    if (isEncrypted(value)) return UNDECRYPTED + String(value.data);
    if (!isObject(value)) return value;
    const canWait = !isSmall && isPlain(value);
    const large: [key: string, child: object][] = [];
    const copyChild = (child: unknown, key: unknown): unknown => {
      if (!canWait || !isLarge(child)) return unshare(child, isSmall || canWait);
      return void large.push([String(key), child as object]);
    };
    const copy = (
      kindOf(value) === 'leaf'
        ? decode(encode(value, LIMITS.depth), LIMITS.depth + 2)
        : mapChildren(value, copyChild, true)
    ) as object;
    for (const [key, child] of large) copyOnFirstRead(copy, key, child);
    origins.set(copy, value);
    return copy;
  }

  /** The accessors stay in place, because the app may freeze the container. */
  function copyOnFirstRead(container: object, key: string, loaded: object): void {
    let value: unknown;
    const get = (): unknown => (unread.delete(get) ? (value = unshare(loaded)) : value);
    const set = (next: unknown): void => {
      unread.delete(get);
      value = next;
    };
    unread.set(get, loaded);
    Object.defineProperty(container, key, { get, set, enumerable: true, configurable: true });
  }

  function reshare(edited: unknown): unknown {
    /** For each loaded object, its last few distinct copies. */
    const variants = new Map<object, object[]>();
    const results = new Map<object, object>();

    /** A plain container, with the loaded value in place of each part that was never read. */
    function withoutGetters(container: object): object {
      const plain = (
        Array.isArray(container)
          ? new Array(container.length)
          : Object.create(Object.getPrototypeOf(container) as object | null)
      ) as PlainObject;
      for (const key of Object.keys(container)) {
        const loaded = unread.get(Object.getOwnPropertyDescriptor(container, key)!.get);
        if (loaded) results.set(loaded, loaded);
        setOwn(plain, key, loaded ?? (container as PlainObject)[key]);
      }
      return plain;
    }

    function visit(value: unknown): unknown {
      if (typeof value === 'string' && value.startsWith(UNDECRYPTED))
        return standIn(ENCRYPTED, value.slice(UNDECRYPTED.length));
      if (!isObject(value)) return value;
      if (results.has(value)) return results.get(value);
      // A cycle ends here, and is reported when it is saved.
      results.set(value, value);
      const origin = origins.get(value);
      const container = origin && isPlain(value) ? withoutGetters(value) : value;
      let result = withOnePresent(mapChildren(container, visit) as object);
      if (origin) {
        const known = variants.get(origin) ?? [];
        const equal = [origin, ...known].find((other) => hasSameChildren(other, result));
        if (equal) result = equal;
        else variants.set(origin, [result, ...known.slice(0, 3)]);
      }
      results.set(value, result);
      return result;
    }
    return visit(edited);
  }

  return { unshare: (loaded) => unshare(loaded), reshare };
}

/** redux-undo would take an equal copy of `present` for a change, and drop its `future`. */
function withOnePresent(value: object): object {
  if (!isPlainObject(value) || !(LATEST in value) || value[LATEST] === value[PRESENT]) return value;
  return diff(value[LATEST], value[PRESENT]) ? value : { ...value, [LATEST]: value[PRESENT] };
}

function hasSameChildren(a: object, b: object): boolean {
  if (kindOf(a) === 'leaf') return !diff(a, b);
  const [first, second] = [childrenOf(a)!, childrenOf(b)!];
  return (
    first.length === second.length &&
    first.every(([key, child], at) => key === second[at]![0] && Object.is(child, second[at]![1]))
  );
}
