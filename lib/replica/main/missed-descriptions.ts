/**
 * A page with `immediate` reads a shared store during its synchronous start-up, and opens its replica
 * a moment later. Its listeners must still get the description of each write that was made between.
 */
import type { Writer } from './writers.js';

export interface MissedDescriptions {
  /** A page has read the state. Starts to collect descriptions. */
  startCollecting(): void;
  add(revision: number, description: string, author: number): void;
  /** The descriptions of other writers' writes since this writer's start-up. */
  missedBy(writer: Writer): string[];
}

/** Collecting stops after this many. A page opens its replica within moments, or never. */
const MAX_COLLECTED = 10_000;

export function createMissedDescriptions(): MissedDescriptions {
  let collected: { revision: number; description: string; author: number }[] = [];
  let remaining = 0;

  return {
    startCollecting: () => void (remaining = MAX_COLLECTED),
    add(revision, description, author) {
      if (remaining === 0) return;
      collected.push({ revision, description, author });
      if (--remaining === 0) collected = [];
      else if (collected.length === 2 * MAX_COLLECTED) collected.splice(0, MAX_COLLECTED);
    },
    missedBy: ({ startUpRevision = Infinity, token }) =>
      collected
        .filter(({ revision, author }) => revision > startUpRevision && author !== token)
        .map(({ description }) => description),
  };
}
