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
  /** The revision of the state that is shown at first, if main is known to have that. */
  revision?: number;
  /** What to report if main does not have this state. */
  missing: string;

  /** The state that the app sees now. */
  shown(): State;
  show(state: State, notes: unknown[]): void;
  /** Makes an unconfirmed write again, on a newer state. */
  replay(state: State, write: Write): State;

  refused(write: Write | undefined, error: CommErrorPayload): void;
  /** It has lost touch with main. With an `error`, that will not mend by itself. */
  interrupted(error?: CommErrorPayload): void;
  event?(event: unknown, source: string): void;
  /** Its writes lost a race, and main is waiting for `redo`. */
  retry?(): void;
  /** Wraps the handling of each run of messages. */
  run?(job: () => void): void;
}

/**
 * A process's copy of a state that main owns. A write is applied at once and sent. Main orders it
 * among the others, and until it has, the app sees main's state with the write replayed on top.
 */
export interface Replica<State, Write> {
  /** Whether main has confirmed every write, and is sending its changes. */
  isSettled(): boolean;
  /** Sends a write that the caller has applied. `change` is what main needs of it, encoded. */
  write(write: Write, change: string): void;
  /** Works every unconfirmed write out again on main's state, sends it, and shows the result. */
  redo(rework: (state: State, write: Write) => [state: State, change: string]): void;
  close(): void;
}

const TO_MAIN = [MAIN];

export function createReplica<State, Write>(
  link: Link,
  spec: ReplicaSpec<State, Write>,
): Replica<State, Write> {
  const { name, part, run = (job) => job() } = spec;
  const writer = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
  const writePrefix = `{"kind":"write","name":${JSON.stringify(name)},"seq":`;
  const pending: { seq: number; write: Write; text: string }[] = [];
  let lastSeq = 0;

  let confirmed = spec.shown();
  let revision = spec.revision ?? -1;
  let isLive = false;
  /** When to ask main for the state again, if that is needed. */
  let reopenOn: 'join' | 'update' | undefined;
  let cancelAlarm: (() => void) | undefined;
  /** Whether what is shown may differ from `confirmed` with `pending` replayed on it. */
  let mustRebase = false;
  let notes: unknown[] = [];

  function open(): void {
    cancelAlarm?.();
    reopenOn = undefined;
    isLive = false;
    link.send(TO_MAIN, 'replica', { kind: 'open', name, writer, part });
    // Main skips those that it has seen.
    for (const { text } of pending) link.post(TO_MAIN, 'replica', text);
  }

  function post(seq: number, change: string): string {
    const text = `${writePrefix}${seq},"base":${revision},"change":${change}}`;
    link.post(TO_MAIN, 'replica', text);
    return text;
  }

  function interrupt(error?: CommErrorPayload): void {
    isLive = false;
    spec.interrupted(error);
  }

  function confirm(seq: number): number {
    const open = pending.findIndex((entry) => entry.seq > seq);
    return pending.splice(0, open < 0 ? pending.length : open).length;
  }

  function rebase(): void {
    if (!mustRebase || !isLive) return;
    mustRebase = false;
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
    const state = reconcile(spec.shown(), target) as State;
    // Sharing one structure keeps the next comparison as cheap as the next change.
    if (pending.length === 0) confirmed = state;
    const toShow = notes;
    notes = [];
    spec.show(state, toShow);
  }

  function receive(message: ReplicaMessage): void {
    if (message.name !== name) return;
    switch (message.kind) {
      case 'available':
        return isLive ? undefined : open();
      case 'unavailable':
        cancelAlarm?.();
        if (!message.error) {
          const error: CommErrorPayload = { code: 'NO_MAIN_STORE', message: spec.missing };
          cancelAlarm = after(SET_UP_GRACE_MS, () => run(() => interrupt(error)));
        }
        return interrupt(message.error);
      case 'snapshot':
        if (message.writer !== writer) return;
        cancelAlarm?.();
        confirmed = message.state as State;
        revision = message.revision;
        confirm(message.confirmed);
        isLive = mustRebase = true;
        return rebase();
      case 'update':
        if (isLive) update(message);
        else if (reopenOn === 'update') open();
        return;
      case 'event':
        if (!isLive) return;
        rebase();
        return spec.event?.(message.event, message.source);
      case 'refused':
        mustRebase = true;
        return spec.refused(pending.find(({ seq }) => seq === message.seq)?.write, message.error);
      case 'retry':
        return isLive ? spec.retry?.() : undefined;
    }
  }

  function update(message: Extract<ReplicaMessage, { kind: 'update' }>): void {
    if (message.patch) confirmed = apply(confirmed, message.patch) as State;
    const own = confirm(message.confirmed.find(([id]) => id === link.self?.id)?.[1] ?? 0);
    // In the midst of a burst, hearing only of its own writes gives it nothing to replay.
    mustRebase ||= message.revision - revision !== own || pending.length === 0;
    revision = message.revision;
    if (message.note !== undefined && own === 0) notes.push(message.note);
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
      unreadable(json, from) {
        if (from.id !== MAIN || json.name !== name || json.kind === 'event') return;
        reopenOn = 'update';
        run(interrupt);
      },
      returned(messages, error, by) {
        if (by !== MAIN) return;
        for (const message of messages) {
          if (message.name !== name || message.kind !== 'write') continue;
          const at = pending.findIndex(({ seq }) => seq === message.seq);
          if (at >= 0) spec.refused(pending.splice(at, 1)[0]!.write, error);
          mustRebase = true;
        }
        run(rebase);
      },
    },
    peersChanged() {
      if (link.self) return reopenOn === 'join' ? open() : undefined;
      reopenOn = 'join';
      const { refusal } = link;
      run(() => interrupt(refusal));
    },
    gap: (peer) => (peer === link.self?.id ? open() : undefined),
  });
  open();
  if (link.refusal) reopenOn = 'join';

  return {
    isSettled: () => isLive && pending.length === 0,
    write(write, change) {
      const seq = ++lastSeq;
      pending.push({ seq, write, text: post(seq, change) });
    },
    redo(rework) {
      let state = confirmed;
      link.send(TO_MAIN, 'replica', { kind: 'redo', name });
      for (const entry of pending) {
        let change: string;
        [state, change] = rework(state, entry.write);
        entry.text = post(entry.seq, change);
      }
      link.send(TO_MAIN, 'replica', { kind: 'redone', name });
      mustRebase = false;
      show(state);
    },
    close() {
      cancelAlarm?.();
      unplug();
      link.send(TO_MAIN, 'replica', { kind: 'close', name });
    },
  };
}
