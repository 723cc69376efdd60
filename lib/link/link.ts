/**
 * A link is one process's connection to the router in main. Stores, calls and the shared store all
 * plug their handlers into it, and send through it. `types.ts` describes its interface, and
 * `protocol.ts` lists every message.
 *
 * - Joining: `connect.ts` is the public way in, and `joining.ts` changes the connection status.
 *   `synchronous-start-up.ts` fetches what a page needs before it has joined.
 * - Sending: `message-encoding.ts` turns a message into text, `outbox.ts` queues it, and
 *   `flushing.ts` sends the queue as one frame (`frames.ts`) over a transport (`transports/`).
 * - Receiving: `receive-envelope.ts` handles each envelope, `causal-order.ts` delays a message
 *   until the state that it depends on has arrived, and `inbox.ts` decodes it and calls the
 *   handlers.
 * - `pending-requests.ts` tracks requests with a timeout or an `AbortSignal`.
 * - `tracing/` records actions and their causes for the debugger.
 */
import { writeMessage } from './message-encoding.js';
import { flush, flushIfFull, scheduleFlush, sendToRouter } from './flushing.js';
import { truncateError, joinMessages, createRouterFrameReader } from './frames.js';
import { createInbox } from './inbox.js';
import { updateIdentity, scheduleHello, join, leaveIfIdle } from './joining.js';
import { createTraceBuffer } from './tracing/trace-buffer.js';
import { DEFAULT_LIMITS } from './limits.js';
import type { LinkState, WritableLink } from './link-state.js';
import { createCausalOrder, isAlwaysOrdered } from './causal-order.js';
import { createOutbox } from './outbox.js';
import { primaryPeer, peersNamed } from './find-peers.js';
import { reportErrorToApp, notifyHandlers } from './notify-handlers.js';
import { requestStartUp } from './synchronous-start-up.js';
import { receiveEnvelope } from './receive-envelope.js';
import { inMicrotask } from './timers.js';
import type { Transport } from './transports/transport.js';
import type { Link, LinkHandlers } from './types.js';

/** Creates a link. It joins the router when it is first used. */
export function createLink(transport: Transport): Link {
  const pluggedHandlers = new Set<LinkHandlers>();
  const outbox = createOutbox();
  const trace = createTraceBuffer(() => scheduleFlush(state));

  const link: WritableLink = {
    isMain: transport.isMain === true,
    limits: DEFAULT_LIMITS,
    trace,
    windowName: undefined,
    askedName: undefined,
    self: undefined,
    peers: [],
    refusal: undefined,
    onError: undefined,
    evictStore: undefined,

    findPeer: (name) => primaryPeer(peersNamed(link.peers, name)),
    permissionsOf: (from) => transport.router?.permissionsOf(from),
    isRestricted: (from) => !!(link.isMain ? link.permissionsOf(from) : from.isRestricted),
    paramsOf: ({ id }) => transport.router?.paramsOf(id),
    requestStartUp(request) {
      if (link.isMain) return undefined;
      // Flush first, so that the state in main's reply includes this page's own writes.
      if (link.self) flush(state);
      const reply = requestStartUp(transport, {
        ...request,
        name: request.name ?? link.askedName,
      });
      if (reply) link.limits = reply.limits;
      return reply;
    },

    updateIdentity: (changes) => updateIdentity(state, changes),
    plug(handlers) {
      updateIdentity(state);
      pluggedHandlers.add(handlers);
      if (handlers.orderedState) causalOrder.states.add(handlers.orderedState);
      return () => {
        pluggedHandlers.delete(handlers);
        if (handlers.orderedState && causalOrder.states.delete(handlers.orderedState))
          link.recheckWaiting();
      };
    },
    leaveIfIdle: () => leaveIfIdle(state),

    encode: (topic, message) => writeMessage(topic, message, link.limits),
    post(to, topic, encoded, isOrdered = isAlwaysOrdered(topic)) {
      if (state.status.is === 'out') join(state);
      outbox.post(
        to,
        topic,
        encoded,
        isOrdered ? causalOrder.collectDependencies() : undefined,
        trace.why(),
      );
      flushIfFull(state);
    },
    postFirst(work) {
      outbox.postFirst(work);
      scheduleFlush(state);
    },
    send: (to, topic, message) => link.post(to, topic, link.encode(topic, message)),
    sendBack: ({ id }, topic, encoded, error) =>
      sendToRouter(
        state,
        { kind: 'return', topic, to: id, error: truncateError(error) },
        joinMessages(encoded),
      ),
    scheduleFlush: () => scheduleFlush(state),
    flush: () => flush(state),
    recheckWaiting() {
      if (!causalOrder.isIdle()) inMicrotask(causalOrder.release);
    },
    departedSenders: () => causalOrder.departedSenders(),

    setEpoch(epoch) {
      if (epoch === trace.epoch) return;
      trace.epoch = epoch;
      notifyHandlers(state, (handlers) => handlers.epochChanged?.());
    },
    showInDebugger(error) {
      const isObserved = state.status.is === 'joined' && state.status.isObserved;
      if (isObserved) sendToRouter(state, { kind: 'reported', error: truncateError(error) });
    },
    report(error) {
      link.showInDebugger(error);
      reportErrorToApp(state, error);
    },
    reportMalformed(from, error) {
      if (!link.permissionsOf(from)) return link.report(error);
      sendToRouter(state, { kind: 'malformed', peer: from.id, error: truncateError(error) });
    },
    chargeFor(from, work, size) {
      if (link.permissionsOf(from)?.limits?.messagesPerSecond === undefined) return;
      sendToRouter(state, { kind: 'charge', peer: from.id, work, size });
    },
    reportLost: (error) => sendToRouter(state, { kind: 'lost', error: truncateError(error) }),
  };

  const inbox = createInbox(link as Link, pluggedHandlers);
  const causalOrder = createCausalOrder(link as Link, {
    deliver: inbox.deliver,
    sendToRouter: (envelope) => sendToRouter(state, envelope),
    onDepartedSenderDrained: () => notifyHandlers(state, (handlers) => handlers.peersChanged?.()),
  });
  const state: LinkState = {
    link,
    transport,
    pluggedHandlers,
    outbox,
    inbox,
    causalOrder,
    status: { is: 'out' },
    hello: { attempt: 0, identity: transport.untilLoaded ? { isEarly: true } : {}, isDue: false },
    flush: { isScheduled: false, isRunning: false },
    provisionalActions: [],
  };
  listen(state);
  return link as Link;
}

function listen(state: LinkState): void {
  const { transport } = state;
  transport.onExit?.(() => flush(state));
  transport.router?.setMainLink({
    flush: () => flush(state),
    peerReauthorized: (peer, changed) =>
      notifyHandlers(state, (handlers) => handlers.peerReauthorized?.(peer, changed)),
  });
  transport.untilLoaded?.(() => {
    delete state.hello.identity.isEarly;
    scheduleHello(state);
  });
  const readRouterFrame = createRouterFrameReader((envelope, body) => {
    receiveEnvelope(state, envelope, body);
    state.causalOrder.release();
  });
  transport.listen((frame) => {
    readRouterFrame(frame);
    state.inbox.reportReturns();
  });
}
