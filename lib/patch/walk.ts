import { ABSENT } from '../values/container-kinds.js';
import { isList, itemAt, itemsOf, sizeOf } from '../values/lists.js';
import { read } from '../values/maps.js';
import { ENTRIES, ITEMS, RUNS, type Patch } from './format.js';

/** One node of a patch that `diff` has made, with the two values that it lies between. */
export interface Difference {
  patch: Patch;
  before: unknown;
  after: unknown;
  /** Where `before` is in its container, and where `after` is in its own. */
  from?: unknown;
  to?: unknown;
}

/** The patch with each child node changed by `edit`; the patch itself if none is. */
export function editSteps(
  { patch, before, after }: Difference,
  edit: (step: Difference) => Patch,
): Patch {
  const [op] = patch;
  if (op !== ENTRIES && op !== ITEMS && op !== RUNS) return patch;
  const [readBefore, readAfter] = [readerOf(before, op), readerOf(after, op)];
  let copy: unknown[] | undefined;
  for (let at = 2, index = 0; at < patch.length; at += 2) {
    const [from, child] = [patch[at], patch[at + 1] as Patch | number | null];
    if (typeof child === 'number') index += child;
    else if (child) {
      const to = op === RUNS ? index++ : from;
      const step = { patch: child, before: readBefore(from), after: readAfter(to), from, to };
      const edited = edit(step);
      if (edited !== child) (copy ??= patch.slice())[at + 1] = edited;
    }
  }
  return (copy as Patch | undefined) ?? patch;
}

export function forEachStep(step: Difference, visit: (step: Difference) => void): void {
  editSteps(step, (child) => (visit(child), child.patch));
}

function readerOf(container: unknown, op: number): (key: unknown) => unknown {
  if (op === ENTRIES) return (key) => read(container, key);
  const list = isList(container) ? container : itemsOf(container);
  return (key) => {
    const index = key as number;
    return index >= 0 && index < sizeOf(list) ? itemAt(list, index) : ABSENT;
  };
}

/** A place that a patch changes. It has no `patch` if the key is removed. */
export interface Leaf extends Partial<Pick<Difference, 'patch'>> {
  keys: unknown[];
  before: unknown;
  after: unknown;
}

/** The first `most` of them. A list whose items have moved or gone is one place. */
export function leavesOf(step: Difference, most: number, keys: unknown[] = []): Leaf[] {
  const { patch, before, after } = step;
  const [op, head] = patch;
  const isInPlace = op === ITEMS && (head === null || (head as number) > sizeOf(before as never));
  if (op !== ENTRIES && !isInPlace) return [{ keys, patch, before, after }];
  const leaves: Leaf[] = [];
  const [readBefore, readAfter] = [readerOf(before, op), readerOf(after, op)];
  for (let at = 2; at < patch.length && leaves.length < most; at += 2) {
    const [key, child] = [patch[at], patch[at + 1] as Patch | null];
    const below = { before: readBefore(key), after: readAfter(key) };
    if (child)
      leaves.push(...leavesOf({ ...below, patch: child }, most - leaves.length, [...keys, key]));
    else leaves.push({ ...below, keys: [...keys, key] });
  }
  return leaves.length > 0 ? leaves : [{ keys, patch, before, after }];
}
