/** Timer and microtask helpers that work in both Node and a page. */

/**
 * How long a set-up step, such as `startRouter()`, may be late before it is reported as missing.
 * The step still works if it comes later.
 */
export const SET_UP_GRACE_MS = 3000;

/** A longer delay overflows `setTimeout`, which then fires at once. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** Starts a timer that does not keep the process alive. Returns a function that cancels it. */
export function startTimer(ms: number, run: () => void): () => void {
  const timer = setTimeout(run, Math.min(ms, MAX_DELAY_MS));
  (timer as Partial<NodeJS.Timeout>).unref?.();
  return () => clearTimeout(timer);
}

/** Runs `run` in a microtask. Unlike a timer, a microtask is not throttled in a hidden window. */
export function inMicrotask(run: () => void): void {
  void Promise.resolve().then(run);
}
