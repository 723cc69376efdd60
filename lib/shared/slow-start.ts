/**
 * Each refusal voids the writes behind it. If all of those ran again each time, a burst that main
 * refuses would cost the square of its length. So after a refusal only the next write is offered,
 * then twice as many with each success; and the rest are replayed once half as many have settled.
 */
export interface Pace {
  noteRefusal(): void;
  /** How many writes to offer now. */
  nextStride(): number;
  noteShown(): void;
  putsOffReplay(): boolean;
}

/** So few writes are always run together. */
const FEW = 32;

export function createPace(pending: () => readonly { seq: number }[]): Pace {
  let stride = Infinity;
  /** The first write that was unconfirmed when the state was last shown. */
  let shownFrom = 0;

  function isCautious(): boolean {
    if (pending().length <= FEW) stride = Infinity;
    return stride < pending().length;
  }

  return {
    noteRefusal: () => void (stride = 1),
    nextStride: () => (isCautious() ? (stride *= 2) / 2 : Infinity),
    noteShown: () => void (shownFrom = pending()[0]?.seq ?? 0),
    putsOffReplay: () => isCautious() && 2 * (pending()[0]!.seq - shownFrom) < pending().length,
  };
}
