import type { CommErrorPayload } from '../errors.js';
import { expansionIn } from '../link/bodies.js';
import { handleEach } from '../link/inbox.js';
import { MAIN } from '../link/names.js';
import type { Mark, ReplicaMessage, Sender } from '../link/protocol.js';
import type { Answer } from '../link/question.js';
import { after, SET_UP_GRACE_MS, soon } from '../link/timers.js';
import type { Link } from '../link/types.js';
import { createCopy, type CopySpec } from './copy.js';
import { createPending } from './pending.js';
import { createProgress } from './progress.js';
import { createWaits } from './waits.js';

/** `State` is what is replicated; a `Write` is whatever this process needs to make one again. */
export interface ReplicaSpec<State, Write> extends CopySpec<State, Write> {
  name: string;
  part?: string[];
  /** What to report if main does not have this state. */
  missing: string;
  /** What main has said of this state already, if it was asked. */
  first?: Answer;

  refused(write: Write | undefined, error: CommErrorPayload): void;
  /** It has lost touch with main. An `error` has been reported, and needs the app to act. */
  interrupted(error?: CommErrorPayload): void;
  /** Says whether what is shown now has the event's change. */
  event?(event: unknown, source: string, id: number): boolean;
  /** The change, encoded, of an undecided write that took main's state from `before` to `after`. */
  decide?(write: Write, before: State, after: State): string | undefined;
  /** Its writes lost a race, and main is waiting for a `redo`. */
  retry?(confirmed: State): void;
  /** Wraps the handling of each run of messages. */
  run?(job: () => void): void;
  /** True while `run` only keeps its jobs. No message waits for a state that cannot arrive. */
  isAsleep?(): boolean;
}

/**
 * A process's copy of a state that main owns. A write is applied at once and sent. Main orders it
 * among the others, and until it has, the app sees main's state with the write on top.
 */
