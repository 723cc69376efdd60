/** Moves a replica from one `ConnectionStatus` to the next, and resends its pending writes. */
import type { CommErrorPayload } from '../../errors.js';
import { RATE_RETRY_MS } from '../../link/permissions.js';
import { SET_UP_GRACE_MS, startTimer } from '../../link/timers.js';
import { TO_MAIN } from '../../link/window-names.js';
import type { ConnectionStatus, ReplicaContext } from './replica-context.js';
import type { PartialView } from '../../link/protocol.js';

/** A shared store's conflicting write settles only after a rebase, and that needs main's state. */
export const cannotSettleWrites = ({ spec, status }: ReplicaContext): boolean =>
  !!spec.onRetry && (status === 'failed' || status === 'unreadable');

/** Main ignores the writes that it has received before. */
function resendPendingWrites({ link, pending }: ReplicaContext): void {
  for (const { text } of pending.entries) if (text) link.post(TO_MAIN, 'replica', text);
}

/** What a window did after it lost its permission must not take effect when it gets one again. */
export function cancelPendingWrites({ pending, failure }: ReplicaContext): void {
  if (failure?.code !== 'NOT_ALLOWED') return;
  for (const { seq } of pending.entries) pending.replaceWithError(seq, failure);
}

export function open(context: ReplicaContext): void {
  const { link, spec, writer, pending, optimistic } = context;
  const { name, part } = spec;
  context.cancelGraceTimer?.();
  if (context.view === 'revoked') cancelPendingWrites(context);
  context.status = 'opening';
  context.failure = undefined;
  const confirmed = pending.confirmedSeq();
  const have = optimistic.revision();
  const filter = spec.getFilter?.();
  link.send(TO_MAIN, 'replica', { kind: 'open', name, writer, confirmed, part, filter, have });
  resendPendingWrites(context);
}

/** Asks for a new snapshot, as after a message was lost. */
export function reopen(context: ReplicaContext): void {
  context.optimistic.rebaseIfDue('checkpoint');
  context.optimistic.stopFollowing();
  if (context.status !== 'closed') open(context);
}

/** The window's permissions have changed its view of this state, and main has stopped sending it. */
export function handleViewChanged(context: ReplicaContext): void {
  if (context.view === 'current') context.view = 'outdated';
  cancelPendingWrites(context);
  reopen(context);
}

/** The rate limit has refused the replica's `open`, or its new filter. */
export function reopenLater(context: ReplicaContext): void {
  context.cancelGraceTimer?.();
  context.cancelGraceTimer = startTimer(RATE_RETRY_MS, () => context.run(() => reopen(context)));
}

export function setPartialView(context: ReplicaContext, partial: PartialView | undefined): void {
  context.isPartial = !!partial;
  // Updates may no longer say how other writers fare.
  context.otherWriters.clear();
  context.spec.onPartialView?.(partial);
}

/** Main has sent the state, or the reason why it cannot. */
export function handleOpenReply(context: ReplicaContext, next: ConnectionStatus): void {
  const { link, spec, pending } = context;
  context.cancelGraceTimer?.();
  context.failure = undefined;
  if (next !== 'absent') {
    const hadUndecided = decideWrites(context, next === 'live');
    // A reply that was not asked for may come from a new store in main, which lacks the writes.
    if (hadUndecided || context.status !== 'opening') resendPendingWrites(context);
  }
  context.status = next;
  context.otherWriters.clear();
  if (cannotSettleWrites(context)) {
    link.send(TO_MAIN, 'replica', { kind: 'waive', name: spec.name, seq: pending.lastSeq() });
  }
}

/**
 * Runs the undecided writes on main's state, to learn which of them change it. Without that state,
 * none is sent. Returns whether there were any undecided writes.
 */
function decideWrites({ spec, pending, optimistic }: ReplicaContext, hasState: boolean): boolean {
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

/** Main does not have the state. With an `error`, main has the state but cannot send it. */
export function handleUnavailable(context: ReplicaContext, error?: CommErrorPayload): void {
  handleOpenReply(context, error ? 'failed' : 'absent');
  if (error) return fail(context, error);
  const missing: CommErrorPayload = { code: 'NO_MAIN_STORE', message: context.spec.missingMessage };
  context.cancelGraceTimer = startTimer(SET_UP_GRACE_MS, () =>
    context.run(() => context.status === 'absent' && fail(context, missing)),
  );
  interrupt(context);
}

/**
 * Main's updates have stopped. The app goes on seeing the last state, with its pending writes, unless
 * the window may have lost its permission to read that state.
 */
export function interrupt(context: ReplicaContext, error?: CommErrorPayload): void {
  const { optimistic, spec, view } = context;
  optimistic.rebaseIfDue('must-be-exact');
  optimistic.stopFollowing();
  const isRevoked = view === 'outdated' || (view === 'current' && error?.code === 'NOT_ALLOWED');
  if (isRevoked && context.status !== 'closed') {
    context.view = 'revoked';
    optimistic.reset(spec.getInitial());
  }
  if (error) context.settledPromises.rejectAll((context.failure = error));
  if (context.status !== 'closed') context.spec.onInterrupted(error);
}

export function fail(context: ReplicaContext, error: CommErrorPayload): void {
  context.link.report(error);
  interrupt(context, error);
}

/** Takes the replica offline if this process is no longer joined. */
export function handlePeersChanged(context: ReplicaContext): void {
  const { self, refusal } = context.link;
  context.otherWriters.clear();
  if (self) return;
  context.cancelGraceTimer?.();
  const hasView = context.view === 'current' || context.view === 'outdated';
  if (context.status !== 'offline' && hasView && refusal?.code === 'NOT_ALLOWED')
    reportUnconfirmed(context, refusal);
  context.status = 'offline';
  context.run(() => interrupt(context, refusal));
}

/** A refused window gets nothing more from main, and so never learns the outcome of these writes. */
function reportUnconfirmed(
  { link, spec, pending }: ReplicaContext,
  refusal: CommErrorPayload,
): void {
  const writes = pending.entries
    .map(({ write }) => write)
    .filter((write) => !spec.isFilterChange?.(write));
  if (writes.length === 0) return;
  const message = `${writes.length} of this window's writes to "${spec.name}" may not have been applied: ${refusal.message}`;
  const actions = spec.actionOf && { actions: writes.map(spec.actionOf) };
  link.report({ code: refusal.code, message, ...actions, delivered: 'unknown' });
}

export function close(context: ReplicaContext): void {
  context.status = 'closed';
  context.cancelGraceTimer?.();
  context.optimistic.stopFollowing();
  const message = `"${context.spec.name}" was closed here before main had confirmed its pending writes`;
  context.settledPromises.rejectAll((context.failure = { code: 'ABORTED', message }));
}
