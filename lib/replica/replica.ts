import type { CommErrorPayload } from '../errors.js';
import { handleEach } from '../link/inbox.js';
import { MAIN } from '../link/names.js';
import type { ReplicaMessage } from '../link/protocol.js';
import { after, SET_UP_GRACE_MS } from '../link/timers.js';
import type { Link } from '../link/types.js';
import { apply, reconcile } from '../patch/apply.js';

/** `State` is what is replicated; a `Write` is whatever this process needs to make one again. */
export interface ReplicaSpec<State, Write> {
  name: string;
  part?: string[];
  /** What to report if main does not have this state. */
  missing: string;

  /** The state that the app sees now. */
  shown(): State;
  show(state: State, notes: string[]): void;
  /** Makes an unconfirmed write again, on a newer state. */
  replay(state: State, write: Write): State;

  refused(write: Write | undefined, error: CommErrorPayload): void;
  /** It has lost touch with main. An `error` has been reported, and needs the app to act. */
  interrupted(error?: CommErrorPayload): void;
  event?(event: unknown, source: string, id: number): void;
  /** Its writes lost a race, and main is waiting for a `redo`. */
  retry?(confirmed: State): void;
  /** Wraps the handling of each run of messages. */
  run?(job: () => void): void;
}

/**
 * A process's copy of a state that main owns. A write is applied at once and sent. Main orders it
 * among the others, and until it has, the app sees main's state with the write replayed on top.
 */
export interface Replica<State, Write> {
  /** The writes that main has not confirmed, in order. */
  readonly pending: readonly { seq: number; write: Write }[];
  /** The revision of main's state that it has; `undefined` unless main is sending its changes. */
  revision(): number | undefined;
  /**
   * Sends a write that the caller has applied. `change` is what main needs of it, encoded. Returns
   * a number that tells the write from those of all replicas.
   */
  write(write: Write, change: string): number;
  /** Shows the result of a replay that the caller has made itself. */
  show(state: State): void;
  close(): void;
}

export const TO_MAIN = [MAIN];

