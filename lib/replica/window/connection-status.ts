/** Moves a replica from one status to the next. */
import type { CommErrorPayload } from '../../errors.js';
import { TO_MAIN } from '../../link/window-names.js';
import { startTimer, SET_UP_GRACE_MS } from '../../link/timers.js';
import type { ReplicaState, Status } from './replica-state.js';

/** A write that has to be made again on main's state cannot be settled without that state. */
export const isStuck = ({ spec, status }: ReplicaState): boolean =>
  !!spec.retry && (status === 'failed' || status === 'unreadable');

/** Main skips those that it has seen. */
function resend({ link, pending }: ReplicaState): void {
  for (const { text } of pending.entries) if (text) link.post(TO_MAIN, 'replica', text);
}

export function open(state: ReplicaState): void {
  const { link, spec, writer, pending, copy } = state;
  const { name, part } = spec;
  state.cancelAlarm?.();
  state.status = 'opening';
  state.failure = undefined;
  const [confirmed, have] = [pending.confirmed(), copy.revision()];
  link.send(TO_MAIN, 'replica', { kind: 'open', name, writer, confirmed, part, have });
  resend(state);
}

export function reopen(state: ReplicaState): void {
  state.copy.rebase();
  state.copy.stop();
  if (state.status !== 'closed') open(state);
}

/** Main has sent the state, or why not. If that comes unasked, its store may be a new one. */
export function answered(state: ReplicaState, next: Status): void {
  const { link, spec, pending } = state;
  state.cancelAlarm?.();
  state.failure = undefined;
  if (next !== 'absent' && (decideAll(state, next === 'live') || state.status !== 'opening')) {
    resend(state);
  }
  state.status = next;
  state.progress.forget();
  if (isStuck(state)) {
    link.send(TO_MAIN, 'replica', { kind: 'waive', name: spec.name, seq: pending.last() });
  }
}

/** Judges the undecided writes on main's state, if that has come. Says whether there were any. */
function decideAll({ spec, pending, copy }: ReplicaState, hasState: boolean): boolean {
  const count = pending.entries.map(({ text }) => text).lastIndexOf(undefined) + 1;
  let value = copy.confirmed();
  for (const entry of pending.entries.slice(0, count)) {
    const before = value;
    if (hasState) value = copy.replay(value, entry.write);
    if (entry.text) continue;
    pending.decide(entry, hasState ? spec.decide!(entry.write, before, value) : undefined);
  }
  return count > 0;
}

/** Main lacks the state, or with an `error` cannot send it. */
export function noteUnavailable(state: ReplicaState, error?: CommErrorPayload): void {
  answered(state, error ? 'failed' : 'absent');
  if (error) return fail(state, error);
  const missing: CommErrorPayload = { code: 'NO_MAIN_STORE', message: state.spec.missing };
  state.cancelAlarm = startTimer(SET_UP_GRACE_MS, () =>
    state.run(() => state.status === 'absent' && fail(state, missing)),
  );
  interrupt(state);
}

export function interrupt(state: ReplicaState, error?: CommErrorPayload): void {
  state.copy.catchUp();
  state.copy.stop();
  if (error) state.waits.rejectAll((state.failure = error));
  if (state.status !== 'closed') state.spec.interrupted(error);
}

function fail(state: ReplicaState, error: CommErrorPayload): void {
  state.link.report(error);
  interrupt(state, error);
}

export function followLink(state: ReplicaState): void {
  const { self, refusal } = state.link;
  state.progress.forget();
  if (self) return;
  state.cancelAlarm?.();
  state.status = 'offline';
  state.run(() => interrupt(state, refusal));
}

export function close(state: ReplicaState): void {
  state.status = 'closed';
  state.cancelAlarm?.();
  state.copy.stop();
  const message = `"${state.spec.name}" ended here before main had answered for its writes`;
  state.waits.rejectAll((state.failure = { code: 'ABORTED', message }));
}
