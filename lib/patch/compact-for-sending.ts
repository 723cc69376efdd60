/** The patch that is sent, which is worth more work than one that is applied on the spot. */
import { bytesOf, isBytes } from '../codec/bytes.js';
import { encodeFields } from '../codec/encode.js';
import { LONG_TEXT } from '../codec/shared-references.js';
import { childrenOf } from '../values/children.js';
import { isObject, kindOf } from '../values/container-kinds.js';
import { isMap } from '../values/maps.js';
import { DEEPEST, diff } from './diff.js';
import { ENTRIES, FILL, FROM, ITEMS, MEMBERS, REPLACE, RESET, type Patch } from './format.js';
import { withReferences } from './reuse-existing-values.js';
import { spliceBetween } from './splice-text-and-bytes.js';
import { editSteps, forEachStep, type Difference } from './walk.js';

/** A patch may be so many characters longer than the value that it makes. */
const SLACK = 64;

export function diffForWire(before: unknown, after: unknown): Patch | undefined {
  const patch = diff(before, after);
  return patch && forWire({ patch, before, after });
}

/** The step's own patch, unless there is a shorter one, or one that keeps more identities. */
export function forWire(step: Difference): Patch {
  const { patch, overhead } = shorten({ ...step, patch: withReferences(step) });
  return overhead <= SLACK || !isLongerThan(patch, step.after) ? patch : [RESET, step.after];
}

/** Exact, where `shorten` estimates. It reads no more of the result than the patch is long. */
function isLongerThan(patch: Patch, result: unknown): boolean {
  const most = encodedLength(patch) - SLACK;
  if (most === Infinity || lengthOf(result, most, new Set()) >= most) return false;
  return encodedLength(result) < most;
}

/** Infinity if it cannot travel, which whoever sends it will report. */
function encodedLength(value: unknown): number {
  try {
    return (
      encodeFields({ value }, { depth: DEEPEST, values: Infinity }).length - '{"value":}'.length
    );
  } catch {
    return Infinity;
  }
}

/** `overhead` is what a patch has and its result lacks, in characters; NaN if it has references. */
function shorten(step: Difference): { patch: Patch; overhead: number } {
  const { before, after } = step;
  const [op, head] = step.patch;
  if (op === FROM || op === FILL) return { patch: step.patch, overhead: NaN };
  if (op === REPLACE) {
    const splice = spliceBetween(before, after);
    return { patch: splice ?? step.patch, overhead: splice ? 16 : 4 };
  }

  let overhead = 8 + (op === ENTRIES && head ? encodedLength(head) : 0);
  const patch = editSteps(step, (child) => {
    const shortened = shorten(child);
    overhead += shortened.overhead;
    return shortened.patch;
  });
  for (let at = 2; at < patch.length; at += 2) {
    const part = patch[at + 1];
    // The result has the key too, unless that is removed or is an index.
    if (!part || (op !== ENTRIES && op !== MEMBERS)) overhead += lengthOfKey(patch[at]) + 1;
    if (!Array.isArray(part)) overhead += lengthOf(part, Infinity) + 1;
  }
  const isWasteful = overhead > SLACK && lengthKept({ ...step, patch }, overhead) < overhead;
  return isWasteful ? { patch: [RESET, after], overhead: 4 } : { patch, overhead };
}

/** The length of what the result has and the patch lacks. Counting may stop at `most`. */
function lengthKept(step: Difference, most: number): number {
  const { patch, after } = step;
  const [op] = patch;
  if (op === REPLACE || op === RESET) return 0;
  if (kindOf(after) === 'leaf') return (patch[2] as number) + (patch[3] as number);

  // Each child that is not in the patch takes two characters at least.
  const children = childrenOf(after, most / 2 + patch.length / 2);
  if (!children) return most;
  const edited = new Set<unknown>();
  let length = op === ENTRIES || op === ITEMS || op === MEMBERS ? 2 : 0;
  forEachStep(step, (child) => {
    edited.add(child.to);
    if (length < most) length += lengthKept(child, most - length);
  });
  const added = new Set(op === MEMBERS ? patch.filter((_, at) => patch[at + 1] === true) : []);
  for (const [key, value] of children) {
    if (length >= most) break;
    if (edited.has(key) || added.has(value)) continue;
    length += (isMap(after) ? lengthOf(key, most) + 1 : 0) + lengthOf(value, most - length) + 1;
  }
  return length;
}

const lengthOfKey = (key: unknown): number =>
  typeof key === 'number' ? String(key).length : encodedLength(key);

/** Only its codec knows how much an instance holds, and that is asked once. */
const instanceLengths = new WeakMap<object, number>();

/**
 * How long a value is as text, at least. Counting may stop at `most`. With `seen`, a repeat counts
 * as it does in a message about state.
 */
export function lengthOf(value: unknown, most: number, seen?: Set<unknown>): number {
  if (seen && (isObject(value) || (typeof value === 'string' && value.length >= LONG_TEXT))) {
    if (seen.has(value)) return 16;
    seen.add(value);
  }
  if (typeof value === 'string') return value.length + 2;
  if (!isObject(value)) return String(value).length;
  if (isBytes(value)) return 28 + (bytesOf(value).length * 4) / 3;
  const kind = kindOf(value);
  if (kind === 'leaf') {
    // One that cannot travel counts for nothing: it is never sent as it is.
    if (!instanceLengths.has(value)) instanceLengths.set(value, encodedLength(value));
    return instanceLengths.get(value) === Infinity ? 0 : instanceLengths.get(value)!;
  }
  const children = childrenOf(value, most / 2);
  if (!children) return most;
  let length = kind === 'object' || kind === 'array' ? 1 : 13;
  for (const [key, child] of children) {
    if (length >= most) break;
    if (isMap(value)) length += lengthOf(key, most, seen) + 1;
    length += lengthOf(child, most - length, seen) + 1;
  }
  return length;
}
