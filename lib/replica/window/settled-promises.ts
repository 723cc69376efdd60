import { CommError, type CommErrorPayload } from '../../errors.js';

/** Promises that each wait for a replica's writes up to some number. */
export interface Waits {
  add(seq: number): Promise<void>;
  /** Whether any ends at this write, or before. */
  isDue(confirmed: number): boolean;
  resolve(confirmed: number): void;
  rejectAll(error: CommErrorPayload): void;
}

export function createWaits(): Waits {
  const waits: { seq: number; resolve(): void; reject(error: CommError): void }[] = [];
  const isDue = (confirmed: number): boolean => waits.length > 0 && waits[0]!.seq <= confirmed;

  return {
    add: (seq) => new Promise((resolve, reject) => waits.push({ seq, resolve, reject })),
    isDue,
    resolve(confirmed) {
      while (isDue(confirmed)) waits.shift()!.resolve();
    },
    rejectAll({ code, message }) {
      for (const { reject } of waits.splice(0)) reject(new CommError(code, message));
    },
  };
}
