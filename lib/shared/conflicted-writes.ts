import { toPayload, type CommErrorPayload } from '../errors.js';
import { readBody, trustIn, UndecodableMessage } from '../link/message-encoding.js';
import { writeStateMessage } from '../link/state-encoding.js';
import { joinMessages } from '../link/frames.js';
import type { Link } from '../link/types.js';
import type { IncomingWrite } from '../replica/main/authority.js';
import type { Writer } from '../replica/main/writers.js';

/**
 * The writes that conflicted and are waiting for their window to rebase them. Main stores them in
 * case the window closes first. They are stored as text, up to `holdBytes` for each writer.
 */
export interface ConflictedWrites {
  add(writer: Writer, write: IncomingWrite): void;
  /** Replaces all that is stored for the writer. The first text is its next write to be settled. */
  replaceAll(writer: Writer, texts: string[]): void;
  /** Removes and returns the writer's writes. A last one with an `error` stands for all that did not fit. */
  removeAll(writer: Writer): IncomingWrite[];
}

/** Counted for each write on top of its text, so that the number of tiny writes is limited too. */
const OVERHEAD = 32;

const NOT_STORED: CommErrorPayload = {
  code: 'WRITE_LOST',
  message: 'it conflicted, and main had not stored it or the writes after it (see holdBytes)',
};

export function createConflictedWrites(link: Link): ConflictedWrites {
  const all = new WeakMap<Writer, { texts: string[]; size: number }>();

  function store(writer: Writer, seq: number, write: () => string): void {
    const stored = all.get(writer) ?? { texts: [], size: 0 };
    all.set(writer, stored);
    if (seq !== writer.confirmed + stored.texts.length + 1) return;
    const text = write();
    stored.size += text.length + OVERHEAD;
    if (stored.size <= link.limits.holdBytes) stored.texts.push(text);
  }

  return {
    add(writer, { seq, change, error }) {
      // The text will be read with the limits of a page.
      const limits = { ...link.limits, isMain: false };
      try {
        if (!error)
          store(writer, seq, () => writeStateMessage('replica', change as object, change, limits));
      } catch {
        // The write is not stored. That is reported only if the window closes before it rebases.
      }
    },
    replaceAll(writer, texts) {
      all.delete(writer);
      texts.forEach((text, index) => store(writer, writer.confirmed + index + 1, () => text));
    },
    removeAll(writer) {
      const { confirmed, lastHandled: received } = writer;
      const texts = all.get(writer)?.texts ?? [];
      all.delete(writer);
      const writes = texts.map((text, index) =>
        decodeWrite(link, writer, confirmed + index + 1, text),
      );
      if (confirmed + texts.length < received) writes.push({ seq: received, error: NOT_STORED });
      return writes;
    },
  };
}

/** Decodes a change. If that fails, the write has an `error`, and will be refused. */
export function decodeWrite(
  link: Link,
  { sender }: Writer,
  seq: number,
  text: string,
): IncomingWrite {
  try {
    const [change] = readBody('replica', joinMessages([text]), link.limits, trustIn(link, sender));
    if (change instanceof UndecodableMessage) throw change.cause;
    return { seq, change };
  } catch (thrown) {
    return { seq, error: toPayload(thrown, 'INVALID_MESSAGE', 'main cannot read it: ') };
  }
}
