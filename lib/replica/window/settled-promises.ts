import { CommError, type CommErrorPayload } from '../../errors.js';

/** The promises that `settled()` has returned. Each waits until main confirms a certain write. */
export interface SettledPromises {
  add(seq: number): Promise<void>;
  hasAnyUpTo(confirmedSeq: number): boolean;
  resolveUpTo(confirmedSeq: number): void;
  rejectAll(error: CommErrorPayload): void;
}

export function createSettledPromises(): SettledPromises {
  /** In the order of their `seq`. */
  const queue: { seq: number; resolve(): void; reject(error: CommError): void }[] = [];
  const hasAnyUpTo = (confirmedSeq: number): boolean =>
    queue.length > 0 && queue[0]!.seq <= confirmedSeq;

  return {
    add: (seq) => new Promise((resolve, reject) => queue.push({ seq, resolve, reject })),
    hasAnyUpTo,
    resolveUpTo(confirmedSeq) {
      while (hasAnyUpTo(confirmedSeq)) queue.shift()!.resolve();
    },
    rejectAll({ code, message }) {
      for (const { reject } of queue.splice(0)) reject(new CommError(code, message));
    },
  };
}
