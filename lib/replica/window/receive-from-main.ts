/** Handles each kind of message that main sends to a replica. */
import { handleEach } from '../../link/inbox.js';
import { RATE_LIMIT } from '../../link/permissions.js';
import type { FromAuthority, Sender, Update } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import { ignoreUnknownKind } from '../../link/unknown-kind.js';
import {
  handleOpenReply,
  handleUnavailable,
  reopen,
  reopenLater,
  setPartialView,
} from './connection-status.js';
import type { ReplicaContext } from './replica-context.js';

export function receiveBatch(
  context: ReplicaContext,
  messages: FromAuthority[],
  from: Sender,
): void {
  const { link, spec, pending, optimistic, settledPromises } = context;
  const wasLive = context.status === 'live';
  handleEach(link, messages, from, (message) => receive(context, message));

  const endBatch = (): void => optimistic.rebaseIfDue('checkpoint');
  // After a snapshot, the rest of the frame counts as part of the batch. It usually confirms the
  // writes that were sent with `open`.
  if (!wasLive && spec.mainRunsWrites) inMicrotask(() => context.run(endBatch));
  else endBatch();

  if (!settledPromises.hasAnyUpTo(pending.confirmedSeq())) return;
  optimistic.rebaseIfDue('must-be-exact');
  settledPromises.resolveUpTo(pending.confirmedSeq());
}

function receive(context: ReplicaContext, message: FromAuthority): void {
  const { spec, writer, pending, optimistic, otherWriters, status } = context;
  if (message.name !== spec.name || status === 'closed' || status === 'offline') return;
  const isLive = status === 'live';
  // A message with another token is for a replica that this page had before.
  switch (message.kind) {
    case 'available':
      if (status !== 'opening') reopen(context);
      return;
    case 'unavailable':
      if (message.writers.includes(writer)) handleUnavailable(context, message.error);
      return;
    case 'snapshot':
      if (message.writer !== writer) return;
      pending.confirm(message.confirmed);
      setPartialView(context, message.partial);
      if ('state' in message)
        optimistic.applySnapshot(message.state, message.revision, message.notes);
      context.view = 'current';
      handleOpenReply(context, 'live');
      return optimistic.rebaseIfDue('snapshot');
    case 'refused': {
      const entry = message.writer === writer ? pending.find(message.seq) : undefined;
      if (entry && message.error.path === RATE_LIMIT && spec.isFilterChange?.(entry.write)) {
        reopenLater(context);
      }
      return spec.onRefused(entry?.write, message.error);
    }
    case 'update':
      if (isLive) applyUpdate(context, message);
      else if (status === 'unreadable' && message.patch) reopen(context);
      return;
    case 'event':
      if (!isLive) return;
      optimistic.rebaseIfDue('checkpoint');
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

function applyUpdate(context: ReplicaContext, update: Update): void {
  const { link, writer, optimistic, otherWriters } = context;
  if (update.partial) setPartialView(context, update.partial);
  let confirmedSeq = 0;
  for (const [peer, seq, token] of update.confirmed) {
    if (!context.isPartial) otherWriters.record(peer, token, seq, false);
    if (token === writer && peer === link.self?.id) confirmedSeq = seq;
  }
  try {
    optimistic.applyUpdate({
      patch: update.patch,
      revision: update.revision,
      confirmedSeq,
      wasOwnWriteSkipped: !!update.skipped?.includes(writer),
      hasUnannouncedChange: !!update.changedBy?.some((author) => author !== writer),
      description: update.by === writer ? undefined : update.note,
    });
  } catch (thrown) {
    reopen(context);
    throw thrown;
  }
}
