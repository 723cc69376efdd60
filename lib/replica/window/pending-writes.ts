import type { CommErrorPayload } from '../../errors.js';

export interface PendingWrite<Write> {
  seq: number;
  write: Write;
  /**
   * The encoded `write` message. It is `undefined` while the write is undecided: the replica does not
   * have main's state yet, and so cannot tell whether the write changes anything.
   */
  text: string | undefined;
}

/** The queue of a replica's writes that main has not confirmed. They are numbered from 1. */
export interface PendingWrites<Write> {
  readonly entries: readonly PendingWrite<Write>[];
  lastSeq(): number;
  confirmedSeq(): number;
  /** `change` is what main needs of the write, encoded. Without it, the write is undecided. */
  add(write: Write, change: string | undefined): PendingWrite<Write>;
  /** Encodes an undecided write. Without a `change`, the message only fills its place in the sequence. */
  decide(entry: PendingWrite<Write>, change: string | undefined): void;
  find(seq: number): PendingWrite<Write> | undefined;
  /** Replaces a write's change by the reason why it cannot be sent. False if there is no such write. */
  replaceWithError(seq: number, error: CommErrorPayload): boolean;
  /** Removes the writes up to `seq`, and returns how many those were. */
  confirm(seq: number): number;
}

export function createPendingWrites<Write>(name: string): PendingWrites<Write> {
  // Messages are put together as text, because the change is encoded already and this is a hot path.
  const prefix = `{"kind":"write","name":${JSON.stringify(name)},"seq":`;
  const entries: PendingWrite<Write>[] = [];
  let lastSeq = 0;

  const confirmedSeq = (): number => lastSeq - entries.length;
  const find = (seq: number): PendingWrite<Write> | undefined => entries[seq - confirmedSeq() - 1];

  function decide(entry: PendingWrite<Write>, change: string | undefined): void {
    entry.text = `${prefix}${entry.seq}${change === undefined ? '' : `,"change":${change}`}}`;
  }

  return {
    entries,
    lastSeq: () => lastSeq,
    confirmedSeq,
    add(write, change) {
      const entry = { seq: ++lastSeq, write, text: undefined };
      if (change !== undefined) decide(entry, change);
      entries.push(entry);
      return entry;
    },
    decide,
    find,
    replaceWithError(seq, error) {
      const entry = find(seq);
      if (entry) entry.text = `${prefix}${seq},"error":${JSON.stringify(error)}}`;
      return !!entry;
    },
    confirm: (seq) => entries.splice(0, seq - confirmedSeq()).length,
  };
}
