/** Collects what has happened in main since the last update, and puts it into the next update. */
import { MAIN_WRITER, type Update } from '../../link/protocol.js';
import type { Writer } from './writers.js';

export interface NextUpdate {
  /** The writer's `confirmed` has moved on by a write with this outcome. */
  addSettled(writer: Writer, outcome: 'applied' | 'skipped'): void;
  /** A change that some replica was not sent as an event. Without an author, it is main's own. */
  addUnannouncedChange(author: Writer | undefined): void;
  /** Returns the fields of the update, and starts on the next one. */
  finish(): Pick<Update, 'confirmed' | 'skipped' | 'changedBy'>;
}

/** A departed writer's changes count as main's, so that it rebases too if it comes back. */
const tokenOf = (writer: Writer | undefined): number =>
  writer && !writer.hasLeft ? writer.token : MAIN_WRITER;

export function createNextUpdate(): NextUpdate {
  const settled = new Set<Writer>();
  const skipped = new Set<Writer>();
  const authors = new Set<Writer | undefined>();

  return {
    addSettled(writer, outcome) {
      settled.add(writer);
      if (outcome === 'skipped') skipped.add(writer);
    },
    addUnannouncedChange: (author) => void authors.add(author),
    finish() {
      const fields: ReturnType<NextUpdate['finish']> = { confirmed: [] };
      for (const writer of settled) {
        if (writer.hasLeft) continue;
        fields.confirmed.push([writer.sender.id, writer.confirmed, writer.token]);
        if (skipped.has(writer)) (fields.skipped ??= []).push(writer.token);
      }
      if (authors.size > 0) fields.changedBy = [...authors].map(tokenOf);
      settled.clear();
      skipped.clear();
      authors.clear();
      return fields;
    },
  };
}
