/** Helpers for tests of streams. */
import { startPair } from './calls';

export const range = (count) => Array.from({ length: count }, (_, at) => at);

/** Reads a stream to its end. Gives the items, and the error that ended the loop, if any. */
export async function drain(stream) {
  const items = [];
  try {
    for await (const item of await stream) items.push(item);
    return { items };
  } catch (error) {
    return { items, error };
  }
}

/**
 * Handlers whose `count(limit, size)` yields numbers, or byte arrays of `size` that are filled with their
 * number. Each of `runs` tells how many items a call has yielded, and how it has `ended`.
 */
export function counting() {
  const runs = [];
  const handlers = {
    async *count(limit = Infinity, size = 0) {
      const run = { yielded: 0 };
      runs.push(run);
      try {
        while (run.yielded < limit) {
          const number = run.yielded++;
          yield size ? new Uint8Array(size).fill(number) : number;
        }
      } finally {
        run.ended = this.signal.reason?.code ?? 'complete';
      }
    },
  };
  return { handlers, runs };
}

export async function startCounting(options, more) {
  const { handlers, runs } = counting();
  return { ...(await startPair({ ...handlers, ...more }, options)), runs };
}
