import type { WriteDependency } from '../../link/protocol.js';

/** How far main has got with other replicas' writes, as far as one replica has heard. */
export interface Progress {
  /** Unless it `isLast`, main will tell of that writer's later writes unasked. */
  note(peer: number, writer: number, seq: number, isLast: boolean): void;
  /** Whether the write is known to be settled. If main may not tell by itself, it is asked. */
  has(peer: number, mark: WriteDependency): boolean;
  /** Nothing is lost by this: what is needed is asked for again. */
  forget(): void;
}

const MOST_WRITERS = 1000;

export function createProgress(ask: (peer: number, mark: WriteDependency) => void): Progress {
  const known = new Map<string, { seq: number; isLast: boolean }>();

  function note(peer: number, writer: number, seq: number, isLast: boolean): void {
    const key = `${peer} ${writer}`;
    if (known.size >= MOST_WRITERS && !known.has(key)) known.clear();
    known.set(key, { seq: Math.max(seq, known.get(key)?.seq ?? 0), isLast });
  }

  return {
    note,
    has(peer, mark) {
      const [, writer, seq] = mark;
      const entry = known.get(`${peer} ${writer}`);
      if (entry && entry.seq >= seq) return true;
      if (entry?.isLast === false) return false;
      note(peer, writer, 0, false);
      ask(peer, mark);
      return false;
    },
    forget: () => known.clear(),
  };
}
