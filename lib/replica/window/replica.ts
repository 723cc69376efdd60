/**
 * A window's writable copy of a state that main owns, for synced slices and shared stores alike. A
 * write shows at once, as an optimistic update, and is sent to main. See docs/replication.md.
 *
 * - This file is the conversation with main: it opens the state, and handles each of main's messages.
 * - `pending-writes.ts` is the queue of writes that main has not confirmed.
 * - `optimistic-state.ts` has main's state and the shown state. `rebase-policy.ts` says when to rebase.
 * - `replica-hub.ts` connects all of a process's replicas to its link.
 */
import type { CommErrorPayload } from '../../errors.js';
import { handleEach } from '../../link/inbox.js';
import { RATE_LIMIT, RATE_RETRY_MS } from '../../link/permissions.js';
import type {
  FromAuthority,
  PartialView,
  ReplicaMessage,
  Sender,
  UnsendableSlice,
  Update,
} from '../../link/protocol.js';
import { inMicrotask, SET_UP_GRACE_MS, startTimer } from '../../link/timers.js';
import type { Link } from '../../link/types.js';
import { ignoreUnknownKind } from '../../link/unknown-kind.js';
import { MAIN, TO_MAIN } from '../../link/window-names.js';
import { createOptimisticState } from './optimistic-state.js';
import { createOtherWritersProgress } from './other-writers-progress.js';
import { createPendingWrites } from './pending-writes.js';
import { replicaHubOf, type ReplicaHandlers } from './replica-hub.js';
import { createSettledPromises } from './settled-promises.js';
import type { Replica, ReplicaSpec } from './types.js';

type Status =
  /** The process has not joined the router. */
  | 'offline'
  /** `open` has been sent, and main has not answered. */
  | 'opening'
  /** Main is sending updates. */
  | 'live'
  /** Main does not have the state. It sends a snapshot as soon as it does. */
  | 'absent'
  /** Main cannot send the state. It sends a snapshot as soon as it can. */
  | 'failed'
  /** The state arrived but could not be decoded. The replica reopens when the state next changes. */
  | 'unreadable'
  | 'closed';

/**
 * What the replica shows of main's state. It is `outdated` from a change of permissions until the next
 * snapshot, and `revoked` once it has been dropped because the window may not read it.
 */
type View = 'none' | 'current' | 'outdated' | 'revoked';

type Snapshot = Pick<
  Extract<FromAuthority, { kind: 'snapshot' }>,
  'state' | 'revision' | 'notes' | 'partial' | 'unsendable'
>;

