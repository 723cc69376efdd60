import { startTimer } from '../link/timers.js';

/**
 * Decides when writers with conflicting writes are asked to rebase. Normally each is asked at once,
 * and the first answer wins, so a window that hangs holds up no other. But a window that is merely
 * slow would lose every time. After a few losses it gets an exclusive turn.
 */
export interface RetryScheduler<Writer> {
  /** Sends `retry`, unless the writer has been asked already or is queued for an exclusive turn. */
  schedule(writer: Writer): void;
  /** The writer's answer came too late. If that answered an older request, the latest still stands. */
  recordLoss(writer: Writer, answeredLatestRequest: boolean): void;
  /** The writer has succeeded, or has left, or must start again. */
  remove(writer: Writer): void;
  /** Whether another writer has an exclusive turn. No write of this writer may be applied then. */
  isBlocked(writer: Writer): boolean;
  isAwaitingAnswer(): boolean;
  close(): void;
}

const LOSSES_FOR_EXCLUSIVE_TURN = 3;

/** How long main waits for an answer. The time doubles for a writer each time that it runs out. */
const FIRST_TIMEOUT_MS = 500;
const MAX_TIMEOUT_MS = 8000;

/** @param onIdle is called when no more answers are awaited. */
export function createRetryScheduler<Writer extends object>(
  sendRetry: (writer: Writer) => void,
  onIdle: () => void,
): RetryScheduler<Writer> {
  /** The writers that have been asked, each with the function that cancels its timeout. */
  const asked = new Map<Writer, () => void>();
  const exclusiveQueue = new Set<Writer>();
  let exclusiveWriter: Writer | undefined;
  const losses = new WeakMap<Writer, number>();
  const timeouts = new WeakMap<Writer, number>();

  function ask(writer: Writer): void {
    const ms = timeouts.get(writer) ?? FIRST_TIMEOUT_MS;
    const onTimeout = (): void => {
      timeouts.set(writer, Math.min(2 * ms, MAX_TIMEOUT_MS));
      stopWaitingFor(writer);
    };
    asked.set(writer, startTimer(ms, onTimeout));
    sendRetry(writer);
  }

  function stopWaitingFor(writer: Writer): void {
    asked.get(writer)?.();
    asked.delete(writer);
    exclusiveQueue.delete(writer);
    if (writer === exclusiveWriter) startNextTurn();
    if (asked.size === 0) onIdle();
  }

  function startNextTurn(): void {
    [exclusiveWriter] = exclusiveQueue;
    if (!exclusiveWriter) return;
    exclusiveQueue.delete(exclusiveWriter);
    ask(exclusiveWriter);
  }

  function schedule(writer: Writer): void {
    if (asked.has(writer) || exclusiveQueue.has(writer)) return;
    if ((losses.get(writer) ?? 0) < LOSSES_FOR_EXCLUSIVE_TURN) return ask(writer);
    exclusiveQueue.add(writer);
    if (!exclusiveWriter) startNextTurn();
  }

  return {
    schedule,
    recordLoss(writer, answeredLatestRequest) {
      losses.set(writer, (losses.get(writer) ?? 0) + 1);
      if (answeredLatestRequest) stopWaitingFor(writer);
      schedule(writer);
    },
    remove(writer) {
      losses.delete(writer);
      stopWaitingFor(writer);
    },
    isBlocked: (writer) => !!exclusiveWriter && exclusiveWriter !== writer,
    isAwaitingAnswer: () => asked.size > 0,
    close() {
      exclusiveQueue.clear();
      [...asked.keys()].forEach(stopWaitingFor);
    },
  };
}
