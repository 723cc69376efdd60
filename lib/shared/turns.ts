import { after } from '../link/timers.js';

/** Gives writers that lost a race a turn each, in order, so that even a slow one gets through. */
export interface Turns<Writer> {
  /** Puts a writer in the queue, unless it is there or has the turn. */
  join(writer: Writer): void;
  /** Takes a writer out of the queue, and passes the turn on if it had it. */
  leave(writer: Writer): void;
  close(): void;
}

/** How long the others wait for a holder at first. It doubles for one that was too slow. */
const PATIENCE_MS = 500;
const MOST_PATIENCE_MS = 8000;

/** @param onTurn is called with each new holder, and with `undefined` when the queue is empty. */
export function createTurns<Writer extends object>(
  onTurn: (holder: Writer | undefined) => void,
): Turns<Writer> {
  const queue = new Set<Writer>();
  const patience = new WeakMap<Writer, number>();
  let holder: Writer | undefined;
  let cancelTimer: (() => void) | undefined;

  function pass(): void {
    cancelTimer?.();
    const [next] = queue;
    holder = next;
    if (next) {
      queue.delete(next);
      const ms = patience.get(next) ?? PATIENCE_MS;
      cancelTimer = after(ms, () => {
        patience.set(next, Math.min(2 * ms, MOST_PATIENCE_MS));
        pass();
      });
    }
    onTurn(next);
  }

  return {
    join(writer) {
      if (writer !== holder) queue.add(writer);
      if (!holder) pass();
    },
    leave(writer) {
      queue.delete(writer);
      if (writer === holder) pass();
    },
    close() {
      queue.clear();
      pass();
    },
  };
}
