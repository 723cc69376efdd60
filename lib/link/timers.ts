/** How long a set-up step may be late before it is reported as missing. It still works later. */
export const SET_UP_GRACE_MS = 3000;

/** `setTimeout` wraps around above this, and would fire at once. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** Starts a timer that does not keep the process alive, and returns what cancels it. */
export function startTimer(ms: number, run: () => void): () => void {
  const timer = setTimeout(run, Math.min(ms, LONGEST_DELAY_MS));
  (timer as Partial<NodeJS.Timeout>).unref?.();
  return () => clearTimeout(timer);
}

/** Runs once the current task is done. Unlike a timer, this is not slowed in a hidden window. */
export function inMicrotask(run: () => void): void {
  void Promise.resolve().then(run);
}
