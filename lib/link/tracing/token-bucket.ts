import { inMicrotask } from '../timers.js';

const MOST = 200;

/**
 * Returns what says whether one more thing may be recorded in detail: about 200 at once, and one a
 * millisecond after that. So a burst costs the recording next to nothing.
 */
export function createTokenBucket(): () => boolean {
  let left = MOST;
  let refilledAt = -Infinity;
  /** Even the clock is too slow to read for each action of a burst. */
  let hasLooked = false;

  return () => {
    if (left < 1 && !hasLooked) {
      const now = performance.now();
      left = Math.min(left + now - refilledAt, MOST);
      refilledAt = now;
      hasLooked = true;
      inMicrotask(() => (hasLooked = false));
    }
    return left >= 1 && left-- > 0;
  };
}
