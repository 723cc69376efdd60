/**
 * A replica's two states. The confirmed state is main's, as of the last update. The shown state is
 * what the app sees: the confirmed state with the pending writes on top, as optimistic updates.
 * This file carries out a rebase. `rebase-policy.ts` decides when.
 */
import type { Update } from '../../link/protocol.js';
import { apply, reconcile } from '../../patch/apply.js';
import type { PendingWrites } from './pending-writes.js';
import {
  accuracyAfterUpdate,
  createRebaseBudget,
  isMispredicted,
  shouldRebase,
  type Accuracy,
  type Occasion,
  type UpdateFacts,
} from './rebase-policy.js';

export interface OptimisticStateSpec<State, Write> {
  /** The state that the app sees now. */
  getShown(): State;
  /**
   * `descriptions` are those of other processes' writes that this state newly includes. `confirmed` is
   * what main has sent, without the pending writes.
   */
  show(state: State, descriptions: string[], confirmed: State): void;
  /** Runs a pending write again, on a newer state. */
  reapply(state: State, write: Write): State;
  /** Turns a view of main's state into a state that writes can run on. */
  complete?(view: State): State;
  /** See `ReplicaFacts`. */
  isBackingOff?(): boolean;
  mainRunsWrites?: boolean;
  /** Called when main's state has changed by anything other than this replica's own writes. */
  onRemoteChange?(): void;
}

/** An update, as it concerns one replica. */
export interface OwnUpdate extends Pick<Update, 'patch' | 'revision'> {
  /** The last of this replica's writes that the update confirms, or 0. */
  confirmedSeq: number;
  wasOwnWriteSkipped: boolean;
  /** Someone else made a change that was not sent as an event. */
  hasUnannouncedChange: boolean;
  description: string | undefined;
}

export interface OptimisticState<State, Write> {
  /** Main's state, completed if it is a view. */
  confirmed(): State;
  /** The revision of the confirmed state. `undefined` unless main is sending updates. */
  revision(): number | undefined;
  applySnapshot(state: State, revision: number, descriptions?: string[]): void;
  /** `dispatch` runs a remote action on the shown state, and returns whether the reducer got it. */
  applyEvent(dispatch: () => boolean): void;
  /** Throws if the patch does not fit the confirmed state. */
  applyUpdate(update: OwnUpdate): void;
  /** Whether events have arrived whose update has not. */
  isAwaitingUpdate(): boolean;
  rebaseIfDue(occasion: Occasion): void;
  isExact(): boolean;
  /** Whether the shown state is exact, or the budget allows the rebase that makes it so. */
  canBeExact(): boolean;
  /** Runs a write on a state. Returns the state unchanged if the write throws. */
  reapply(state: State, write: Write): State;
  /** What a rebase would show, if the shown state may have its changes in another order than main. */
  previewRebase(): State | undefined;
  /** Shows the result of a rebase that the caller has done itself. */
  showRebased(state: State): void;
  /** Main has stopped sending updates. */
  stopFollowing(): void;
  /** Forgets main's state, and shows this one in its place. */
  reset(state: State): void;
}