export function createReplica<State, Write>(
  link: Link,
  spec: ReplicaSpec<State, Write>,
): Replica<State, Write> {
  const { name, startUpReply } = spec;
  /** The random token that identifies this replica. */
  const writer = 1 + Math.floor(Math.random() * 2 ** 52);
  const hub = replicaHubOf(link);
  const pending = createPendingWrites<Write>(name);
  const optimistic = createOptimisticState(spec, pending);
  const settledPromises = createSettledPromises();
  const otherWriters = createOtherWritersProgress(
    (peer, [, writer, seq]) =>
      link.send(TO_MAIN, 'replica', { kind: 'ask', name, peer, writer, seq }),
    (peer) => !link.peers.some(({ id }) => id === peer),
  );
  let status: Status = 'offline';
  let view: View = 'none';
  let isPartial = false;
  let unsendable: string[] = [];
  /** Why main's state is not available, for as long as it is not. */
  let failure: CommErrorPayload | undefined;
  /** Set while the replica waits to report that main lacks the state, or to ask for it again. */
  let cancelTimer: (() => void) | undefined;

  function run(job: () => void): void {
    const wakeAndRun = (): void => {
      if (status !== 'closed') hub.wake(handlers);
      job();
      if (status !== 'closed') hub.wake(handlers);
    };
    if (spec.run) spec.run(wakeAndRun);
    else wakeAndRun();
  }

  // Opening

  function open(): void {
    cancelTimer?.();
    if (view === 'revoked') cancelPendingWrites();
    status = 'opening';
    failure = undefined;
    hub.wake(handlers);
    const request = { part: spec.part, filter: spec.getFilter?.(), have: optimistic.revision() };
    const confirmed = pending.confirmedSeq();
    const outline = spec.getOutline?.();
    const details = { ...request, ...(outline && { outline }) };
    link.send(TO_MAIN, 'replica', { kind: 'open', name, writer, confirmed, ...details });
    resendPendingWrites();
  }

  /** Asks for a new snapshot, as after a message was lost. */
  function reopen(): void {
    optimistic.rebaseIfDue('last-chance');
    optimistic.stopFollowing();
    if (status !== 'closed') open();
  }

  /** The rate limit has refused the replica's `open`, or its new filter. */
  function reopenLater(): void {
    cancelTimer?.();
    cancelTimer = startTimer(RATE_RETRY_MS, () => run(reopen));
  }

  /** Main ignores the writes that it has received before. */
  function resendPendingWrites(): void {
    for (const { text } of pending.entries) if (text) link.post(TO_MAIN, 'replica', text);
  }

  /** What a window did after it lost its permission must not take effect when it gets one again. */
  function cancelPendingWrites(): void {
    if (failure?.code !== 'NOT_ALLOWED') return;
    for (const { seq } of pending.entries) pending.replaceWithError(seq, failure);
  }

  /** A shared store's conflicting write settles only after a rebase, and that needs main's state. */
  const cannotSettleWrites = (): boolean =>
    !!spec.onRetry && (status === 'failed' || status === 'unreadable');

  /** Main has sent the state, or the reason why it cannot. */
  function handleOpenReply(next: Status): void {
    cancelTimer?.();
    failure = undefined;
    if (next !== 'absent') {
      const hadUndecided = decideWrites(next === 'live');
      // A reply that was not asked for may come from a new store in main, which lacks the writes.
      if (hadUndecided || status !== 'opening') resendPendingWrites();
    }
    status = next;
    otherWriters.clear();
    if (cannotSettleWrites())
      link.send(TO_MAIN, 'replica', { kind: 'waive', name, seq: pending.lastSeq() });
  }

  /**
   * Runs the undecided writes on main's state, to learn which of them change it. Without that state,
   * none is sent. Returns whether there were any undecided writes.
   */
  function decideWrites(hasState: boolean): boolean {
    const count = pending.entries.map(({ text }) => text).lastIndexOf(undefined) + 1;
    let state = optimistic.confirmed();
    for (const entry of pending.entries.slice(0, count)) {
      const before = state;
      if (hasState) state = optimistic.reapply(state, entry.write);
      if (entry.text) continue;
      pending.decide(entry, hasState ? spec.decide!(entry.write, before, state) : undefined);
    }
    return count > 0;
  }

  // Losing main's state

  /**
   * Main's updates have stopped. The app goes on seeing the last state, with its pending writes, unless
   * the window may have lost its permission to read that state.
   */
  function interrupt(error?: CommErrorPayload): void {
    optimistic.rebaseIfDue('must-be-exact');
    optimistic.stopFollowing();
    const isRevoked = view === 'outdated' || (view === 'current' && error?.code === 'NOT_ALLOWED');
    if (isRevoked && status !== 'closed') {
      view = 'revoked';
      optimistic.reset(spec.getInitial());
    }
    settledPromises.resolveUpTo(pending.confirmedSeq());
    if (error) settledPromises.rejectAll((failure = error));
    if (status !== 'closed') spec.onInterrupted(error);
  }

  function fail(error: CommErrorPayload): void {
    link.report(error);
    interrupt(error);
  }

  /** Main does not have the state. With an `error`, main has the state but cannot send it. */
  function handleUnavailable(error?: CommErrorPayload): void {
    handleOpenReply(error ? 'failed' : 'absent');
    if (error) return fail(error);
    const missing: CommErrorPayload = { code: 'NO_MAIN_STORE', message: spec.missingMessage };
    cancelTimer = startTimer(SET_UP_GRACE_MS, () =>
      run(() => status === 'absent' && fail(missing)),
    );
    interrupt();
  }

  /** Takes the replica offline if this process is no longer joined. */
  function peersChanged(): void {
    const { self, refusal } = link;
    otherWriters.clear();
    if (self) return;
    cancelTimer?.();
    const hasView = view === 'current' || view === 'outdated';
    if (status !== 'offline' && hasView && refusal?.code === 'NOT_ALLOWED')
      reportUnconfirmed(refusal);
    status = 'offline';
    run(() => interrupt(refusal));
  }

  /** A refused window gets nothing more from main, and so never learns the outcome of these writes. */
  function reportUnconfirmed(refusal: CommErrorPayload): void {
    const writes = pending.entries
      .map(({ write }) => write)
      .filter((write) => !spec.isFilterChange?.(write));
    if (writes.length === 0) return;
    const message = `${writes.length} of this window's writes to "${name}" may not have been applied: ${refusal.message}`;
    const actions = spec.actionOf && { actions: writes.map(spec.actionOf) };
    link.report({ code: refusal.code, message, ...actions, delivered: 'unknown' });
  }

  /** Main applies writes only in sequence, so a write that came back is resent as an error. */
  function returned(messages: ReplicaMessage[], error: CommErrorPayload, by?: number): void {
    const replaceWithError = (message: ReplicaMessage): boolean =>
      'change' in message && pending.replaceWithError(message.seq, error);
    if (by === MAIN && messages.filter(replaceWithError).length > 0) run(reopen);
    if (!messages.some(({ kind }) => kind === 'open')) return;
    run(() => {
      if (status !== 'opening') return;
      status = 'failed';
      fail(error);
      if (error.path === RATE_LIMIT) reopenLater();
    });
  }

  // Main's messages

  function receiveBatch(messages: FromAuthority[], from: Sender): void {
    const wasLive = status === 'live';
    handleEach(link, messages, from, receive);

    const endBatch = (): void => optimistic.rebaseIfDue('end-of-batch');
    // After a snapshot, the rest of the frame counts as part of the batch. It usually confirms the
    // writes that were sent with `open`.
    if (!wasLive && spec.mainRunsWrites) inMicrotask(() => run(endBatch));
    else endBatch();

    if (!settledPromises.hasAnyUpTo(pending.confirmedSeq()) || !optimistic.canBeExact()) return;
    optimistic.rebaseIfDue('must-be-exact');
    settledPromises.resolveUpTo(pending.confirmedSeq());
  }

  function receive(message: FromAuthority): void {
    if (status === 'closed' || status === 'offline') return;
    const isLive = status === 'live';
    // A message with another token is for a replica that this page had before.
    switch (message.kind) {
      case 'available':
        if (status !== 'opening') reopen();
        return;
      case 'unavailable':
        if (message.writers.includes(writer)) handleUnavailable(message.error);
        return;
      case 'snapshot':
        if (message.writer !== writer) return;
        pending.confirm(message.confirmed);
        applySnapshot(message);
        handleOpenReply('live');
        return optimistic.rebaseIfDue('snapshot');
      case 'refused': {
        const entry = message.writer === writer ? pending.find(message.seq) : undefined;
        if (entry && message.error.path === RATE_LIMIT && spec.isFilterChange?.(entry.write))
          reopenLater();
        return spec.onRefused(entry?.write, message.error);
      }
      case 'update':
        if (isLive) applyUpdate(message);
        else if (status === 'unreadable' && message.patch) reopen();
        return;
      case 'event':
        if (!isLive) return;
        optimistic.rebaseIfDue('last-chance');
        return optimistic.applyEvent(
          () => !!spec.onEvent?.(message.event, message.source, message.id),
        );
      case 'settled':
        if (isLive) otherWriters.record(message.peer, message.writer, message.seq, message.isLast);
        return;
      case 'retry':
        if (isLive) spec.onRetry?.(optimistic.confirmed());
        return;
      default:
        return ignoreUnknownKind(message);
    }
  }

  function applySnapshot(snapshot: Snapshot): void {
    setPartialView(snapshot.partial);
    // A slice that is left out would keep its old value, which the window may no longer read.
    if (view === 'outdated' && snapshot.unsendable) optimistic.reset(spec.getInitial());
    setUnsendable(snapshot.unsendable);
    if ('state' in snapshot)
      optimistic.applySnapshot(snapshot.state as State, snapshot.revision, snapshot.notes);
    view = 'current';
  }

  function applyUpdate(update: Update): void {
    if (update.partial) setPartialView(update.partial);
    const haveSlicesChanged = setUnsendable(update.unsendable);
    let confirmedSeq = 0;
    for (const [peer, seq, token] of update.confirmed) {
      if (!isPartial) otherWriters.record(peer, token, seq, false);
      if (token === writer && peer === link.self?.id) confirmedSeq = seq;
    }
    try {
      optimistic.applyUpdate({
        patch: update.patch,
        revision: update.revision,
        confirmedSeq,
        wasOwnWriteSkipped: !!update.skipped?.includes(writer),
        hasUnannouncedChange:
          haveSlicesChanged || !!update.changedBy?.some((author) => author !== writer),
        description: update.by === writer ? undefined : update.note,
      });
    } catch (thrown) {
      reopen();
      throw thrown;
    }
  }

  function setPartialView(partial: PartialView | undefined): void {
    isPartial = !!partial;
    // Updates may no longer say how other writers fare.
    otherWriters.clear();
    spec.onPartialView?.(partial);
  }

  /** Reports each slice when it is first left out. Returns whether the list has changed. */
  function setUnsendable(slices?: UnsendableSlice[]): boolean {
    if (!slices && unsendable.length === 0) return false;
    const before = unsendable;
    const added = slices?.filter(([slice]) => !before.includes(slice)) ?? [];
    for (const [, error] of added) link.report(error);
    unsendable = slices?.map(([slice]) => slice) ?? [];
    spec.onUnsendable?.(unsendable);
    return added.length > 0 || unsendable.length !== before.length;
  }

  const isFollowing = (): boolean => status === 'live' && !spec.isPaused?.();

  const handlers: ReplicaHandlers = {
    receive: (messages, from) => run(() => receiveBatch(messages, from)),
    unreadable: (error) =>
      run(() => {
        if (status === 'closed') return;
        handleOpenReply('unreadable');
        interrupt(error);
      }),
    returned,
    joining(isReadmitted) {
      if (isReadmitted) cancelPendingWrites();
      optimistic.stopFollowing();
      open();
    },
    peersChanged,
    viewChanged: () =>
      run(() => {
        if (view === 'current') view = 'outdated';
        cancelPendingWrites();
        reopen();
      }),
    messagesDropped: () => run(reopen),

    lastPendingWrite: () =>
      pending.entries.length > 0 && !cannotSettleWrites()
        ? [name, writer, pending.lastSeq()]
        : undefined,
    mustWait: () =>
      isFollowing()
        ? optimistic.isAwaitingUpdate() || !optimistic.canBeExact()
        : status === 'opening' && !spec.isPaused?.(),
    mustWaitFor: (peer, dependency) => isFollowing() && !otherWriters.isSettled(peer, dependency),
    catchUp() {
      if (optimistic.isExact() || spec.isPaused?.()) return;
      run(() => optimistic.rebaseIfDue('must-be-exact'));
    },
    isIdle: () =>
      status !== 'opening' &&
      pending.entries.length === 0 &&
      optimistic.isExact() &&
      !optimistic.isAwaitingUpdate(),
  };

  const remove = hub.add(name, handlers);
  if (startUpReply?.revision !== undefined) {
    applySnapshot({ ...startUpReply, state: startUpReply.state, revision: startUpReply.revision });
    optimistic.rebaseIfDue('snapshot');
  }
  if (link.refusal) peersChanged();
  else open();

  return {
    pending: pending.entries,
    revision: optimistic.revision,
    previewRebase: optimistic.previewRebase,
    isAwaitingState: () => optimistic.revision() === undefined && !failure,
    write(write, change) {
      const { seq, text } = pending.add(write, change);
      hub.wake(handlers);
      if (text && status !== 'offline') link.post(TO_MAIN, 'replica', text);
      return writer + seq;
    },
    isOwnWrite: (id) => id > writer && id <= writer + pending.lastSeq(),
    settled() {
      if (pending.entries.length === 0) return Promise.resolve();
      const promise = settledPromises.add(pending.lastSeq());
      if (failure) settledPromises.rejectAll(failure);
      return promise;
    },
    showRebased: optimistic.showRebased,
    close() {
      status = 'closed';
      cancelTimer?.();
      optimistic.stopFollowing();
      const message = `"${name}" was closed here before main had confirmed its pending writes`;
      settledPromises.resolveUpTo(pending.confirmedSeq());
      settledPromises.rejectAll((failure = { code: 'ABORTED', message }));
      remove();
      link.send(TO_MAIN, 'replica', { kind: 'close', name, confirmed: pending.confirmedSeq() });
    },
  };
}
