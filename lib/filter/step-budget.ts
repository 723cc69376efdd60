import { CommError } from '../errors.js';

/** Counts the steps that the selectors of one run take, and stops the run if they are too many. */
export type Spend = (steps: number) => void;

const MAX_STEPS = 5_000_000;

/**
 * Selectors multiply: each nested one runs for every value of the one around it. All other work of
 * a filter is bounded by the size of the state.
 */
export function createBudget(): Spend {
  let left = MAX_STEPS;
  return (steps) => {
    left -= steps;
    if (left >= 0) return;
    const message = `the filter's selectors take more than ${MAX_STEPS} steps; narrow them`;
    throw new CommError('LIMIT_EXCEEDED', message);
  };
}
