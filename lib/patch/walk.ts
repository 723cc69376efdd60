/** Traverses a patch that `diff` made, together with the old and the new value. */
import { ABSENT } from '../values/container-kinds.js';
import { isList, itemAt, itemsOf, sizeOf } from '../values/lists.js';
import { read } from '../values/maps.js';
import { ENTRIES, ITEMS, RUNS, type Patch } from './format.js';

/** One node of a patch that `diff` made, with the value before and after that node is applied. */
export interface Difference {
  patch: Patch;
  before: unknown;
  after: unknown;
  /** The key or index of `before` in the old container, and of `after` in the new container. */
  from?: unknown;
  to?: unknown;
}

/**
 * The patch with each direct child node replaced by the result of `edit`. Returns the same patch if
 * no child changes.
 */
export function mapChildPatches(
  { patch, before, after }: Difference,
  edit: (difference: Difference) => Patch,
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
      const difference = { patch: child, before: readBefore(from), after: readAfter(to), from, to };
      const edited = edit(difference);
      if (edited !== child) (copy ??= patch.slice())[at + 1] = edited;
    }
  }
  return (copy as Patch | undefined) ?? patch;
}

export function forEachChildDifference(
  difference: Difference,
  visit: (difference: Difference) => void,
): void {
  mapChildPatches(difference, (child) => (visit(child), child.patch));
}

function readerOf(container: unknown, op: number): (key: unknown) => unknown {
  if (op === ENTRIES) return (key) => read(container, key);
  const list = isList(container) ? container : itemsOf(container);
  return (key) => {
    const index = key as number;
    return index >= 0 && index < sizeOf(list) ? itemAt(list, index) : ABSENT;
  };
}

/** A path that a patch changes, with its old and new value. A removed key has no `patch`. */
export interface ChangedPath extends Partial<Pick<Difference, 'patch'>> {
  keys: unknown[];
  before: unknown;
  after: unknown;
}

/**
 * The first `max` paths that a patch changes. A list whose items were moved or removed counts as
 * one change, at the path of the list.
 */
export function changedPathsOf(
  difference: Difference,
  max: number,
  keys: unknown[] = [],
): ChangedPath[] {
  const { patch, before, after } = difference;
  const [op, head] = patch;
  const isInPlace = op === ITEMS && (head === null || (head as number) > sizeOf(before as never));
  if (op !== ENTRIES && !isInPlace) return [{ keys, patch, before, after }];
  const leaves: ChangedPath[] = [];
  const [readBefore, readAfter] = [readerOf(before, op), readerOf(after, op)];
  for (let at = 2; at < patch.length && leaves.length < max; at += 2) {
    const [key, child] = [patch[at], patch[at + 1] as Patch | null];
    const below = { before: readBefore(key), after: readAfter(key) };
    if (child)
      leaves.push(
        ...changedPathsOf({ ...below, patch: child }, max - leaves.length, [...keys, key]),
      );
    else leaves.push({ ...below, keys: [...keys, key] });
  }
  return leaves.length > 0 ? leaves : [{ keys, patch, before, after }];
}
