import { expansionLimits } from '../../link/message-encoding.js';
import { MAIN, TO_MAIN } from '../../link/window-names.js';
import type { ReplicaMessage } from '../../link/protocol.js';
import type { Link, OrderedState, TopicHandler } from '../../link/types.js';
import { createCopy } from './optimistic-state.js';
import { receiveRun } from './receive-from-main.js';
import {
  answered,
  close,
  followLink,
  interrupt,
  isStuck,
  open,
  reopen,
} from './connection-status.js';
import { createPending } from './pending-writes.js';
import { createProgress } from './other-writers-progress.js';
import type { ReplicaSpec, ReplicaState } from './replica-state.js';
import { createWaits } from './settled-promises.js';

/**
 * A process's copy of a state that main owns. A write is applied at once and sent. Main orders it
 * among the others, and until it has, the app sees main's state with the write on top.
 */
export interface Replica<State, Write> {
  /** The writes that main has not confirmed, in order. */
  readonly pending: readonly { seq: number; write: Write }[];
  /** The revision of main's state that it has; `undefined` unless main is sending its changes. */
  revision(): number | undefined;
  /** What a rebase would show, if what is shown may have its changes in another order than main's. */
  rebasedIfReordered(): State | undefined;
  /** Whether it lacks main's state, and may yet get it. */
  isAwaitingState(): boolean;
  /**
   * Sends a write that the caller has applied. `change` is what main needs of it, encoded. Without
   * one it is undecided, and main takes none after it until its state has come. Returns a number
   * that tells the write from those of all replicas.
   */
  write(write: Write, change: string | undefined): number;
  /** Resolves when main has ordered or refused all writes so far, and that is shown. */
  settled(): Promise<void>;
  /** Shows the result of a replay that the caller has made itself. */
  show(state: State): void;
  close(): void;
}

export function createReplica<State, Write>(
  link: Link,
  spec: ReplicaSpec<State, Write>,
): Replica<State, Write> {
  const { name, first, run = (job) => job() } = spec;
  const pending = createPending<Write>(name);
  const copy = createCopy(spec, pending, () => expansionLimits(link.limits));
  const state: ReplicaState = {
    link,
    spec,
    run,
    writer: 1 + Math.floor(Math.random() * 2 ** 52),
    pending,
    copy,
    progress: createProgress((peer, [, writer, seq]) =>
      link.send(TO_MAIN, 'replica', { kind: 'ask', name, peer, writer, seq }),
    ),
    waits: createWaits(),
    status: 'offline',
    failure: undefined,
    cancelAlarm: undefined,
  };

  const unplug = link.plug({
    replica: handlerOf(state),
    orderedState: orderingOf(state),
    joining() {
      copy.stop();
      open(state);
    },
    peersChanged: () => followLink(state),
    messagesDropped: (peer) => peer === link.self?.id && run(() => reopen(state)),
  });
  if (first?.revision !== undefined) {
    copy.start(first.state as State, first.revision);
    copy.rebase();
  }
  if (link.refusal) followLink(state);
  else open(state);

  return {
    pending: pending.entries,
    revision: copy.revision,
    rebasedIfReordered: copy.rebasedIfReordered,
    isAwaitingState: () => copy.revision() === undefined && !state.failure,
    write(write, change) {
      const { seq, text } = pending.add(write, change);
      if (text && state.status !== 'offline') link.post(TO_MAIN, 'replica', text);
      return state.writer + seq;
    },
    settled() {
      if (pending.entries.length === 0) return Promise.resolve();
      const wait = state.waits.add(pending.last());
      if (state.failure) state.waits.rejectAll(state.failure);
      return wait;
    },
    show: copy.show,
    close() {
      close(state);
      unplug();
      link.send(TO_MAIN, 'replica', { kind: 'close', name, confirmed: pending.confirmed() });
    },
  };
}

function handlerOf(state: ReplicaState): TopicHandler<'replica'> {
  const { spec, pending, run } = state;
  return {
    receive: (messages, from) => from.id === MAIN && run(() => receiveRun(state, messages, from)),
    unreadable(json, from, error) {
      if (from.id !== MAIN || json.name !== spec.name || json.kind === 'event') return;
      run(() => {
        if (state.status === 'closed') return;
        answered(state, 'unreadable');
        interrupt(state, error);
      });
    },
    // Main takes no write before the one that it lacks, so it is sent the reason in its place.
    returned(messages, error, by) {
      const spoil = (message: ReplicaMessage): boolean =>
        message.name === spec.name && 'change' in message && pending.spoil(message.seq, error);
      if (by === MAIN && messages.filter(spoil).length > 0) run(() => reopen(state));
    },
  };
}

function orderingOf(state: ReplicaState): OrderedState {
  const { spec, writer, pending, copy, progress, run } = state;
  return {
    onSend: () =>
      pending.entries.length > 0 && !isStuck(state)
        ? [spec.name, writer, pending.last()]
        : undefined,
    mustWait(from, marks) {
      if (spec.isAsleep?.()) return false;
      if (state.status !== 'live') return state.status === 'opening';
      return (
        copy.isMidway() ||
        marks.some((mark) => mark[0] === spec.name && !progress.has(from.id, mark))
      );
    },
    catchUp: () => copy.isExact() || spec.isAsleep?.() || run(copy.catchUp),
  };
}
