import type { Expansion } from '../../codec/shared-references.js';
import type { ReplicaMessage } from '../../link/protocol.js';
import { apply, reconcile } from '../../patch/apply.js';
import type { Pending } from './pending-writes.js';

export interface CopySpec<State, Write> {
  /** The state that the app sees now. */
  shown(): State;
  show(state: State, notes: string[]): void;
  /** Makes an unconfirmed write again, on a newer state. */
  replay(state: State, write: Write): State;
  /** True while a replay that nothing waits for would be wasted. */
  putsOffReplay?(): boolean;
  /** Set if main runs each write for itself, and so may come to another result. */
  isRunInMain?: boolean;
  /** Called when main's state has changed by anything other than this replica's own writes. */
  onRemoteChange?(): void;
}

/**
 * Main's state as a replica has it, and the choice of when to replay unconfirmed writes on it. That
 * costs a step for each, and the app can notice it; so it is put off while what is shown has every
 * change, if perhaps in another order. Mostly the writes are confirmed first, and none is replayed.
 */
export interface Copy<State, Write> {
  confirmed(): State;
  /** `undefined` unless main is sending its changes. */
  revision(): number | undefined;
  start(state: State, revision: number, notes?: string[]): void;
  /** A write made again on a state; that state itself if the write does not fit it. */
  replay(state: State, write: Write): State;
  /** Main has sent an event. `dispatch` says whether what is shown then has its change. */
  applyEvent(dispatch: () => boolean): void;
  /** Whether there are events whose update is still to come. */
  isMidway(): boolean;
  /** `own` is the last write that it confirms. Throws if its patch does not fit. */
  update(message: ReplicaMessage & { kind: 'update' }, own: number, note: string | undefined): void;
  /** Shows main's state with the unconfirmed writes on top, if that is due. */
  rebase(): void;
  /** The same, unless what is shown is known to be exactly that. */
  catchUp(): void;
  isExact(): boolean;
  /** What a rebase would show, if what is shown may have its changes in another order than main's. */
  rebasedIfReordered(): State | undefined;
  /** Shows the result of a replay that the caller has made itself. */
  show(state: State): void;
  stop(): void;
}

export function createCopy<State, Write>(
  spec: CopySpec<State, Write>,
  pending: Pending<Write>,
  limits: () => Expansion,
): Copy<State, Write> {
  let confirmed: State;
  let revision: number | undefined;
  /** How what is shown compares with the result of a replay. */
  let shown: 'exact' | 'near' | 'behind' = 'exact';
  /** Others' changes lie on top of the writes up to this one. A replay waits no longer than those. */
  let crossed = Infinity;
  let events = { sent: 0, applied: 0 };
  let notes: string[] = [];
  /** The last result of `rebasedIfReordered`: `base`, with the pending writes up to `seq` on top. */
  let rebased: { base: State; seq: number; state: State } | undefined;

  function replay(state: State, write: Write): State {
    try {
      return spec.replay(state, write);
    } catch {
      // Main has the last word, and will say so if it agrees.
      return state;
    }
  }

  function rebase(): void {
    if (notes.length > 0 || !spec.putsOffReplay?.()) replayAll();
  }

  function replayAll(): void {
    if (shown !== 'behind' || revision === undefined) return;
    show(pending.entries.reduce((state, { write }) => replay(state, write), confirmed));
  }

  function show(target: State): void {
    shown = 'exact';
    crossed = Infinity;
    rebased = undefined;
    const state = reconcile(spec.shown(), target) as State;
    // Sharing one structure keeps the next comparison as cheap as the next change.
    confirmed = pending.entries.length === 0 ? state : (reconcile(state, confirmed) as State);
    const toShow = notes;
    notes = [];
    spec.show(state, toShow);
  }

  function catchUp(): void {
    if (shown === 'near') shown = 'behind';
    replayAll();
  }

  return {
    confirmed: () => confirmed,
    replay,
    revision: () => revision,
    start(state, at, missed = []) {
      notes = notes.concat(missed);
      [confirmed, revision, shown] = [state, at, 'behind'];
      spec.onRemoteChange?.();
      events = { sent: 0, applied: 0 };
    },
    applyEvent(dispatch) {
      // First, since a listener may dispatch an action of its own.
      events.sent++;
      if (dispatch()) events.applied++;
    },
    isMidway: () => events.sent > 0,
    update({ patch, revision: next }, own, note) {
      if (patch) confirmed = apply(confirmed, patch, limits()) as State;
      const known = pending.confirm(own) + events.applied;
      const isForeseen = next - revision! === known || (known === 0 && !patch);
      if (!isForeseen || events.sent > 0) spec.onRemoteChange?.();
      rebased = undefined;
      if (note !== undefined) notes.push(note);
      if (events.applied > 0) crossed = Math.min(crossed, pending.last());
      events = { sent: 0, applied: 0 };
      revision = next;

      const isDue = pending.confirmed() >= Math.min(crossed, pending.last());
      if (isDue || !isForeseen || notes.length > 0) shown = 'behind';
      else if (shown === 'exact' && spec.isRunInMain) shown = 'near';
      // With writes to replay, it is left to the end of the run of messages.
      if (pending.entries.length === 0) rebase();
    },
    rebase,
    isExact: () => shown === 'exact',
    rebasedIfReordered() {
      const isCrossed = pending.entries.length > 0 && (crossed !== Infinity || events.sent > 0);
      if (revision === undefined || (!isCrossed && shown !== 'behind')) return undefined;
      if (rebased?.base !== confirmed)
        rebased = { base: confirmed, seq: pending.confirmed(), state: confirmed };
      for (; rebased!.seq < pending.last(); rebased!.seq++) {
        rebased!.state = replay(rebased!.state, pending.find(rebased!.seq + 1)!.write);
      }
      return rebased!.state;
    },
    catchUp,
    show,
    stop() {
      revision = undefined;
      events = { sent: 0, applied: 0 };
    },
  };
}
