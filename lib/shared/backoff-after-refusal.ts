/**
 * When main refuses a write, all later pending writes were made on a state that never existed, and
 * must be rebased. If main refuses a whole burst, that would cost the square of the burst's length.
 *
 * So after a refusal the window starts slowly, as TCP does. It offers main one write, and then twice
 * as many after each success. It rebases the shown state only when enough writes have been settled to
 * pay for that: half as many as are still pending.
 */
export interface SlowStart {
  onRefusal(): void;
  /** How many pending writes to put in the next `redo`. Each call doubles the number. */
  nextBatchSize(): number;
  onStateShown(): void;
  /** Whether to put off rebasing the shown state. */
  isBackingOff(): boolean;
}

/** Up to this many pending writes are cheap enough to rebase together. */
const SMALL_QUEUE = 32;

export function createSlowStart(getPending: () => readonly { seq: number }[]): SlowStart {
  let batchSize = Infinity;
  /** The first write that was pending when the state was last shown. */
  let firstSeqWhenShown = 0;

  function isActive(): boolean {
    if (getPending().length <= SMALL_QUEUE) batchSize = Infinity;
    return batchSize < getPending().length;
  }

  return {
    onRefusal: () => void (batchSize = 1),
    nextBatchSize() {
      if (!isActive()) return Infinity;
      const size = batchSize;
      batchSize *= 2;
      return size;
    },
    onStateShown: () => void (firstSeqWhenShown = getPending()[0]?.seq ?? 0),
    isBackingOff() {
      if (!isActive()) return false;
      const settledSinceShown = getPending()[0]!.seq - firstSeqWhenShown;
      return 2 * settledSinceShown < getPending().length;
    },
  };
}
