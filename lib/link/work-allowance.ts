/**
 * Limits the work that a restricted window can cause by asking for state.
 *
 * A request is short, and its answer is as large as what the window may read. So one small message
 * could ask for a large state a thousand times. The allowance is a fixed amount plus a few times the
 * largest answer, so that a state of any size can still be read.
 */
import { CommError } from '../errors.js';
import { MiB } from './limits.js';

/** Work is counted in characters that main encodes, and in the rows that a filter looks at. */
export interface WorkAllowance {
  /** Counts the work for one answer. */
  add(work: number): void;
  /** Gives back the work for an answer that main no longer keeps up to date. */
  remove(work: number): void;
  isExceeded(): boolean;
}

/** Parsing a filter takes about this many times the work of encoding as many characters. */
export const PARSING_WORK = 16;

const FIXED_ALLOWANCE = 16 * MiB;
const TIMES_LARGEST = 8;

export function createWorkAllowance(): WorkAllowance {
  let [total, largest] = [0, 0];
  return {
    add(work) {
      total += work;
      largest = Math.max(largest, work);
    },
    remove: (work) => void (total -= work),
    isExceeded: () => total > FIXED_ALLOWANCE + TIMES_LARGEST * largest,
  };
}

export const tooMuchWork = (): CommError =>
  new CommError(
    'LIMIT_EXCEEDED',
    'this restricted window has asked for the same data too many times over; use fewer, or narrower, filters',
  );
