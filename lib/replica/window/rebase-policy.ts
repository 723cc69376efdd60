/**
 * Decides when a replica rebases: when it runs its pending writes again, on main's newest state.
 *
 * Rebasing after every update would be correct. But a rebase runs every pending write, so a burst
 * would cost the square of its length. A replica therefore waits while the state on screen has all
 * the right changes. Usually main confirms the writes first, and nothing is left to run again.
 *
 * That is not enough when other changes keep arriving during a burst. So rebases also have a budget,
 * which grows with each write. A rebase that is over the budget waits for more confirmations.
 */

/** How the shown state compares with the result of a rebase. */
export type Accuracy =
  /** They are equal. */
  | 'exact'
  /** The same writes and actions went into both. Their order, or main's results, may differ. */
  | 'approximate'
  /** The shown state lacks a change, has a change that main skipped, or has waited long enough. */
  | 'outdated';

/** What an update from main means for this replica. */
export interface UpdateFacts {
  /** Main settled one of this replica's writes without applying it. */
  wasOwnWriteSkipped: boolean;
  /** Main's state has a change that is not on screen: it came with no event, or the event failed. */
  hasUnseenChange: boolean;
  /** The update has no patch, confirms no write of this replica, and follows no applied event. */
  hasNoEffect: boolean;
  /** Descriptions are waiting. Listeners must get each with a state that includes its write. */
  hasDescriptions: boolean;
  hasPendingWrites: boolean;
  /** Main has confirmed all the writes that were pending when a remote action was first applied. */
  areOvertakenWritesConfirmed: boolean;
  /** Main runs each write itself, so its result can differ, as when a reducer reads the clock. */
  mainRunsWrites: boolean;
}

/** Whether the shown state misses a remote change, or includes a write that main skipped. */
export const isMispredicted = (facts: UpdateFacts): boolean =>
  (facts.wasOwnWriteSkipped || facts.hasUnseenChange) && !facts.hasNoEffect;

export function accuracyAfterUpdate(before: Accuracy, facts: UpdateFacts): Accuracy {
  if (isMispredicted(facts) || facts.hasDescriptions) return 'outdated';
  // There is nothing to run again, so showing main's state is free.
  if (!facts.hasPendingWrites) return 'outdated';
  // A window that never stops writing must still come to show main's order.
  if (facts.areOvertakenWritesConfirmed) return 'outdated';
  return before === 'exact' && facts.mainRunsWrites ? 'approximate' : before;
}

/** The moments at which a replica considers a rebase. */
export type Occasion =
  /** An update has been applied. More messages of the same batch may follow. */
  | 'update'
  | 'snapshot'
  | 'end-of-batch'
  /** A remote action is about to run on the shown state, or the replica will reopen. */
  | 'last-chance'
  /** The app is about to rely on the state: `settled()` resolves, or an ordered message arrives. */
  | 'must-be-exact';

export interface ReplicaFacts {
  accuracy: Accuracy;
  hasPendingWrites: boolean;
  hasDescriptions: boolean;
  mainRunsWrites: boolean;
  isWithinBudget: boolean;
  /** A shared store's slow start: more refusals are likely, and each would void the rebase. */
  isBackingOff: (() => boolean) | undefined;
}

export function shouldRebase(occasion: Occasion, facts: ReplicaFacts): boolean {
  if (occasion === 'must-be-exact') return facts.accuracy !== 'exact';
  if (facts.accuracy !== 'outdated') return false;
  if (occasion === 'end-of-batch' && !facts.isWithinBudget) return false;
  // One rebase at the end of the batch does the work of many.
  if (occasion === 'update' && facts.hasPendingWrites) return false;
  // The writes went out with `open`, so their confirmation is probably right behind the snapshot.
  if (occasion === 'snapshot' && facts.hasPendingWrites && facts.mainRunsWrites) return false;
  return facts.hasDescriptions || !facts.isBackingOff?.();
}

/** A rebase of this many writes is always within the budget, so that ordinary use never waits. */
const FREE_WRITES = 16;

/** Counts how many writes a replica may still run again. */
export interface RebaseBudget {
  allowsRebase(): boolean;
  spendOnRebase(): void;
}

/**
 * Each write adds two runs to the budget when it is made, and one when it is confirmed. So a burst is
 * rebased twice at once, and then each time that half of its remaining writes have been confirmed.
 */
export function createRebaseBudget(writes: {
  lastSeq(): number;
  confirmedSeq(): number;
}): RebaseBudget {
  let spent = 0;
  const earned = (): number => 2 * writes.lastSeq() + writes.confirmedSeq();
  const cost = (): number => writes.lastSeq() - writes.confirmedSeq();
  return {
    allowsRebase: () => cost() <= FREE_WRITES || cost() <= earned() - spent,
    // What earlier writes have left over cannot be saved up for more than two rebases.
    spendOnRebase: () =>
      void (spent = Math.min(earned(), Math.max(spent, earned() - 2 * cost()) + cost())),
  };
}
