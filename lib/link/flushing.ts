/** Sends what one tick has posted as one frame. */
import { joinMessages, writeEnvelope } from './frames.js';
import type { LinkState } from './link-state.js';
import { writeItem } from './outbox.js';
import { notifyHandlers } from './notify-handlers.js';
import type { ToRouter } from './protocol.js';
import { inMicrotask } from './timers.js';

/** A burst leaves in frames of about this size, so that the receiver works while it goes on. */
const FRAME_SIZE = 64 * 1024;

export function tellRouter(state: LinkState, envelope: ToRouter, body?: string): void {
  state.outbox.add(envelope, body);
  schedule(state);
}

export function flushIfFull(state: LinkState): void {
  if (state.outbox.size() > FRAME_SIZE && !state.flush.isRunning) flush(state);
  else schedule(state);
}

export function schedule(state: LinkState): void {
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
  const waiting = outbox.drain();
  // A flush may come in the middle of a step, which has not caused what the others post now.
  const { cause } = trace;
  trace.cause = undefined;
  notifyHandlers(state, (plug) => plug.beforeFlush?.());
  trace.cause = cause;
  const items = outbox.drain().concat(waiting);
  const written = trace.take();
  state.flush.isRunning = false;

  const { name } = hello.identity;
  if (!isAgreed(state, name)) {
    for (const item of items) {
      if (typeof item !== 'string' && item.topic === 'action')
        state.unagreed.push({ ...item, name });
    }
  }
  if (state.standing.is === 'refused') return takeBackUnagreed(state);

  const { isDue, attempt, identity } = hello;
  let frame = isDue ? writeEnvelope({ kind: 'hello', attempt, ...identity }) : '';
  hello.isDue = false;
  frame += written;
  for (const item of items) frame += writeItem(item);
  if (frame) state.transport.send(frame);
}

/** Whether the router has let this process in under that name. It never refuses main. */
export function isAgreed({ link }: LinkState, name: string | undefined): boolean {
  return !!link.self && (link.isMain || name === undefined || name === link.windowName);
}

export function takeBackUnagreed({ link, inbox, unagreed }: LinkState): void {
  for (const { to, messages } of unagreed.splice(0)) {
    for (const target of new Set(to as string[])) {
      inbox.takeBack('action', joinMessages(messages), {
        ...link.refusal!,
        target,
        delivered: 'no',
      });
    }
  }
  inbox.reportReturns();
}
