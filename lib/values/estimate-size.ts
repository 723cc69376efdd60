import { isObject, kindOf, type PlainObject } from './container-kinds.js';
import { itemsOf } from './lists.js';
import { keysOf, isMapKind, read, type AnyMap } from './maps.js';
import { knownKeys } from './large-object-cache.js';

/** About what a key with a small value takes as JSON. */
const ENTRY_WEIGHT = 16;

/**
 * A quick estimate of a value's length as JSON. Counting stops once it passes `most`, so the cost
 * does not grow with the value. A part for which `isFree` holds counts as a small value.
 */
export function weightOf(
  value: unknown,
  most: number,
  isFree?: (part: unknown) => boolean,
): number {
  let weight = 0;

  function add(part: unknown): void {
    weight += ENTRY_WEIGHT;
    if (typeof part === 'string') weight += part.length;
    if (!isObject(part) || weight > most || isFree?.(part)) return;

    const kind = kindOf(part);
    if (kind === 'object') {
      for (const key of knownKeys(part)) {
        if (weight > most) return;
        add((part as PlainObject)[key]);
      }
    } else if (kind === 'leaf') {
      weight += (part as Partial<ArrayBuffer>).byteLength ?? 0;
    } else if (kind !== 'Record' && (part as Set<unknown>).size * ENTRY_WEIGHT > most) {
      weight += most;
    } else {
      const children = isMapKind(kind)
        ? keysOf(part as AnyMap, kind).map((key) => read(part, key, kind))
        : itemsOf(part);
      for (let at = 0; at < children.length && weight <= most; at++) add(children[at]);
    }
  }

  add(value);
  return weight;
}
