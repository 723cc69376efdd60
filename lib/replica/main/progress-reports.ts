/**
 * Tells replicas how far another replica's writes are settled, which they need for causal order. A
 * replica of the whole state learns most of that from the updates. A partial replica gets few updates,
 * so it asks about each write, and is answered as soon as that write is settled.
 */
import type { Link } from '../../link/types.js';
import { lastUnblockedWrite, type Writer } from './writers.js';

export interface ProgressReports {
  /** With `isLast`, the receivers must ask again about any later write. */
  send(to: number[], writer: Writer, isLast?: boolean): void;
  /** Answers `asker` when the writer's write `seq` is settled, or the writer has left. */
  sendWhenSettled(asker: number, writer: Writer, seq: number): void;
  /** Call this after each update has been sent. */
  sendDue(): void;
}

export function createProgressReports(link: Link, name: string): ProgressReports {
  /** For each writer: the write that each asking peer waits for. */
  const waiting = new Map<Writer, Map<number, number>>();

  function send(to: number[], writer: Writer, isLast = writer.hasLeft): void {
    if (to.length === 0) return;
    const [peer, seq] = [writer.sender.id, lastUnblockedWrite(writer)];
    link.send(to, 'replica', { kind: 'settled', name, peer, writer: writer.token, seq, isLast });
  }

  function sendDue(): void {
    for (const [writer, askers] of waiting) {
      for (const [asker, seq] of askers) {
        if (!writer.hasLeft && lastUnblockedWrite(writer) < seq) continue;
        askers.delete(asker);
        send([asker], writer, true);
      }
      if (askers.size === 0) waiting.delete(writer);
    }
  }

  return {
    send,
    sendWhenSettled(asker, writer, seq) {
      waiting.set(writer, (waiting.get(writer) ?? new Map()).set(asker, seq));
      sendDue();
    },
    sendDue,
  };
}
