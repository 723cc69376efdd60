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
export type Splice = (base: unknown, node: Patch) => unknown;

function fits(base: unknown, [, middle, head, tail]: Patch): boolean {
  const old = unitsOf(base);
  const isCount = (value: unknown): value is number =>
    Number.isInteger(value) && (value as number) >= 0;
  if (old === undefined || typeof old !== typeof unitsOf(middle)) return false;
  return isCount(head) && isCount(tail) && head + tail <= old.length;
}

type SpliceNode = [op: number, middle: unknown, head: number, tail: number];

export function applySplice(base: unknown, node: Patch): unknown {
  if (!fits(base, node)) return undefined;
  const [, given, head, tail] = node as SpliceNode;
  const [old, middle] = [unitsOf(base)!, unitsOf(given)];
  if (typeof old === 'string')
    return old.slice(0, head) + String(middle) + old.slice(old.length - tail);

  const bytes = new Uint8Array(head + middle!.length + tail);
  bytes.set(old.subarray(0, head));
  bytes.set(middle as Uint8Array, head);
  bytes.set(old.subarray(old.length - tail), bytes.length - tail);
  return viewOf(typeOf(base), bytes);
}

/** Applies a `SPLICE` node by changing the bytes in place. Returns false if their length would change. */
export function overwriteBytes(base: unknown, node: Patch): boolean {
  if (typeof base === 'string' || !fits(base, node)) return false;
  const [, given, head, tail] = node as SpliceNode;
  const [bytes, middle] = [unitsOf(base), unitsOf(given)] as [Uint8Array, Uint8Array];
  if (head + middle.length + tail !== bytes.length) return false;
  bytes.set(middle, head);
  return true;
}

const PIECE_LENGTH = 32 * 1024;

function piecesOf(text: string): string[] {
  const count = Math.ceil(text.length / PIECE_LENGTH);
  const length = Math.ceil(text.length / count);
  return Array.from({ length: count }, (_, at) => text.slice(at * length, (at + 1) * length));
}

/**
 * A `Splice` for a long series of edits. JavaScript joins strings without copying them, but it copies
 * the whole result at the next `slice`. So this remembers the pieces of each result, and slices only
 * the pieces that an edit touches.
 */
export function createTextSplicer(): Splice {
  /** By the text's length, because a Map would read a text in order to look it up. */
  const results = new Map<number, { text: string; pieces: string[] }>();

  return (base, node) => {
    if (typeof base !== 'string' || base.length < 2 * PIECE_LENGTH) return applySplice(base, node);
    if (!fits(base, node)) return undefined;
    const [, middle, head, tail] = node as SpliceNode;
    const known = results.get(base.length);
    const pieces = known?.text === base ? known.pieces : piecesOf(base);
    results.delete(base.length);

    // The pieces from `first` to `last` cover the edit. `before` and `after` characters lie around them.
    let [first, last, before, after] = [0, pieces.length - 1, 0, 0];
    while (first < last && before + pieces[first]!.length <= head)
      before += pieces[first++]!.length;
    while (last > first && after + pieces[last]!.length <= tail) after += pieces[last--]!.length;
    const [start, end] = [pieces[first]!, pieces[last]!];
    const edited =
      start.slice(0, head - before) + String(middle) + end.slice(end.length - (tail - after));
    pieces.splice(first, last - first + 1, ...piecesOf(edited));

    const text = pieces.reduce((all, piece) => all + piece, '');
    results.set(text.length, { text, pieces });
    return text;
  };
}
