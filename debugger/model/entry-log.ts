/** The lists of entries that the timeline shows, and look-ups in them. */
import type { Entry } from './entries';

/**
 * The newest entries, and how many older messages were dropped. A log is replaced, never mutated.
 */
export interface Log {
  /** Messages, joins, leaves and errors. */
  entries: readonly Entry[];
  /**
   * Reduced actions and shared writes. They have their own list and limit, so that a busy store
   * cannot push the messages out.
   */
  steps: readonly Entry[];
  dropped: number;
}

export const EMPTY_LOG: Log = { entries: [], steps: [], dropped: 0 };

/** The index of the entry with this id, or else of the first after it. */
export function indexOfId(entries: readonly Entry[], id: number): number {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (entries[middle]!.id < id) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The entries with these ids, except any that have been dropped. */
export function findEntries({ entries, steps }: Log, ids: readonly number[] = []): Entry[] {
  return ids.flatMap((id) =>
    [entries, steps].flatMap((list) => {
      const entry = list[indexOfId(list, id)];
      return entry?.id === id ? entry : [];
    }),
  );
}

/**
 * The rows of the timeline, in order. Merged entries get one row, for the first that matches. An
 * entry with a problem or a later outcome always gets its own row.
 */
export function rowsOf(
  { entries, steps, dropped }: Log,
  matches: (entry: Entry) => boolean,
): Entry[] {
  const shown = new Set<Entry[]>();
  const rows = entries.filter(
    (entry) =>
      matches(entry) &&
      (!entry.mergedEntries ||
        !!(entry.problem ?? entry.laterOutcome) ||
        (!shown.has(entry.mergedEntries) && shown.add(entry.mergedEntries))),
  );
  // Hide the steps from the period whose messages were dropped. Shown alone, they would suggest
  // that no messages were sent then.
  const start = dropped > 0 ? indexOfId(steps, entries[0]?.id ?? 0) : 0;
  const own = steps.slice(start).filter(matches);
  // Both lists are sorted already, so V8's sort merges them in one pass.
  return own.length === 0 ? rows : rows.concat(own).sort((a, b) => a.id - b.id);
}
