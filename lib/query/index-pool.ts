/** The indexes of one store. Queries that need the same index share it, whichever window they are for. */
import { inMicrotask, startTimer } from '../link/timers.js';
import type { IndexSpec } from './index-plan.js';
import { createRowIndex, type RowIndex } from './row-index.js';

/**
 * The state that a query runs on: the store's own, or what a restricted window may read of it. A hidden
 * row or field never reaches an index, and so can have no effect on the query.
 */
export interface Scope {
  /** Equal for equal states. */
  key: string;
  read(): unknown;
  /** Set if that state still has the hidden rows and fields. Returns a row without them, or `ABSENT`. */
  seeRow?(row: unknown): unknown;
}

export interface ScopeLease {
  /** The state of the first scope with this key, so that all its queries see the same versions. */
  read(): unknown;
  release(): void;
}

export interface IndexLease {
  index: RowIndex;
  release(): void;
}

export interface IndexPool {
  /** The store's whole state. */
  whole: Scope;
  leaseScope(scope: Scope): ScopeLease;
  leaseIndex(
    scope: Scope,
    path: readonly string[],
    spec: IndexSpec,
    onBuilt: () => void,
  ): IndexLease;
}

/** An index is kept for a while after its last query, because the user often comes back to it. */
const KEEP_UNUSED_MS = 60_000;
const MAX_UNUSED = 8;

interface Entry {
  index: RowIndex;
  scope: ScopeLease;
  leases: Set<{ onBuilt(): void }>;
}

export const indexKeyOf = (scope: Scope, path: readonly string[], spec: IndexSpec): string =>
  JSON.stringify([path, spec.key]) + scope.key;

export function createIndexPool(getState: () => unknown): IndexPool {
  const scopes = new Map<string, { read(): unknown; leases: number }>();
  const entries = new Map<string, Entry>();
  /** The indexes that have no lease, oldest first, each with the function that cancels its timer. */
  const unused = new Map<string, () => void>();

  function leaseScope({ key, read }: Scope): ScopeLease {
    const shared = scopes.get(key) ?? { read, leases: 0 };
    scopes.set(key, shared);
    shared.leases++;
    return { read: shared.read, release: () => void (--shared.leases === 0 && scopes.delete(key)) };
  }

  function keep(key: string): void {
    unused.get(key)?.();
    unused.delete(key);
  }

  function drop(key: string): void {
    const { index, scope } = entries.get(key)!;
    keep(key);
    entries.delete(key);
    index.close();
    scope.release();
  }

  /** A build that nobody waits for is ended, as when the user types the next letter of a search. */
  function retire(key: string): void {
    const entry = entries.get(key);
    if (!entry || entry.leases.size > 0 || unused.has(key)) return;
    if (!entry.index.isBuilt()) return drop(key);
    unused.set(
      key,
      startTimer(KEEP_UNUSED_MS, () => drop(key)),
    );
    if (unused.size > MAX_UNUSED) drop(unused.keys().next().value!);
  }

  function createEntry(scope: Scope, spec: IndexSpec): Entry {
    const leases: Entry['leases'] = new Set();
    const onBuilt = (): void =>
      new Set([...leases].map((lease) => lease.onBuilt)).forEach((call) => call());
    return { index: createRowIndex(spec, { onBuilt }), scope: leaseScope(scope), leases };
  }

  return {
    whole: { key: '', read: getState },
    leaseScope,
    leaseIndex(scope, path, spec, onBuilt) {
      const key = indexKeyOf(scope, path, spec);
      const entry = entries.get(key) ?? createEntry(scope, spec);
      const lease = { onBuilt };
      entries.set(key, entry);
      entry.leases.add(lease);
      keep(key);
      return {
        index: entry.index,
        release() {
          entry.leases.delete(lease);
          // The query that takes this one's place may need the same index.
          inMicrotask(() => retire(key));
        },
      };
    },
  };
}