export function createOptimisticState<State, Write>(
  spec: OptimisticStateSpec<State, Write>,
  pending: PendingWrites<Write>,
): OptimisticState<State, Write> {
  const { isBackingOff, mainRunsWrites = false } = spec;
  let confirmed: State;
  let revision: number | undefined;
  let accuracy: Accuracy = 'exact';
  /** The last write that was pending when a remote action was applied on top of it, out of order. */
  let lastOvertakenSeq = Infinity;
  /** Since the last update. */
  let events = { received: 0, applied: 0 };
  /** For the next `show`. */
  let descriptions: string[] = [];
  /** Caches `previewRebase`, for the writes up to `seq`. It `isOld` if an update has arrived since. */
  let preview: { state: State; seq: number; isOld: boolean } | undefined;
  const budget = createRebaseBudget(pending);

  /** A shared store's writes are confirmed only after a rebase, so that rebase cannot wait for them. */
  const isWithinBudget = (): boolean => !mainRunsWrites || budget.allowsRebase();
  const getBase = (): State => (spec.complete ? spec.complete(confirmed) : confirmed);

  function reapply(state: State, write: Write): State {
    try {
      return spec.reapply(state, write);
    } catch {
      // Main decides. If the write fails there too, main refuses it, and that is reported.
      return state;
    }
  }

  function rebaseIfDue(occasion: Occasion): void {
    if (revision === undefined) return;
    const facts = {
      accuracy,
      hasPendingWrites: pending.entries.length > 0,
      hasDescriptions: descriptions.length > 0,
      mainRunsWrites,
      isWithinBudget: isWithinBudget(),
      isBackingOff,
    };
    if (!shouldRebase(occasion, facts)) return;
    budget.spendOnRebase();
    showRebased(pending.entries.reduce((state, { write }) => reapply(state, write), getBase()));
  }

  function showRebased(rebased: State): void {
    accuracy = 'exact';
    lastOvertakenSeq = Infinity;
    preview = undefined;
    // Equal parts keep their identity, so that components which show them do not render again.
    const state = reconcile(spec.getShown(), rebased) as State;
    // The two states share their equal parts too, which keeps the next `reconcile` cheap.
    confirmed = rebased === confirmed ? state : (reconcile(state, confirmed) as State);
    const toShow = descriptions;
    descriptions = [];
    spec.show(state, toShow, confirmed);
  }

  function applyUpdate(update: OwnUpdate): void {
    const { patch, description } = update;
    if (patch) confirmed = apply(confirmed, patch) as State;
    revision = update.revision;
    if (preview) preview.isOld = true;
    const confirmedCount = pending.confirm(update.confirmedSeq);
    if (description !== undefined) descriptions.push(description);
    if (events.applied > 0) lastOvertakenSeq = Math.min(lastOvertakenSeq, pending.lastSeq());

    const facts: UpdateFacts = {
      wasOwnWriteSkipped: update.wasOwnWriteSkipped,
      hasUnseenChange: update.hasUnannouncedChange || events.applied < events.received,
      hasNoEffect: !patch && confirmedCount === 0 && events.applied === 0,
      hasDescriptions: descriptions.length > 0,
      hasPendingWrites: pending.entries.length > 0,
      areOvertakenWritesConfirmed: pending.confirmedSeq() >= lastOvertakenSeq,
      mainRunsWrites,
    };
    if (isMispredicted(facts) || events.received > 0) spec.onRemoteChange?.();
    events = { received: 0, applied: 0 };
    accuracy = accuracyAfterUpdate(accuracy, facts);
    rebaseIfDue('update');
  }

  function previewRebase(): State | undefined {
    const isOvertaken =
      pending.entries.length > 0 && (lastOvertakenSeq !== Infinity || events.received > 0);
    if (revision === undefined || (!isOvertaken && accuracy !== 'outdated')) return undefined;
    // While the budget is used up, an earlier preview serves, as if main's newer state had not arrived.
    if (!preview || preview.seq < pending.confirmedSeq() || (preview.isOld && isWithinBudget())) {
      budget.spendOnRebase();
      preview = { isOld: false, seq: pending.confirmedSeq(), state: getBase() };
    }
    for (; preview.seq < pending.lastSeq(); preview.seq++) {
      preview.state = reapply(preview.state, pending.find(preview.seq + 1)!.write);
    }
    return preview.state;
  }

  return {
    confirmed: getBase,
    revision: () => revision,
    applySnapshot(state, snapshotRevision, missedDescriptions = []) {
      confirmed = state;
      revision = snapshotRevision;
      preview = undefined;
      accuracy = 'outdated';
      descriptions = descriptions.concat(missedDescriptions);
      events = { received: 0, applied: 0 };
      spec.onRemoteChange?.();
    },
    applyEvent(dispatch) {
      // Counted before the dispatch, because a listener may dispatch an action of its own.
      events.received++;
      if (dispatch()) events.applied++;
    },
    applyUpdate,
    isAwaitingUpdate: () => events.received > 0,
    rebaseIfDue,
    isExact: () => accuracy === 'exact',
    canBeExact: () => accuracy === 'exact' || revision === undefined || isWithinBudget(),
    reapply,
    previewRebase,
    showRebased,
    reset(state) {
      confirmed = state;
      descriptions = [];
      showRebased(state);
    },
    stopFollowing() {
      revision = undefined;
      events = { received: 0, applied: 0 };
    },
  };
}
