import type { WriteDependency } from '../../link/protocol.js';

/**
 * How far main has settled the writes of other replicas, as far as this replica knows. Causal order
 * needs this: a message from another window waits until that window's earlier writes are settled.
 */
export interface OtherWritersProgress {
  /** With `mustAskAgain`, main will say nothing of that writer's later writes by itself. */
  record(peer: number, writer: number, seq: number, mustAskAgain: boolean): void;
  /** Whether the write is known to be settled. Asks main, if no update is sure to say so. */
  isSettled(peer: number, dependency: WriteDependency): boolean;
  /** Safe at any time, because `isSettled` asks main for what it does not know. */
  clear(): void;
}

const MAX_WRITERS = 1000;

export function createOtherWritersProgress(
  askMain: (peer: number, dependency: WriteDependency) => void,
  hasLeft: (peer: number) => boolean,
): OtherWritersProgress {
  const known = new Map<string, { seq: number; mustAskAgain: boolean }>();

  function record(peer: number, writer: number, seq: number, mustAskAgain: boolean): void {
    const key = `${peer} ${writer}`;
    if (known.size >= MAX_WRITERS && !known.has(key)) known.clear();
    known.set(key, { seq: Math.max(seq, known.get(key)?.seq ?? 0), mustAskAgain });
  }

  return {
    // Main's report on a window's writes can arrive after that window has left. Main sends no
    // further reports about that window unless it is asked.
    record: (peer, writer, seq, mustAskAgain) =>
      record(peer, writer, seq, mustAskAgain || hasLeft(peer)),
    isSettled(peer, dependency) {
      const [, writer, seq] = dependency;
      const entry = known.get(`${peer} ${writer}`);
      if (entry && entry.seq >= seq) return true;
      if (entry?.mustAskAgain === false) return false;
      // The entry keeps the same question from being asked twice.
      record(peer, writer, 0, false);
      askMain(peer, dependency);
      return false;
    },
    clear: () => known.clear(),
  };
}
