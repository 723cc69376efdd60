/** redux-undo turns a slice into a history: `{ past: State[], present: State, future: State[] }`. */
import { ABSENT, isPlainObject, type PlainObject } from '../values/container-kinds.js';
import { estimateSize } from '../values/estimate-size.js';
import { read } from '../values/maps.js';

export const PRESENT = 'present';

export const STEP_LISTS: readonly string[] = ['past', 'future'];

/** A second reference to `present`. redux-undo compares the two at every action. */
export const LATEST = '_latestUnfiltered';

/** Whether the entry `key` of `history`, whose value is `steps`, is a list of past or future states. */
export const isStepList = (history: unknown, key: unknown, steps: unknown): steps is unknown[] =>
  STEP_LISTS.includes(key as string) && Array.isArray(steps) && read(history, PRESENT) !== ABSENT;

/** A history is large if its steps would be longer than this, with each written in full. */
const LARGE_HISTORY_SIZE = 32_000;

const isHistory = (value: unknown): value is PlainObject =>
  (value as PlainObject | null | undefined)?.[PRESENT] !== undefined && isPlainObject(value);

const stepListsOf = (history: PlainObject): unknown[][] =>
  STEP_LISTS.map((key) => history[key]).filter(Array.isArray);

/** How many of the steps of `after` are not among those of `before`. 0 unless both are histories. */
export function countNewSteps(before: unknown, after: unknown): number {
  if (!isHistory(after) || !isHistory(before)) return 0;
  const old = new Set(stepListsOf(before).flat());
  return stepListsOf(after)
    .flat()
    .filter((step) => !old.has(step)).length;
}

const largeHistories = new WeakMap<object, boolean>();

export function isLargeHistory(value: unknown): boolean {
  if (!isHistory(value)) return false;
  if (!largeHistories.has(value)) {
    const size = estimateSize(stepListsOf(value), LARGE_HISTORY_SIZE);
    largeHistories.set(value, size > LARGE_HISTORY_SIZE);
  }
  return largeHistories.get(value)!;
}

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
