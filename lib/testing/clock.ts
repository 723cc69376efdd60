/** The timers behind `network.delay()` and `network.settle()`. */

// Fake timers replace the globals of these names, but not these module exports.
import { performance as realPerformance } from 'node:perf_hooks';
import { setImmediate as realImmediate, setTimeout as realTimeout } from 'node:timers';
import { advanceBackgroundTasks } from '../link/background.js';

/**
 * Times the delays of a test network. A delay ends when enough fake time or enough real time has
 * passed, whichever comes first.
 */
export interface Clock {
  /** Calls `run` after `ms`. Returns a function that cancels it. */
  after(ms: number, run: () => void): () => void;
  /** Resolves when no microtask, no delay and no background task is left. */
  idle(): Promise<void>;
}

export function createClock(): Clock {
  const delays = new Set<{ due: number; end(): void }>();

  return {
    after(ms, run) {
      const cancel = (): void => {
        clearTimeout(timer);
        delays.delete(delay);
      };
      const end = (): void => {
        if (!delays.has(delay)) return;
        cancel();
        run();
      };
      const delay = { due: realPerformance.now() + ms, end };
      const timer = setTimeout(end, ms);
      delays.add(delay);
      return cancel;
    },

    async idle() {
      do {
        // A new task starts only once the microtask queue is empty, however long its chains were.
        await new Promise((resolve) => realImmediate(resolve));
        while (delays.size > 0) {
          for (const { due, end } of [...delays]) if (due <= realPerformance.now()) end();
          await new Promise((resolve) => realTimeout(resolve, 1));
        }
      } while (advanceBackgroundTasks());
    },
  };
}
