/** redux-undo turns a slice into a history: `{ past: State[], present: State, future: State[] }`. */
import { ABSENT } from '../values/container-kinds.js';
import { read } from '../values/maps.js';

export const PRESENT = 'present';

export const STEP_LISTS: readonly string[] = ['past', 'future'];

/** A second reference to `present`. redux-undo compares the two at every action. */
export const LATEST = '_latestUnfiltered';

/** Whether the entry `key` of `history`, whose value is `steps`, is a list of past or future states. */
export const isStepList = (history: unknown, key: unknown, steps: unknown): steps is unknown[] =>
  STEP_LISTS.includes(key as string) && Array.isArray(steps) && read(history, PRESENT) !== ABSENT;

/** The keys that lead from a history to one of its states. `undefined` if it does not have that state. */
export function findStep(history: unknown, step: unknown): unknown[] | undefined {
  if (read(history, PRESENT) === step) return [PRESENT];
  for (const key of STEP_LISTS) {
    const steps = read(history, key);
    const index = Array.isArray(steps) ? steps.lastIndexOf(step) : -1;
    if (index >= 0) return [key, index];
  }
  return undefined;
}
