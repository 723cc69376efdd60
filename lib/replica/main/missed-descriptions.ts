import type { Writer } from './writers.js';

/** The notes that a page misses between taking a state on its first line and starting to follow it. */
export interface LateNotes {
  /** A page has taken the state. */
  expect(): void;
  add(revision: number, note: string, by: number): void;
  /** Those of others' writes since the revision that a writer has. */
  missedBy(writer: Writer): string[];
}

/** How many are kept after a page has taken the state. It follows within moments, or never. */
const KEPT = 10_000;

export function createLateNotes(): LateNotes {
  let notes: { revision: number; note: string; by: number }[] = [];
  let wanted = 0;

  return {
    expect: () => void (wanted = KEPT),
    add(revision, note, by) {
      if (wanted === 0) return;
      notes.push({ revision, note, by });
      if (--wanted === 0) notes = [];
      else if (notes.length === 2 * KEPT) notes.splice(0, KEPT);
    },
    missedBy: ({ have = Infinity, token }) =>
      notes.filter(({ revision, by }) => revision > have && by !== token).map(({ note }) => note),
  };
}
