/** Patches of a long text, or of a binary value. */
import { bytesOf, isBytes, viewOf } from '../codec/bytes.js';
import { builtInOf, isObject } from '../values/container-kinds.js';
import { SPLICE, type Patch } from './format.js';

/** With fewer characters or bytes in common, the new value is sent whole. */
const WORTH_KEEPING = 128;

type Units = string | Uint8Array;

function unitsOf(value: unknown): Units | undefined {
  if (typeof value === 'string') return value;
  return isObject(value) && isBytes(value) ? bytesOf(value) : undefined;
}

const typeOf = (value: unknown): string =>
  isObject(value) ? (builtInOf(value) ?? 'Uint8Array') : 'string';

/** Texts are compared so many characters at a time, which the engine does far faster than a loop. */
const STRIDE = 1024;

/** How many units, up to `most`, the two have in common at their start or at their end. */
function countShared(a: Units, b: Units, most: number, isAtEnd: boolean): number {
  const start = (units: Units, count: number, size: number): number =>
    isAtEnd ? units.length - count - size : count;
  const stretch = (text: Units, count: number): Units =>
    text.slice(start(text, count, STRIDE), start(text, count, STRIDE) + STRIDE);
  let count = 0;
  if (typeof a === 'string') {
    while (count + STRIDE <= most && stretch(a, count) === stretch(b, count)) count += STRIDE;
  }
  const [step, x, y] = [isAtEnd ? -1 : 1, start(a, 0, 1), start(b, 0, 1)];
  while (count < most && a[x + step * count] === b[y + step * count]) count++;
  return count;
}

/** `undefined` unless the two share enough at their ends to be worth it. */
export function spliceBetween(before: unknown, after: unknown): Patch | undefined {
  const b = unitsOf(after);
  const a = b && b.length >= WORTH_KEEPING && typeOf(before) === typeOf(after) && unitsOf(before);
  if (!a) return undefined;
  const most = Math.min(a.length, b.length);
  const head = countShared(a, b, most, false);
  const tail = countShared(a, b, most - head, true);
  if (head + tail < WORTH_KEEPING) return undefined;
  const middle =
    typeof b === 'string' ? b.slice(head, b.length - tail) : b.subarray(head, b.length - tail);
  return [SPLICE, middle, head, tail];
}

/** `undefined` if the patch does not fit. */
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
