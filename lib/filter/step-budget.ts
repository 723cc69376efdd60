/** Limits the work that a filter's selectors may do for one state. */
import { CommError } from '../errors.js';

/**
 * Adds to the number of steps that the selectors have taken, and throws once they are over budget.
 */
export type CountSteps = (steps: number) => void;

/** Creates the budget for one run of a filter. `countWork` is told of the steps as they are taken. */
export type CreateBudget = (countWork?: (work: number) => void) => CountSteps;

const budgetOf =
  (maxSteps: number, workPerStep: number): CreateBudget =>
  (countWork) => {
    let stepsLeft = maxSteps;
    return (steps) => {
      countWork?.(Math.min(steps, stepsLeft) * workPerStep);
      stepsLeft -= steps;
      if (stepsLeft >= 0) return;
      const message = `the filter's selectors take more than ${maxSteps} steps; narrow them`;
      throw new CommError('LIMIT_EXCEEDED', message);
    };
  };

/**
 * Only selectors need a budget, because their cost multiplies: each key that a nested selector
 * yields is looked up in every value reached so far. All other work of a filter is bounded by the
 * size of the state.
 */
export const createBudget = budgetOf(5_000_000, 1);

/** For a filter that a restricted window has written. A step keeps about 32 bytes in memory. */
export const createRestrictedBudget = budgetOf(500_000, 32);
