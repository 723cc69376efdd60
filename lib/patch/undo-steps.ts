/**
 * Folds a large undo history for encoding: each of its steps becomes a patch to the next step.
 *
 * The steps share their rows, and the codec writes a shared row once. But each step has its own list of
 * all the rows, or its own copy of a text. So 600 edits of 20,000 rows would take 12 million references.
 *
 * In the folded history, `present` is whole. The last of `past` and the first of `future` are patches to
 * `present`, and each other step is a patch to its neighbour on that side. `null` means no change.
 */
import type { Folding } from '../codec/shared-references.js';
import { isLargeHistory, isStepList, PRESENT, STEP_LISTS } from '../libraries/redux-undo.js';
import { isObject, type PlainObject } from '../values/container-kinds.js';
import { apply } from './apply.js';
import { diffForSending } from './compact-for-sending.js';
import type { Patch } from './format.js';

/** The result of `fold` for each history, and the patch for each step by the step that it edits. */
const foldedHistories = new WeakMap<object, PlainObject>();
const patches = new WeakMap<object, WeakMap<object, Patch | null>>();

function patchBetween(base: unknown, step: unknown): Patch | null {
  if (!isObject(base) || !isObject(step)) return diffForSending(base, step) ?? null;
  const known = patches.get(step) ?? new WeakMap<object, Patch | null>();
  if (!known.has(base)) patches.set(step, known.set(base, diffForSending(base, step) ?? null));
  return known.get(base) as Patch | null;
}

/** Maps the steps in the order of their distance from `present`. `change` returns the new item and its step. */
function mapSteps(
  history: PlainObject,
  change: (item: unknown, base: unknown) => [item: unknown, step: unknown],
): PlainObject {
  const result = { ...history };
  for (const key of STEP_LISTS) {
    const items = history[key];
    if (!isStepList(history, key, items)) continue;
    const inOrder = (list: unknown[]): unknown[] =>
      key === 'past' ? [...list].reverse() : [...list];
    let base = history[PRESENT];
    const changed = inOrder(items).map((item) => {
      const [next, step] = change(item, base);
      base = step;
      return next;
    });
    result[key] = inOrder(changed);
  }
  return result;
}

export const UNDO_FOLDING: Folding = {
  fold(object) {
    if (!isLargeHistory(object)) return undefined;
    const toPatch = (step: unknown, base: unknown): [unknown, unknown] => [
      patchBetween(base, step),
      step,
    ];
    if (!foldedHistories.has(object)) foldedHistories.set(object, mapSteps(object, toPatch));
    return foldedHistories.get(object);
  },
  unfold(folded, onShared) {
    onShared?.(folded[PRESENT]);
    return mapSteps(folded, (patch, base) => {
      const step = patch === null ? base : apply(base, patch);
      onShared?.(step);
      return [step, step];
    });
  },
};
