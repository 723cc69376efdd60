/** Acts on what main sends a replica. */
import { handleEach } from '../../link/inbox.js';
import type { ReplicaMessage, Sender } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import { answered, noteUnavailable, reopen } from './connection-status.js';
import type { ReplicaState } from './replica-state.js';

export function receiveRun(state: ReplicaState, messages: ReplicaMessage[], from: Sender): void {
  const { link, spec, pending, copy, waits } = state;
  const wasLive = state.status === 'live';
  handleEach(link, messages, from, (message) => receive(state, message));
  // What main made of the writes that went with `open` is likely to be in this same frame.
  if (!wasLive && spec.isRunInMain) inMicrotask(() => state.run(copy.rebase));
  else copy.rebase();
  if (!waits.isDue(pending.confirmed())) return;
  copy.catchUp();
  waits.resolve(pending.confirmed());
}

function receive(state: ReplicaState, message: ReplicaMessage): void {
  const { spec, writer, pending, copy, status } = state;
  if (message.name !== spec.name || status === 'closed' || status === 'offline') return;
  switch (message.kind) {
    case 'available':
      return status === 'opening' ? undefined : reopen(state);
    case 'unavailable':
      return message.writers.includes(writer) ? noteUnavailable(state, message.error) : undefined;
    case 'snapshot':
      if (message.writer !== writer) return;
      pending.confirm(message.confirmed);
      if ('state' in message) copy.start(message.state, message.revision, message.notes);
      answered(state, 'live');
      return pending.entries.length > 0 && spec.isRunInMain ? undefined : copy.rebase();
    case 'refused': {
      // It may be for the replica that this page had before.
      const entry = message.writer === writer ? pending.find(message.seq) : undefined;
      return spec.refused(entry?.write, message.error);
    }
  }
  if (status === 'live') follow(state, message);
  else if (status === 'unreadable' && message.kind === 'update' && message.patch) reopen(state);
}

function follow(state: ReplicaState, message: ReplicaMessage): void {
  const { spec, copy, progress } = state;
  switch (message.kind) {
    case 'update':
      return update(state, message);
    case 'event':
      copy.rebase();
      return copy.applyEvent(() => !!spec.event?.(message.event, message.source, message.id));
    case 'settled':
      return progress.note(message.peer, message.writer, message.seq, message.isLast);
    case 'retry':
      return spec.retry?.(copy.confirmed());
  }
}

function update(state: ReplicaState, message: ReplicaMessage & { kind: 'update' }): void {
  const { link, writer, copy, progress } = state;
  let own = 0;
  for (const [peer, seq, token] of message.confirmed) {
    progress.note(peer, token, seq, false);
    if (token === writer && peer === link.self?.id) own = seq;
  }
  try {
    copy.update(message, own, message.by === writer ? undefined : message.note);
  } catch (thrown) {
    reopen(state);
    throw thrown;
  }
}
