import type { CommErrorPayload } from '../../errors.js';

export interface Entry<Write> {
  seq: number;
  write: Write;
  /** The message that carries it; `undefined` while it is undecided. */
  text: string | undefined;
}

/** A replica's writes that main has not confirmed. They are numbered from 1, one after another. */
export interface Pending<Write> {
  readonly entries: readonly Entry<Write>[];
  /** The number of the last write, and of the last that was confirmed. */
  last(): number;
  confirmed(): number;
  /** `change` is what main needs of it, encoded. */
  add(write: Write, change: string | undefined): Entry<Write>;
  /** Gives an undecided write its change, or makes it a blank. */
  decide(entry: Entry<Write>, change: string | undefined): void;
  find(seq: number): Entry<Write> | undefined;
  /** Has a write travel as the reason why it cannot. Says whether there is such a write. */
  spoil(seq: number, error: CommErrorPayload): boolean;
  /** Drops the writes up to `seq`, and says how many they were. */
  confirm(seq: number): number;
}

export function createPending<Write>(name: string): Pending<Write> {
  const prefix = `{"kind":"write","name":${JSON.stringify(name)},"seq":`;
  const entries: Entry<Write>[] = [];
  let last = 0;

  const confirmed = (): number => last - entries.length;
  const find = (seq: number): Entry<Write> | undefined => entries[seq - confirmed() - 1];

  function decide(entry: Entry<Write>, change: string | undefined): void {
    entry.text = `${prefix}${entry.seq}${change === undefined ? '' : `,"change":${change}`}}`;
  }

  return {
    entries,
    last: () => last,
    confirmed,
    add(write, change) {
      const entry = { seq: ++last, write, text: undefined };
      if (change !== undefined) decide(entry, change);
      entries.push(entry);
      return entry;
    },
    decide,
    find,
    spoil(seq, error) {
      const entry = find(seq);
      if (entry) entry.text = `${prefix}${seq},"error":${JSON.stringify(error)}}`;
      return !!entry;
    },
    confirm: (seq) => entries.splice(0, seq - confirmed()).length,
  };
}
