/**
 * A window's writable copy of a state that main owns, for synced slices and shared stores alike. A
 * write shows at once, as an optimistic update, and is sent to main. See docs/replication.md.
 *
 * - `pending-writes.ts` is the queue of writes that main has not confirmed.
 * - `optimistic-state.ts` has main's state and the shown state. `rebase-policy.ts` says when to rebase.
 * - `receive-from-main.ts` handles main's messages, and `connection-status.ts` opens and reopens.
 */
import { expansionLimits } from '../../link/message-encoding.js';
import { isViewChanged, RATE_LIMIT } from '../../link/permissions.js';
import type { FromAuthority, ReplicaMessage } from '../../link/protocol.js';
import type { Link, OrderedState, TopicHandler } from '../../link/types.js';
import { MAIN, TO_MAIN } from '../../link/window-names.js';
import {
  cancelPendingWrites,
  cannotSettleWrites,
  close,
  fail,
  handleOpenReply,
  handlePeersChanged,
  handleViewChanged,
  interrupt,
  open,
  reopen,
  reopenLater,
  setPartialView,
} from './connection-status.js';
import { createOptimisticState } from './optimistic-state.js';
import { createOtherWritersProgress } from './other-writers-progress.js';
import { createPendingWrites } from './pending-writes.js';
import { receiveBatch } from './receive-from-main.js';
import type { ReplicaContext, ReplicaSpec } from './replica-context.js';
import { createSettledPromises } from './settled-promises.js';

export interface Replica<State, Write> {
  /** The writes that main has not confirmed, in order. */
  readonly pending: readonly { seq: number; write: Write }[];
  /** The revision of main's state that the replica has. `undefined` unless main is sending updates. */
  revision(): number | undefined;
  /** What a rebase would show, if the shown state may have its changes in another order than main. */
  previewRebase(): State | undefined;
  /** Whether the replica lacks main's state, and may still get it. */
  isAwaitingState(): boolean;
  /**
   * Sends a write that the caller has already applied. `change` is what main needs of it, encoded.
   * Without a `change` the write is undecided, and later writes wait behind it until main's state has
   * arrived. Returns an id that is unique among the writes of all replicas.
   */
  write(write: Write, change: string | undefined): number;
  /** Whether `write` has returned this id. */
  isOwnWrite(id: number): boolean;
  /** Resolves when main has settled all writes so far, and the result is shown. */
  settled(): Promise<void>;
  /** Shows the result of a rebase that the caller has done itself. */
  showRebased(state: State): void;
  close(): void;
}

export function createReplica<State, Write>(
  link: Link,
  spec: ReplicaSpec<State, Write>,
): Replica<State, Write> {
  const { name, startUpReply, run = (job) => job() } = spec;
  const pending = createPendingWrites<Write>(name);
  const optimistic = createOptimisticState(spec, pending, () => expansionLimits(link.limits));
  const context: ReplicaContext = {
    link,
    spec,
    run,
    writer: 1 + Math.floor(Math.random() * 2 ** 52),
    pending,
    optimistic,
    otherWriters: createOtherWritersProgress(
      (peer, [, writer, seq]) =>
        link.send(TO_MAIN, 'replica', { kind: 'ask', name, peer, writer, seq }),
      (peer) => !link.peers.some(({ id }) => id === peer),
    ),
    settledPromises: createSettledPromises(),
    status: 'offline',
    isPartial: false,
    view: startUpReply?.revision === undefined ? 'none' : 'current',
    failure: undefined,
    cancelGraceTimer: undefined,
  };

  const unplug = link.plug({
    replica: createMessageHandler(context),
    orderedState: createOrderedState(context),
    joining(isReadmitted) {
      if (isReadmitted) cancelPendingWrites(context);
      optimistic.stopFollowing();
      open(context);
    },
    peersChanged: () => handlePeersChanged(context),
    reauthorized: (changed) =>
      isViewChanged(changed, name) && run(() => handleViewChanged(context)),
    messagesDropped: (peer) => peer === link.self?.id && run(() => reopen(context)),
  });
  if (startUpReply?.revision !== undefined) {
    setPartialView(context, startUpReply.partial);
    optimistic.applySnapshot(startUpReply.state as State, startUpReply.revision);
    optimistic.rebaseIfDue('snapshot');
  }
  if (link.refusal) handlePeersChanged(context);
  else open(context);

  return {
    pending: pending.entries,
    revision: optimistic.revision,
    previewRebase: optimistic.previewRebase,
    isAwaitingState: () => optimistic.revision() === undefined && !context.failure,
    write(write, change) {
      const { seq, text } = pending.add(write, change);
      if (text && context.status !== 'offline') link.post(TO_MAIN, 'replica', text);
      return context.writer + seq;
    },
    isOwnWrite: (id) => id > context.writer && id <= context.writer + pending.lastSeq(),
    settled() {
      if (pending.entries.length === 0) return Promise.resolve();
      const promise = context.settledPromises.add(pending.lastSeq());
      if (context.failure) context.settledPromises.rejectAll(context.failure);
      return promise;
    },
    showRebased: optimistic.showRebased,
    close() {
      close(context);
      unplug();
      link.send(TO_MAIN, 'replica', { kind: 'close', name, confirmed: pending.confirmedSeq() });
    },
  };
}

function createMessageHandler(context: ReplicaContext): TopicHandler<'replica'> {
  const { spec, pending, run } = context;
  return {
    receive(messages, from) {
      if (from.id === MAIN) run(() => receiveBatch(context, messages as FromAuthority[], from));
    },
    unreadable(json, from, error) {
      // An event that cannot be decoded does no harm, because the next update has its change.
      if (from.id !== MAIN || json.name !== spec.name || json.kind === 'event') return;
      run(() => {
        if (context.status === 'closed') return;
        handleOpenReply(context, 'unreadable');
        interrupt(context, error);
      });
    },
    // Main applies writes only in sequence, so a write that came back is resent as an error.
    returned(messages, error, by) {
      const replaceWithError = (message: ReplicaMessage): boolean =>
        message.name === spec.name &&
        'change' in message &&
        pending.replaceWithError(message.seq, error);
      if (by === MAIN && messages.filter(replaceWithError).length > 0) run(() => reopen(context));
      if (!messages.some(({ kind, name }) => kind === 'open' && name === spec.name)) return;
      run(() => {
        if (context.status !== 'opening') return;
        context.status = 'failed';
        fail(context, error);
        if (error.path === RATE_LIMIT) reopenLater(context);
      });
    },
  };
}

/** The replica's part in causal order. */
function createOrderedState(context: ReplicaContext): OrderedState {
  const { spec, writer, pending, optimistic, otherWriters, run } = context;
  return {
    onSend: () =>
      pending.entries.length > 0 && !cannotSettleWrites(context)
        ? [spec.name, writer, pending.lastSeq()]
        : undefined,
    mustWait(from, dependencies) {
      if (spec.isPaused?.()) return false;
      if (context.status !== 'live') return context.status === 'opening';
      return (
        optimistic.isAwaitingUpdate() ||
        dependencies.some((each) => each[0] === spec.name && !otherWriters.isSettled(from.id, each))
      );
    },
    catchUp() {
      if (optimistic.isExact() || spec.isPaused?.()) return;
      run(() => optimistic.rebaseIfDue('must-be-exact'));
    },
  };
}
