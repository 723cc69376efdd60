import { toPayload, type CommErrorPayload } from '../errors.js';
import { readBody, UndecodableMessage, writeStateMessage } from '../link/message-encoding.js';
import { joinMessages } from '../link/frames.js';
import type { Link } from '../link/types.js';
import type { Incoming } from '../replica/main/authority.js';
import type { Writer } from '../replica/main/writers.js';

/**
 * Keeps the writes that lost a race, in case their writer leaves before its turn. They are kept as
 * text, and no more than `holdBytes` for each writer.
 */
export interface Losers {
  keep(writer: Writer, write: Incoming): void;
  /** Puts these in the place of all that was kept. The first is the writer's next to be settled. */
  replace(writer: Writer, texts: string[]): void;
  /** Takes out all of a writer's unsettled writes. One with an `error` stands for those not kept. */
  take(writer: Writer): Incoming[];
}

/** What keeping a write costs besides its text, so that tiny ones have a bound too. */
const OVERHEAD = 32;

const NOT_KEPT: CommErrorPayload = {
  code: 'WRITE_LOST',
  message: 'it lost a race, and main could not keep it or those after it (holdBytes)',
};

export function createLosers(link: Link): Losers {
  const all = new WeakMap<Writer, { texts: string[]; size: number }>();

  function add(writer: Writer, seq: number, write: () => string): void {
    const kept = all.get(writer) ?? { texts: [], size: 0 };
    all.set(writer, kept);
    if (seq !== writer.confirmed + kept.texts.length + 1) return;
    const text = write();
    kept.size += text.length + OVERHEAD;
    if (kept.size <= link.limits.holdBytes) kept.texts.push(text);
  }

  return {
    keep(writer, { seq, change, error }) {
      try {
        if (!error)
          add(writer, seq, () =>
            writeStateMessage('replica', change as object, change, link.limits),
          );
      } catch {
        // It is not kept, which is reported if that comes to matter.
      }
    },
    replace(writer, texts) {
      all.delete(writer);
      texts.forEach((text, index) => add(writer, writer.confirmed + index + 1, () => text));
    },
    take(writer) {
      const { confirmed, received } = writer;
      const texts = all.get(writer)?.texts ?? [];
      all.delete(writer);
      const writes = texts.map((text, index) => readWrite(link, confirmed + index + 1, text));
      if (confirmed + texts.length < received) writes.push({ seq: received, error: NOT_KEPT });
      return writes;
    },
  };
}

/** The write whose change has this text. */
export function readWrite(link: Link, seq: number, text: string): Incoming {
  try {
    const [change] = readBody('replica', joinMessages([text]), link.limits);
    if (change instanceof UndecodableMessage) throw change.cause;
    return { seq, change };
  } catch (thrown) {
    return { seq, error: toPayload(thrown, 'INVALID_MESSAGE', 'main cannot read it: ') };
  }
}
