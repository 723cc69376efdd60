/** Collects what has happened in main since the last update, and puts it into the next update. */
import { MAIN_WRITER, type Update } from '../../link/protocol.js';
import type { Writer } from './writers.js';

export interface NextUpdate {
  /** The writer's `confirmed` has moved on by a write with this outcome. */
  addSettled(writer: Writer, outcome: 'applied' | 'skipped'): void;
  /**
   * The state has changed. Without an author, the change is main's own.
   *
   * @param wasAnnounced is true if all other replicas of the whole state were sent it as an event.
   */
  addChange(author: Writer | undefined, wasAnnounced: boolean): void;
  /** Returns the update, without its patch, and starts on the next one. */
  finish(fields: Pick<Update, 'revision' | 'note' | 'by'>): CollectedUpdate;
}

export interface CollectedUpdate {
  update: Update;
  /** The authors of all its changes, for the partial replicas, which get no events. */
  authors: number[];
}

/** A departed writer's changes count as main's, so that it rebases too if it comes back. */
const tokenOf = (writer: Writer | undefined): number =>
  writer && !writer.hasLeft ? writer.token : MAIN_WRITER;

export function createNextUpdate(): NextUpdate {
  const settled = new Set<Writer>();
  const skipped = new Set<Writer>();
  const authors = new Set<Writer | undefined>();
  const unannounced = new Set<Writer | undefined>();

  return {
    addSettled(writer, outcome) {
      settled.add(writer);
      if (outcome === 'skipped') skipped.add(writer);
    },
    addChange(author, wasAnnounced) {
      authors.add(author);
      if (!wasAnnounced) unannounced.add(author);
    },
    finish(fields) {
      const update: Update = { ...fields, confirmed: [] };
      for (const writer of settled) {
        if (writer.hasLeft) continue;
        update.confirmed.push([writer.sender.id, writer.confirmed, writer.token]);
        if (skipped.has(writer)) (update.skipped ??= []).push(writer.token);
      }
      if (unannounced.size > 0) update.changedBy = [...unannounced].map(tokenOf);
      const collected = { update, authors: [...authors].map(tokenOf) };
      for (const set of [settled, skipped, authors, unannounced]) set.clear();
      return collected;
    },
  };
}

/** The update for some partial replicas. It names no other writer: their changes count as main's. */
export function limitUpdateTo(writers: Writer[], { update, authors }: CollectedUpdate): Update {
  const isOwn = (token: number): boolean => writers.some((writer) => writer.token === token);
  const skipped = update.skipped?.filter(isOwn);
  return {
    revision: update.revision,
    confirmed: update.confirmed.filter(([, , token]) => isOwn(token)),
    ...(skipped?.length && { skipped }),
    changedBy: [...new Set(authors.map((token) => (isOwn(token) ? token : MAIN_WRITER)))],
  };
}
