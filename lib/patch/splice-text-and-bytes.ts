/** Patches a long string or binary value by replacing only the middle part that changed. */
import { bytesOf, isBytes, viewOf } from '../codec/bytes.js';
import { builtInOf, isObject } from '../values/container-kinds.js';
import { SPLICE, type Patch } from './format.js';

/** If two values have fewer characters or bytes in common than this, the new one is sent whole. */
const MIN_SHARED_LENGTH = 128;

type Units = string | Uint8Array;

function unitsOf(value: unknown): Units | undefined {
  if (typeof value === 'string') return value;
  return isObject(value) && isBytes(value) ? bytesOf(value) : undefined;
}

const typeOf = (value: unknown): string =>
  isObject(value) ? (builtInOf(value) ?? 'Uint8Array') : 'string';

/**
 * Strings are compared in blocks of this length, which is far faster than a loop over characters.
 */
const BLOCK_LENGTH = 1024;

/** The length of the common prefix, or of the common suffix if `isAtEnd`, up to `max`. */
function countShared(a: Units, b: Units, max: number, isAtEnd: boolean): number {
  const start = (units: Units, count: number, size: number): number =>
    isAtEnd ? units.length - count - size : count;
  const blockAt = (text: Units, count: number): Units =>
    text.slice(start(text, count, BLOCK_LENGTH), start(text, count, BLOCK_LENGTH) + BLOCK_LENGTH);
  let count = 0;
  if (typeof a === 'string') {
    while (count + BLOCK_LENGTH <= max && blockAt(a, count) === blockAt(b, count))
      count += BLOCK_LENGTH;
  }
  const [step, x, y] = [isAtEnd ? -1 : 1, start(a, 0, 1), start(b, 0, 1)];
  while (count < max && a[x + step * count] === b[y + step * count]) count++;
  return count;
}

/**
 * A `SPLICE` node, or `undefined` if the values have too little in common at their start and end.
 */
export function spliceBetween(before: unknown, after: unknown): Patch | undefined {
  const b = unitsOf(after);
  const a =
    b && b.length >= MIN_SHARED_LENGTH && typeOf(before) === typeOf(after) && unitsOf(before);
  if (!a) return undefined;
  const max = Math.min(a.length, b.length);
  const head = countShared(a, b, max, false);
  const tail = countShared(a, b, max - head, true);
  if (head + tail < MIN_SHARED_LENGTH) return undefined;
  const middle =
    typeof b === 'string' ? b.slice(head, b.length - tail) : b.subarray(head, b.length - tail);
  return [SPLICE, middle, head, tail];
}

/** Applies a `SPLICE` node. Returns `undefined` if the node is malformed or does not fit `base`. */
export function applySplice(base: unknown, [, given, head, tail]: Patch): unknown {
  const [old, middle] = [unitsOf(base), unitsOf(given)];
  const isCount = (value: unknown): value is number =>
    Number.isInteger(value) && (value as number) >= 0;
  if (old === undefined || typeof old !== typeof middle) return undefined;
  if (!isCount(head) || !isCount(tail) || head + tail > old.length) return undefined;
  if (typeof old === 'string')
    return old.slice(0, head) + String(middle) + old.slice(old.length - tail);

  const bytes = new Uint8Array(head + middle!.length + tail);
  bytes.set(old.subarray(0, head));
  bytes.set(middle as Uint8Array, head);
  bytes.set(old.subarray(old.length - tail), bytes.length - tail);
  return viewOf(typeOf(base), bytes);
}
