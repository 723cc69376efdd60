/**
 * Decides when a replica rebases: when it runs its pending writes again, on main's newest state.
 *
 * Rebasing after every update would be correct. But a rebase runs every pending write, so a burst
 * would cost the square of its length. A replica therefore waits while the state on screen has all
 * the right changes. Usually main confirms the writes first, and nothing is left to run again.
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
  /** A batch of messages has ended, a remote action is about to run, or the replica will reopen. */
  | 'checkpoint'
  /** The app is about to rely on the state: `settled()` resolves, or an ordered message arrives. */
  | 'must-be-exact';

export interface ReplicaFacts {
  accuracy: Accuracy;
  hasPendingWrites: boolean;
  hasDescriptions: boolean;
  mainRunsWrites: boolean;
  /** A shared store's slow start: more refusals are likely, and each would void the rebase. */
  isBackingOff: (() => boolean) | undefined;
}

export function shouldRebase(occasion: Occasion, facts: ReplicaFacts): boolean {
  if (occasion === 'must-be-exact') return facts.accuracy !== 'exact';
  if (facts.accuracy !== 'outdated') return false;
  // One rebase at the end of the batch does the work of many.
  if (occasion === 'update' && facts.hasPendingWrites) return false;
  // The writes went out with `open`, so their confirmation is probably right behind the snapshot.
  if (occasion === 'snapshot' && facts.hasPendingWrites && facts.mainRunsWrites) return false;
  return facts.hasDescriptions || !facts.isBackingOff?.();
}
