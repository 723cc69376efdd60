/** A set of the ids of synced actions. It forgets the oldest, so that its memory is limited. */
export interface RecentIds {
  add(id: number): void;
  has(id: number): boolean;
}

/** At least this many of the latest ids are remembered, and at most twice as many. */
const GENERATION_SIZE = 20_000;

export function createRecentIds(): RecentIds {
  let older = new Set<number>();
  let newer = new Set<number>();
  return {
    add(id) {
      if (newer.size >= GENERATION_SIZE) [older, newer] = [newer, new Set()];
      newer.add(id);
    },
    has: (id) => newer.has(id) || older.has(id),
  };
}
