import { startTimer } from '../link/timers.js';

/**
 * Decides when writers that lost a race make their writes again. Each is asked at once, and the
 * first answer wins, so one that hangs holds up no other. One that answers late time after time is
 * alive but slow: it gets a turn to itself, or it would never get through.
 */
export interface Turns<Writer> {
  /** Has a writer asked, unless it has been, or is waiting for a turn. */
  join(writer: Writer): void;
  /** Its answer came too late. If that was to an earlier question, the last one still stands. */
  lose(writer: Writer, isToLast: boolean): void;
  /** It has got through, or left, or must start afresh. */
  leave(writer: Writer): void;
  /** Whether another has the turn, so that nothing of this one's may count now. */
  isBarred(writer: Writer): boolean;
  /** Whether an answer is expected. */
  isOpen(): boolean;
  close(): void;
}

const LOSSES_FOR_A_TURN = 3;

/** How long an answer is expected at first. It doubles for one that was too slow. */
const PATIENCE_MS = 500;
const MOST_PATIENCE_MS = 8000;

/** @param onIdle is called when no more answers are expected. */
export function createTurns<Writer extends object>(
  ask: (writer: Writer) => void,
  onIdle: () => void,
): Turns<Writer> {
  /** Those that have been asked, each with what cancels its timer. */
  const asked = new Map<Writer, () => void>();
  const queue = new Set<Writer>();
  const losses = new WeakMap<Writer, number>();
  const patience = new WeakMap<Writer, number>();
  let holder: Writer | undefined;

  function invite(writer: Writer): void {
    const ms = patience.get(writer) ?? PATIENCE_MS;
    const giveUp = (): void => {
      patience.set(writer, Math.min(2 * ms, MOST_PATIENCE_MS));
      dismiss(writer);
    };
    asked.set(writer, startTimer(ms, giveUp));
    ask(writer);
  }

  function dismiss(writer: Writer): void {
    asked.get(writer)?.();
    asked.delete(writer);
    queue.delete(writer);
    if (writer === holder) pass();
    if (asked.size === 0) onIdle();
  }

  function pass(): void {
    [holder] = queue;
    if (!holder) return;
    queue.delete(holder);
    invite(holder);
  }

  function join(writer: Writer): void {
    if (asked.has(writer) || queue.has(writer)) return;
    if ((losses.get(writer) ?? 0) < LOSSES_FOR_A_TURN) return invite(writer);
    queue.add(writer);
    if (!holder) pass();
  }

  return {
    join,
    lose(writer, isToLast) {
      losses.set(writer, (losses.get(writer) ?? 0) + 1);
      if (isToLast) dismiss(writer);
      join(writer);
    },
    leave(writer) {
      losses.delete(writer);
      dismiss(writer);
    },
    isBarred: (writer) => !!holder && holder !== writer,
    isOpen: () => asked.size > 0,
    close() {
      queue.clear();
      [...asked.keys()].forEach(dismiss);
    },
  };
}
