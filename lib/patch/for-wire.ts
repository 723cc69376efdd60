/** The patch that is sent, which is worth more work than one that is applied on the spot. */
import { bytesOf, isBytes } from '../codec/bytes.js';
import { childrenOf } from '../values/children.js';
import { isObject, kindOf } from '../values/kinds.js';
import { isMap } from '../values/maps.js';
import { diff } from './diff.js';
import { ENTRIES, FILL, FROM, ITEMS, MEMBERS, REPLACE, RESET, type Patch } from './format.js';
import { withReferences } from './references.js';
import { spliceBetween } from './splice.js';
import { editSteps, forEachStep, type Step } from './walk.js';

/** A patch may be so many characters longer than the value that it makes. */
const SLACK = 64;

export function diffForWire(before: unknown, after: unknown): Patch | undefined {
  const patch = diff(before, after);
  return patch && forWire({ patch, before, after });
}

/** The step's own patch, unless there is a shorter one, or one that keeps more identities. */
export const forWire = (step: Step): Patch =>
  shorten({ ...step, patch: withReferences(step) }).patch;

/** `overhead` is what a patch has and its result lacks, in characters; NaN if it has references. */
function shorten(step: Step): { patch: Patch; overhead: number } {
  const { before, after } = step;
  const [op, head] = step.patch;
  if (op === FROM || op === FILL) return { patch: step.patch, overhead: NaN };
  if (op === REPLACE) {
    const splice = spliceBetween(before, after);
    return { patch: splice ?? step.patch, overhead: splice ? 16 : 4 };
  }

  let overhead = 8 + (op === ENTRIES && head ? lengthOf(head, Infinity) : 0);
  const patch = editSteps(step, (child) => {
    const shortened = shorten(child);
    overhead += shortened.overhead;
    return shortened.patch;
  });
  for (let at = 2; at < patch.length; at += 2) {
    const part = patch[at + 1];
    // The result has the key too, unless that is removed or is an index.
    if (!part || (op !== ENTRIES && op !== MEMBERS)) overhead += lengthOf(patch[at], Infinity) + 1;
    if (!Array.isArray(part)) overhead += lengthOf(part, Infinity) + 1;
  }
  const isWasteful = overhead > SLACK && lengthKept({ ...step, patch }, overhead) < overhead;
  return isWasteful ? { patch: [RESET, after], overhead: 4 } : { patch, overhead };
}

/** The length of what the result has and the patch lacks. Counting may stop at `most`. */
function lengthKept(step: Step, most: number): number {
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

/** About how long a value is as text. Counting may stop at `most`. */
export function lengthOf(value: unknown, most: number): number {
  if (typeof value === 'string') return value.length + 2;
  if (!isObject(value)) return String(value).length;
  if (isBytes(value)) return 30 + (bytesOf(value).length * 4) / 3;
  const kind = kindOf(value);
  // Only its codec knows how much an instance holds.
  if (kind === 'leaf') return value instanceof Date ? 28 : Infinity;
  const children = childrenOf(value, most / 2);
  if (!children) return most;
  let length = kind === 'object' || kind === 'array' ? 1 : 14;
  for (const [key, child] of children) {
    if (length >= most) break;
    length += (isMap(value) ? lengthOf(key, most) + 1 : 0) + lengthOf(child, most - length) + 1;
  }
  return length;
}
