import { inMicrotask } from '../timers.js';

const MAX_TOKENS = 200;

/**
 * A token bucket that limits how much is recorded in detail, so that recording barely slows a
 * burst. The returned function takes a token, or returns false if there is none. The bucket holds
 * 200 tokens, and refills at one per millisecond.
 */
export function createTokenBucket(): () => boolean {
  let tokens = MAX_TOKENS;
  let refilledAt = -Infinity;
  /**
   * Reading the clock for each action of a burst is too slow, so it is read at most once per tick.
   */
  let hasReadClock = false;

  return () => {
    if (tokens < 1 && !hasReadClock) {
      const now = performance.now();
      tokens = Math.min(tokens + now - refilledAt, MAX_TOKENS);
      refilledAt = now;
      hasReadClock = true;
      inMicrotask(() => (hasReadClock = false));
    }
    return tokens >= 1 && tokens-- > 0;
  };
}
