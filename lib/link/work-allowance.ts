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
  /** Counts the work for one answer. `size` is the answer's length, if main has encoded one. */
  add(work: number, size?: number): void;
  /** Gives back the work for an answer that main no longer keeps up to date. */
  remove(work: number): void;
  isExceeded(): boolean;
}

/** Parsing a filter takes about this many times the work of encoding as many characters. */
export const PARSING_WORK = 16;

const FIXED_ALLOWANCE = 16 * MiB;
const TIMES_LARGEST = 8;
const REFILL_PER_SECOND = 4 * MiB;

export function createWorkAllowance(): WorkAllowance {
  let [total, largest] = [0, 0];
  return {
    // Only the size raises the allowance, because a window can make a filter's work as large as it likes.
    add(work, size = 0) {
      total += work;
      largest = Math.max(largest, size);
    },
    remove: (work) => void (total = Math.max(0, total - work)),
    isExceeded: () => total > FIXED_ALLOWANCE + TIMES_LARGEST * largest,
  };
}

/** An allowance for all the requests of a window that has a rate limit. It refills as time passes. */
export function createRefillingAllowance(): WorkAllowance {
  const allowance = createWorkAllowance();
  let refilledAt = performance.now();
  return {
    ...allowance,
    isExceeded() {
      const now = performance.now();
      allowance.remove(((now - refilledAt) / 1000) * REFILL_PER_SECOND);
      refilledAt = now;
      return allowance.isExceeded();
    },
  };
}

export const tooMuchWork = (): CommError =>
  new CommError(
    'LIMIT_EXCEEDED',
    `this restricted window has asked for more than ${FIXED_ALLOWANCE / MiB} MiB of state plus ${TIMES_LARGEST} times its largest snapshot; use fewer, or narrower, filters`,
  );
