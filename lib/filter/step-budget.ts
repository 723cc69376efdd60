/** Limits the work that a filter's selectors may do for one state. */
import { CommError } from '../errors.js';

/**
 * Adds to the number of steps that the selectors have taken, and throws once they are over budget.
 */
export type CountSteps = (steps: number) => void;

const MAX_STEPS = 5_000_000;

/**
 * Creates the budget for one run of a filter. Only selectors need one, because their cost
 * multiplies: each key that a nested selector yields is looked up in every value reached so far.
 * All other work of a filter is bounded by the size of the state.
 */
export function createBudget(onSteps?: (steps: number) => void): CountSteps {
  let stepsLeft = MAX_STEPS;
  return (steps) => {
    onSteps?.(steps);
    stepsLeft -= steps;
    if (stepsLeft >= 0) return;
    const message = `the filter's selectors take more than ${MAX_STEPS} steps; narrow them`;
    throw new CommError('LIMIT_EXCEEDED', message);
  };
}
