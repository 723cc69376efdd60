/** Sends everything that was posted during one tick as a single frame, in a microtask. */
import { joinMessages, writeEnvelope } from './frames.js';
import type { LinkState } from './link-state.js';
import { writeItem } from './outbox.js';
import { notifyHandlers } from './notify-handlers.js';
import type { ToRouter } from './protocol.js';
import { inMicrotask } from './timers.js';

/**
 * A burst is flushed each time it reaches this size, so that the receiver can start on the first
 * messages while the sender is still producing the rest.
 */
const FRAME_SIZE = 64 * 1024;

/** Queues a control envelope, which is for the router itself. */
export function sendToRouter(state: LinkState, envelope: ToRouter, body?: string): void {
  state.outbox.add(envelope, body);
  scheduleFlush(state);
}

export function flushIfFull(state: LinkState): void {
  if (state.outbox.size() > FRAME_SIZE && !state.flush.isRunning) flush(state);
  else scheduleFlush(state);
}

export function scheduleFlush(state: LinkState): void {
  if (state.flush.isScheduled || state.flush.isRunning) return;
  state.flush.isScheduled = true;
  inMicrotask(() => {
    state.flush.isScheduled = false;
    flush(state);
  });
}

export function flush(state: LinkState): void {
  const { link, outbox, hello } = state;
  const { trace } = link;
  state.flush.isRunning = true;
  const queued = outbox.drain();
  // A flush can happen in the middle of a dispatch. That action did not cause what the
  // `beforeFlush` handlers post, so the trace must not record it as their cause.
  const { cause } = trace;
  trace.cause = undefined;
  notifyHandlers(state, (handlers) => handlers.beforeFlush?.());
  trace.cause = cause;
  // What the handlers posted goes first, so that a state patch arrives before the messages that
  // were sent after the state changed.
  const items = outbox.drain().concat(queued);
  const traceEnvelope = trace.drain();
  state.flush.isRunning = false;

  const { name } = hello.identity;
  if (!isNameAccepted(state, name)) {
    for (const item of items) {
      if (typeof item !== 'string' && item.topic === 'action')
        state.provisionalActions.push({ ...item, name });
    }
  }
  if (state.status.is === 'refused') return returnProvisionalActions(state);

  const { isDue, attempt, identity } = hello;
  let frame = isDue ? writeEnvelope({ kind: 'hello', attempt, ...identity }) : '';
  hello.isDue = false;
  frame += traceEnvelope;
  for (const item of items) frame += writeItem(item);
  if (frame) state.transport.send(frame);
}

/** Whether the router has accepted this process under `name`. The router never refuses main. */
export function isNameAccepted({ link }: LinkState, name: string | undefined): boolean {
  return !!link.self && (link.isMain || name === undefined || name === link.windowName);
}

/** After a refusal: reports the Global Actions that were sent under the refused name. */
export function returnProvisionalActions({ link, inbox, provisionalActions }: LinkState): void {
  for (const { to, messages } of provisionalActions.splice(0)) {
    for (const target of new Set(to as string[])) {
      inbox.handleReturned('action', joinMessages(messages), {
        ...link.refusal!,
        target,
        delivered: 'no',
      });
    }
  }
  inbox.reportReturns();
}
