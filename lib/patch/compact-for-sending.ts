/**
 * Makes a patch smaller before it is sent or saved. This work is not worthwhile for a patch that is
 * applied in the same process.
 */
import { bytesOf, isBytes } from '../codec/bytes.js';
import { encodeFields } from '../codec/encode.js';
import { MIN_SHARED_STRING_LENGTH } from '../codec/shared-references.js';
import { childrenOf } from '../values/children.js';
import { isObject, kindOf } from '../values/container-kinds.js';
import { isMap } from '../values/maps.js';
import { MAX_VALUE_DEPTH, diff } from './diff.js';
import {
  ENTRIES,
  FILL,
  FROM,
  ITEMS,
  MEMBERS,
  REPLACE,
  RESET,
  SPLICE,
  type Patch,
} from './format.js';
import { withReferences } from './reuse-existing-values.js';
import { spliceBetween } from './splice-text-and-bytes.js';
import { mapChildPatches, forEachChildDifference, type Difference } from './walk.js';

/** A patch may be this many characters longer than its result before the result is sent instead. */
const MAX_OVERHEAD = 64;

/** The compacted patch from `before` to `after`, or `undefined` if they are equal. */
export function diffForSending(before: unknown, after: unknown): Patch | undefined {
  const patch = diff(before, after);
  return patch && compactForSending({ patch, before, after });
}

/**
 * Compacts a patch that `diff` made, in three ways:
 *
 * - A value that the receiver already has becomes a reference, which also preserves its identity.
 * - An edit of a long string or binary value becomes a `SPLICE`.
 * - A node that is longer than its own result becomes a `RESET`.
 *
 * Returns the same patch if none of these applies.
 */
export function compactForSending(difference: Difference, mayRefer = true): Patch {
  const start = mayRefer
    ? withReferences(difference, (edit) => shorten(edit).patch)
    : difference.patch;
  const { patch, overhead } = shorten({ ...difference, patch: start });
  return overhead <= MAX_OVERHEAD || !isLongerThan(patch, difference.after)
    ? patch
    : [RESET, difference.after];
}

/**
 * Whether the encoded patch exceeds its encoded result by more than `MAX_OVERHEAD`. This is exact,
 * whereas `shorten` estimates. A result that is much longer than the patch is not read in full.
 */
function isLongerThan(patch: Patch, result: unknown): boolean {
  const max = encodedLength(patch) - MAX_OVERHEAD;
  if (max === Infinity || minEncodedLength(result, max, new Set()) >= max) return false;
  return encodedLength(result) < max;
}

/** `Infinity` for an unserializable value. The code that sends the patch reports that error. */
function encodedLength(value: unknown): number {
  try {
    return (
      encodeFields({ value }, { depth: MAX_VALUE_DEPTH, values: Infinity }).length -
      '{"value":}'.length
    );
  } catch {
    return Infinity;
  }
}

/**
 * Introduces `SPLICE` and `RESET` nodes where they are shorter. `overhead` estimates the characters
 * that the patch spends on its own structure, such as op codes, indexes and removed keys. It is
 * `NaN` for a patch with references, so that such a patch is never replaced by a `RESET`.
 */
function shorten(difference: Difference): { patch: Patch; overhead: number } {
  const { before, after } = difference;
  const [op, head] = difference.patch;
  if (op === FROM || op === FILL) return { patch: difference.patch, overhead: NaN };
  if (op === SPLICE) return { patch: difference.patch, overhead: 16 };
  if (op === REPLACE) {
    const splice = spliceBetween(before, after);
    return { patch: splice ?? difference.patch, overhead: splice ? 16 : 4 };
  }

  let overhead = 8 + (op === ENTRIES && head ? encodedLength(head) : 0);
  const patch = mapChildPatches(difference, (child) => {
    const shortened = shorten(child);
    overhead += shortened.overhead;
    return shortened.patch;
  });
  for (let at = 2; at < patch.length; at += 2) {
    const part = patch[at + 1];
    // A key counts as overhead only if the result lacks it: a removed key, or a list index.
    if (!part || (op !== ENTRIES && op !== MEMBERS)) overhead += lengthOfKey(patch[at]) + 1;
    if (!Array.isArray(part)) overhead += minEncodedLength(part, Infinity) + 1;
  }
  const isWasteful =
    overhead > MAX_OVERHEAD && unchangedLength({ ...difference, patch }, overhead) < overhead;
  return isWasteful ? { patch: [RESET, after], overhead: 4 } : { patch, overhead };
}

/**
 * The encoded length of the parts of the result that the patch does not contain, which is what
 * sending the patch saves. Counting may stop at `max`.
 */
function unchangedLength(difference: Difference, max: number): number {
  const { patch, after } = difference;
  const [op] = patch;
  if (op === REPLACE || op === RESET) return 0;
  if (kindOf(after) === 'leaf') return (patch[2] as number) + (patch[3] as number);

  // Each child that is not in the patch takes two characters at least.
  const children = childrenOf(after, max / 2 + patch.length / 2);
  if (!children) return max;
  const edited = new Set<unknown>();
  let length = op === ENTRIES || op === ITEMS || op === MEMBERS ? 2 : 0;
  forEachChildDifference(difference, (child) => {
    edited.add(child.to);
    if (length < max) length += unchangedLength(child, max - length);
  });
  const added = new Set(op === MEMBERS ? patch.filter((_, at) => patch[at + 1] === true) : []);
  for (const [key, value] of children) {
    if (length >= max) break;
    if (edited.has(key) || added.has(value)) continue;
    length +=
      (isMap(after) ? minEncodedLength(key, max) + 1 : 0) +
      minEncodedLength(value, max - length) +
      1;
  }
  return length;
}

const lengthOfKey = (key: unknown): number =>
  typeof key === 'number' ? String(key).length : encodedLength(key);

/**
 * The encoded length of each class instance. Measuring runs the instance's codec, so it is cached.
 */
const instanceLengths = new WeakMap<object, number>();

/**
 * A lower bound on a value's encoded length. Counting may stop at `max`. If `seen` is given, a
 * repeated value counts as a short reference, as it does in a message that carries state.
 */
export function minEncodedLength(value: unknown, max: number, seen?: Set<unknown>): number {
  if (
    seen &&
    (isObject(value) || (typeof value === 'string' && value.length >= MIN_SHARED_STRING_LENGTH))
  ) {
    if (seen.has(value)) return 16;
    seen.add(value);
  }
  if (typeof value === 'string') return value.length + 2;
  if (!isObject(value)) return String(value).length;
  if (isBytes(value)) return 28 + (bytesOf(value).length * 4) / 3;
  const kind = kindOf(value);
  if (kind === 'leaf') {
    // An unserializable instance counts as 0, since it is never sent in this form.
    if (!instanceLengths.has(value)) instanceLengths.set(value, encodedLength(value));
    return instanceLengths.get(value) === Infinity ? 0 : instanceLengths.get(value)!;
  }
  const children = childrenOf(value, max / 2);
  if (!children) return max;
  let length = kind === 'object' || kind === 'array' ? 1 : 13;
  for (const [key, child] of children) {
    if (length >= max) break;
    if (isMap(value)) length += minEncodedLength(key, max, seen) + 1;
    length += minEncodedLength(child, max - length, seen) + 1;
  }
  return length;
}
