/**
 * Finds out where the new steps of an undo history come from. A plain diff would send such a step in
 * full, or as an edit of the oldest step, which the history has just dropped.
 */
import { findStep, isStepList, PRESENT } from '../libraries/redux-undo.js';
import { childAt } from '../values/children.js';
import { estimateSize } from '../values/estimate-size.js';
import { diff } from './diff.js';
import { REPLACE } from './format.js';
import { spliceBetween } from './splice-text-and-bytes.js';
import { forEachChildDifference, type Difference } from './walk.js';

export interface NewSteps {
  /** The changes of `past` and `future`. */
  lists: Difference[];
  /** The steps that the old history had in another place, each with its keys there. */
  moved: [step: unknown, keys: unknown[]][];
  /** The other new steps, each as an edit of the old `present`. */
  edited: Difference[];
}

/** The history is sent whole if its edits add up to this size, and to this many times that of `present`. */
const MIN_EDITS_SIZE = 1_000_000;
const MAX_EDITS_RATIO = 3;

/** About how long the patch will be, once it has been compacted. */
function sizeOfEdit(difference: Difference): number {
  const { patch, before, after } = difference;
  if (patch[0] === REPLACE)
    return estimateSize(spliceBetween(before, after) ?? after, Infinity, skipRepeats());
  let size = 8 * patch.length;
  forEachChildDifference(difference, (child) => (size += sizeOfEdit(child)));
  return size;
}

function skipRepeats(): (part: unknown) => boolean {
  const seen = new Set<unknown>();
  return (part) => seen.size === seen.add(part).size;
}

/** Returns `undefined` if the steps have so little in common with the old history that it is of no use. */
export function findNewSteps(history: Difference): NewSteps | undefined {
  const found: NewSteps = { lists: [], moved: [], edited: [] };
  const before = childAt(history.before, PRESENT);
  let size = 0;
  let maxSize: number | undefined;

  function addIfMoved(step: unknown): boolean {
    const keys = findStep(history.before, step);
    return !!keys && found.moved.push([step, keys]) > 0;
  }

  function add({ after }: Difference): void {
    if (size > (maxSize ?? Infinity) || addIfMoved(after)) return;
    const patch = diff(before, after) ?? [REPLACE, after];
    found.edited.push({ patch, before, after });
    if (found.edited.length > 1) size += sizeOfEdit({ patch, before, after });
    if (size > MIN_EDITS_SIZE && found.edited.length > MAX_EDITS_RATIO)
      maxSize ??=
        MAX_EDITS_RATIO * estimateSize(childAt(history.after, PRESENT), Infinity, skipRepeats());
  }

  forEachChildDifference(history, (child) => {
    if (child.from === PRESENT) addIfMoved(child.after);
    if (child.patch[0] === REPLACE || !isStepList(history.before, child.from, child.before)) return;
    found.lists.push(child);
    forEachChildDifference(child, add);
  });
  return size > (maxSize ?? Infinity) ? undefined : found;
}
