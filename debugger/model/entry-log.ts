import type { Entry } from './entries';

/** The newest entries, and how many messages did not fit. It is replaced, never changed. */
export interface Log {
  /** What passed the router. */
  entries: readonly Entry[];
  /** What stores did. They are kept apart, so that they cannot push the traffic out. */
  steps: readonly Entry[];
  dropped: number;
}

export const NO_LOG: Log = { entries: [], steps: [], dropped: 0 };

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

/** Those with these ids that are still kept. */
export function findEntries({ entries, steps }: Log, ids: readonly number[] = []): Entry[] {
  return ids.flatMap((id) =>
    [entries, steps].flatMap((list) => {
      const entry = list[indexOfId(list, id)];
      return entry?.id === id ? entry : [];
    }),
  );
}

/** The rows of the timeline, in order. A fold has one, for the first of its entries that matches. */
export function rowsOf(
  { entries, steps, dropped }: Log,
  matches: (entry: Entry) => boolean,
): Entry[] {
  const shown = new Set<Entry[]>();
  const rows = entries.filter(
    (entry) =>
      matches(entry) &&
      (!entry.fold ||
        !!(entry.problem ?? entry.fate) ||
        (!shown.has(entry.fold) && shown.add(entry.fold))),
  );
  // Among dropped messages, a store's own actions would look like all that happened.
  const start = dropped > 0 ? indexOfId(steps, entries[0]?.id ?? 0) : 0;
  const own = steps.slice(start).filter(matches);
  // Two sorted runs, which the engine merges in one pass.
  return own.length === 0 ? rows : rows.concat(own).sort((a, b) => a.id - b.id);
}
