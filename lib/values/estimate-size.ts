import { isObject, kindOf, type PlainObject } from './container-kinds.js';
import { itemsOf } from './lists.js';
import { keysOf, isMapKind, read, type AnyMap } from './maps.js';
import { cachedKeys } from './large-object-cache.js';

/** The approximate length, as JSON, of a key with a small value. */
const ENTRY_SIZE = 16;

const LONG_STRING = 1024;

/**
 * A quick estimate of a value's length as JSON. Counting stops once the total passes `max`, so the
 * cost does not grow with the value. An object or a long string for which `shouldSkip` returns true
 * counts as one small value.
 */
export function estimateSize(
  value: unknown,
  max: number,
  shouldSkip?: (part: unknown) => boolean,
): number {
  let size = 0;

  function add(part: unknown): void {
    size += ENTRY_SIZE;
    if (typeof part === 'string' && (part.length < LONG_STRING || !shouldSkip?.(part)))
      size += part.length;
    if (!isObject(part) || size > max || shouldSkip?.(part)) return;

    const kind = kindOf(part);
    if (kind === 'object') {
      for (const key of cachedKeys(part)) {
        if (size > max) return;
        add((part as PlainObject)[key]);
      }
    } else if (kind === 'leaf') {
      size += (part as Partial<ArrayBuffer>).byteLength ?? 0;
    } else if (kind !== 'Record' && (part as Set<unknown>).size * ENTRY_SIZE > max) {
      size += max;
    } else {
      const children = isMapKind(kind)
        ? keysOf(part as AnyMap, kind).map((key) => read(part, key, kind))
        : itemsOf(part);
      for (let at = 0; at < children.length && size <= max; at++) add(children[at]);
    }
  }

  add(value);
  return size;
}