export function createReplica<State, Write>(
  link: Link,
  spec: ReplicaSpec<State, Write>,
): Replica<State, Write> {
  const { name, part, run = (job) => job() } = spec;
  const writer = 1 + Math.floor(Math.random() * 2 ** 52);
  const writePrefix = `{"kind":"write","name":${JSON.stringify(name)},"seq":`;
  const pending: { seq: number; write: Write; text: string }[] = [];
  let lastSeq = 0;

  let confirmed: State;
  let revision: number | undefined;
  /** When to ask main for the state again, if that is needed. */
  let reopenOn: 'join' | 'update' | undefined;
  let cancelAlarm: (() => void) | undefined;
  /** Whether what is shown may differ from `confirmed` with `pending` replayed on it. */
  let mustRebase = false;
  let notes: string[] = [];
  let isClosed = false;

  function open(): void {
    cancelAlarm?.();
    rebase();
    if (isClosed) return;
    reopenOn = revision = undefined;
    const upTo = lastSeq - pending.length;
    link.send(TO_MAIN, 'replica', { kind: 'open', name, writer, confirmed: upTo, part });
    // Main skips those that it has seen.
    for (const { text } of pending) link.post(TO_MAIN, 'replica', text);
  }

  function interrupt(error?: CommErrorPayload): void {
    cancelAlarm?.();
    rebase();
    revision = undefined;
    if (!isClosed) spec.interrupted(error);
  }

  function fail(error: CommErrorPayload): void {
    link.report(error);
    interrupt(error);
  }

  function followLink(): void {
    if (link.self) return reopenOn === 'join' ? open() : undefined;
    reopenOn = 'join';
    const { refusal } = link;
    run(() => interrupt(refusal));
  }

  const entryOf = (seq: number): (typeof pending)[number] | undefined =>
    pending[seq - (lastSeq - pending.length) - 1];

  /** Drops the writes up to `seq`, and says how many they were. */
  const confirm = (seq: number): number =>
    pending.splice(0, seq - (lastSeq - pending.length)).length;

  function rebase(): void {
    if (!mustRebase || revision === undefined || isClosed) return;
    let target = confirmed;
    for (const { write } of pending) {
      try {
        target = spec.replay(target, write);
      } catch {
        // It does not fit the newer state. Main has the last word, and will say so if it agrees.
      }
    }
    show(target);
  }

  function show(target: State): void {
    mustRebase = false;
    const state = reconcile(spec.shown(), target) as State;
    // Sharing one structure keeps the next comparison as cheap as the next change.
    if (pending.length === 0) confirmed = state;
    const toShow = notes;
    notes = [];
    spec.show(state, toShow);
  }

  function receive(message: ReplicaMessage): void {
    if (message.name !== name || isClosed) return;
    switch (message.kind) {
      case 'available':
        return open();
      case 'unavailable':
        if (message.error) return fail(message.error);
        interrupt();
        cancelAlarm = after(SET_UP_GRACE_MS, () =>
          run(() => isClosed || fail({ code: 'NO_MAIN_STORE', message: spec.missing })),
        );
        return;
      case 'snapshot':
        if (message.writer !== writer) return;
        cancelAlarm?.();
        confirmed = message.state as State;
        revision = message.revision;
        confirm(message.confirmed);
        mustRebase = true;
        return rebase();
      case 'refused': {
        // It may be for the replica that this page had before.
        const entry = message.writer === writer ? entryOf(message.seq) : undefined;
        return spec.refused(entry?.write, message.error);
      }
    }
    if (revision === undefined) {
      if (message.kind === 'update' && reopenOn === 'update') open();
    } else if (message.kind === 'update') {
      update(message, revision);
    } else if (message.kind === 'event') {
      rebase();
      spec.event?.(message.event, message.source, message.id);
    } else if (message.kind === 'retry') {
      spec.retry?.(confirmed);
    }
  }

  function update(message: ReplicaMessage & { kind: 'update' }, before: number): void {
    try {
      if (message.patch) confirmed = apply(confirmed, message.patch) as State;
    } catch (thrown) {
      open();
      throw thrown;
    }
    const own = confirm(message.confirmed.find(([id]) => id === link.self?.id)?.[1] ?? 0);
    if (message.note !== undefined && message.by !== writer) notes.push(message.note);
    // In the midst of a burst, hearing only that its own writes were made gives it nothing to replay.
    mustRebase ||= message.revision - before !== own || notes.length > 0 || pending.length === 0;
    revision = message.revision;
    // Replaying is left to the end of the run, since it costs a step for each pending write.
    if (pending.length === 0) rebase();
  }

  const unplug = link.plug({
    replica: {
      receive(messages, from) {
        if (from.id !== MAIN) return;
        run(() => {
          handleEach(link, messages, from, receive);
          rebase();
        });
      },
      unreadable(json, from, error) {
        if (from.id !== MAIN || json.name !== name || json.kind === 'event') return;
        run(() => {
          // Asking again at once would only bring the same value.
          reopenOn = 'update';
          interrupt(error);
        });
      },
      // Main takes no write before the one that it lacks, so it is sent the reason in its place.
      returned(messages, error, by) {
        if (by !== MAIN) return;
        let mustResend = false;
        for (const message of messages) {
          const entry = message.name === name && 'change' in message && entryOf(message.seq);
          if (!entry) continue;
          entry.text = `${writePrefix}${entry.seq},"error":${JSON.stringify(error)}}`;
          mustResend = true;
        }
        if (mustResend) run(open);
      },
    },
    peersChanged: followLink,
    gap: (peer) => (peer === link.self?.id ? run(open) : undefined),
  });
  if (link.refusal) followLink();
  else open();

  return {
    pending,
    revision: () => revision,
    write(write, change) {
      const seq = ++lastSeq;
      const text = `${writePrefix}${seq},"change":${change}}`;
      pending.push({ seq, write, text });
      if (reopenOn !== 'join') link.post(TO_MAIN, 'replica', text);
      return writer + seq;
    },
    show,
    close() {
      isClosed = true;
      cancelAlarm?.();
      unplug();
      link.send(TO_MAIN, 'replica', { kind: 'close', name });
    },
  };
}