export interface Replica<State, Write> {
  /** The writes that main has not confirmed, in order. */
  readonly pending: readonly { seq: number; write: Write }[];
  /** The revision of main's state that it has; `undefined` unless main is sending its changes. */
  revision(): number | undefined;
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

export const TO_MAIN = [MAIN];

/**
 * - `offline`: the process has not joined. `opening`: main has yet to answer.
 * - `absent`: main lacks the state. `failed`: it cannot send it. Both end with a snapshot, unasked.
 * - `unreadable`: the state came, and asking again before it changes would bring the same.
 */
type Status = 'offline' | 'opening' | 'live' | 'absent' | 'failed' | 'unreadable' | 'closed';

export function createReplica<State, Write>(
  link: Link,
  spec: ReplicaSpec<State, Write>,
): Replica<State, Write> {
  const { name, part, run = (job) => job() } = spec;
  const writer = 1 + Math.floor(Math.random() * 2 ** 52);
  const pending = createPending<Write>(name);
  const copy = createCopy(spec, pending, () => expansionIn(link.limits));
  const progress = createProgress((peer, [, token, seq]) =>
    link.send(TO_MAIN, 'replica', { kind: 'ask', name, peer, writer: token, seq }),
  );
  const waits = createWaits();
  let status: Status = 'offline';
  /** Why main's state cannot be had, while that is so. */
  let failure: CommErrorPayload | undefined;
  let cancelAlarm: (() => void) | undefined;

  /** Main skips those that it has seen. */
  const resend = (): void =>
    pending.entries.forEach(({ text }) => text && link.post(TO_MAIN, 'replica', text));

  /** A write that has to be made again on main's state cannot be settled without that state. */
  const isStuck = (): boolean => !!spec.retry && (status === 'failed' || status === 'unreadable');

  function open(): void {
    cancelAlarm?.();
    status = 'opening';
    failure = undefined;
    const [confirmed, have] = [pending.confirmed(), copy.revision()];
    link.send(TO_MAIN, 'replica', { kind: 'open', name, writer, confirmed, part, have });
    resend();
  }

  function reopen(): void {
    copy.rebase();
    copy.stop();
    if (status !== 'closed') open();
  }

  /** Judges the undecided writes on main's state, if that has come. Says whether there were any. */
  function decideAll(hasState: boolean): boolean {
    const count = pending.entries.map(({ text }) => text).lastIndexOf(undefined) + 1;
    let state = copy.confirmed();
    for (const entry of pending.entries.slice(0, count)) {
      const before = state;
      if (hasState) state = copy.replay(state, entry.write);
      if (entry.text) continue;
      pending.decide(entry, hasState ? spec.decide!(entry.write, before, state) : undefined);
    }
    return count > 0;
  }

  /** Main has sent the state, or why not. If that comes unasked, its store may be a new one. */
  function answered(next: Status): void {
    cancelAlarm?.();
    failure = undefined;
    if (next !== 'absent' && (decideAll(next === 'live') || status !== 'opening')) resend();
    status = next;
    progress.forget();
    if (isStuck()) link.send(TO_MAIN, 'replica', { kind: 'waive', name, seq: pending.last() });
  }

  function interrupt(error?: CommErrorPayload): void {
    copy.catchUp();
    copy.stop();
    if (error) waits.rejectAll((failure = error));
    if (status !== 'closed') spec.interrupted(error);
  }

  function fail(error: CommErrorPayload): void {
    link.report(error);
    interrupt(error);
  }

  function followLink(): void {
    progress.forget();
    if (link.self) return;
    cancelAlarm?.();
    status = 'offline';
    const { refusal } = link;
    run(() => interrupt(refusal));
  }

  function receive(message: ReplicaMessage): void {
    if (message.name !== name || status === 'closed' || status === 'offline') return;
    switch (message.kind) {
      case 'available':
        return status === 'opening' ? undefined : reopen();
      case 'unavailable':
        if (!message.writers.includes(writer)) return;
        answered(message.error ? 'failed' : 'absent');
        if (message.error) return fail(message.error);
        cancelAlarm = after(SET_UP_GRACE_MS, () =>
          run(() => status === 'absent' && fail({ code: 'NO_MAIN_STORE', message: spec.missing })),
        );
        return interrupt();
      case 'snapshot':
        if (message.writer !== writer) return;
        pending.confirm(message.confirmed);
        if ('state' in message) copy.start(message.state as State, message.revision, message.notes);
        answered('live');
        return pending.entries.length > 0 && spec.isRunInMain ? undefined : copy.rebase();
      case 'refused': {
        // It may be for the replica that this page had before.
        const entry = message.writer === writer ? pending.find(message.seq) : undefined;
        return spec.refused(entry?.write, message.error);
      }
    }
    if (status === 'live') follow(message);
    else if (status === 'unreadable' && message.kind === 'update' && message.patch) reopen();
  }

  function follow(message: ReplicaMessage): void {
    switch (message.kind) {
      case 'update':
        return update(message);
      case 'event':
        copy.rebase();
        return copy.noteEvent(!!spec.event?.(message.event, message.source, message.id));
      case 'settled':
        return progress.note(message.peer, message.writer, message.seq, message.isLast);
      case 'retry':
        return spec.retry?.(copy.confirmed());
    }
  }

  function update(message: ReplicaMessage & { kind: 'update' }): void {
    let own = 0;
    for (const [peer, seq, token] of message.confirmed) {
      progress.note(peer, token, seq, false);
      if (token === writer && peer === link.self?.id) own = seq;
    }
    try {
      copy.update(message, own, message.by === writer ? undefined : message.note);
    } catch (thrown) {
      reopen();
      throw thrown;
    }
  }

  function receiveRun(messages: ReplicaMessage[], from: Sender): void {
    const wasLive = status === 'live';
    handleEach(link, messages, from, receive);
    // What main made of the writes that went with `open` is likely to be in this same frame.
    if (!wasLive && spec.isRunInMain) soon(() => run(copy.rebase));
    else copy.rebase();
    if (!waits.isDue(pending.confirmed())) return;
    copy.catchUp();
    waits.resolve(pending.confirmed());
  }

  function lacks(from: Sender, marks: readonly Mark[]): boolean {
    if (spec.isAsleep?.()) return false;
    if (status !== 'live') return status === 'opening';
    return (
      copy.isMidway() || marks.some((mark) => mark[0] === name && !progress.has(from.id, mark))
    );
  }

  const unplug = link.plug({
    replica: {
      receive: (messages, from) => from.id === MAIN && run(() => receiveRun(messages, from)),
      unreadable(json, from, error) {
        if (from.id !== MAIN || json.name !== name || json.kind === 'event') return;
        run(() => {
          if (status === 'closed') return;
          answered('unreadable');
          interrupt(error);
        });
      },
      // Main takes no write before the one that it lacks, so it is sent the reason in its place.
      returned(messages, error, by) {
        const spoil = (message: ReplicaMessage): boolean =>
          message.name === name && 'change' in message && pending.spoil(message.seq, error);
        if (by === MAIN && messages.filter(spoil).length > 0) run(reopen);
      },
    },
    order: {
      mark: () =>
        pending.entries.length > 0 && !isStuck() ? [name, writer, pending.last()] : undefined,
      lacks,
      catchUp: () => copy.isExact() || spec.isAsleep?.() || run(copy.catchUp),
    },
    joining() {
      copy.stop();
      open();
    },
    peersChanged: followLink,
    gap: (peer) => peer === link.self?.id && run(reopen),
  });
  if (spec.first?.revision !== undefined) {
    copy.start(spec.first.state as State, spec.first.revision);
    copy.rebase();
  }
  if (link.refusal) followLink();
  else open();

  return {
    pending: pending.entries,
    revision: copy.revision,
    isAwaitingState: () => copy.revision() === undefined && !failure,
    write(write, change) {
      const { seq, text } = pending.add(write, change);
      if (text && status !== 'offline') link.post(TO_MAIN, 'replica', text);
      return writer + seq;
    },
    settled() {
      if (pending.entries.length === 0) return Promise.resolve();
      const wait = waits.add(pending.last());
      if (failure) waits.rejectAll(failure);
      return wait;
    },
    show: copy.show,
    close() {
      status = 'closed';
      cancelAlarm?.();
      copy.stop();
      const message = `"${name}" ended here before main had answered for its writes`;
      waits.rejectAll((failure = { code: 'ABORTED', message }));
      unplug();
      link.send(TO_MAIN, 'replica', { kind: 'close', name, confirmed: pending.confirmed() });
    },
  };
}
