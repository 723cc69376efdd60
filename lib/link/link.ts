/**
 * A link is one process's connection to the router in main. Stores, calls and the shared store all
 * plug their handlers into it (`handlers.ts`), and send through it. `types.ts` describes its
 * interface, and `protocol.ts` lists every message.
 *
 * - `session.ts` talks to the router: it joins, and sends and reads frames (`frames.ts`) over a
 *   transport (`transports/`). `connect.ts` is the public way in, and `synchronous-start-up.ts`
 *   fetches what a page needs before it has joined.
 * - Sending: `message-encoding.ts` and `state-encoding.ts` turn a message into text, and `outbox.ts`
 *   queues it.
 * - Receiving: `causal-order.ts` delays a message until the state that it depends on has arrived.
 *   `inbox.ts` then decodes it and calls the handlers.
 * - `pending-requests.ts` tracks requests with a timeout or an `AbortSignal`.
 * - `background.ts` runs long work in short slices of time.
 * - `tracing/` records actions and their causes for the debugger.
 */
import { createCausalOrder, isAlwaysOrdered } from './causal-order.js';
import { primaryPeer, peersNamed } from './find-peers.js';
import { truncateError, joinMessages } from './frames.js';
import { createHandlers } from './handlers.js';
import { createInbox } from './inbox.js';
import { DEFAULT_LIMITS } from './limits.js';
import { writeMessage } from './message-encoding.js';
import { createOutbox } from './outbox.js';
import { createSession, type WritableLink } from './session.js';
import { requestStartUp } from './synchronous-start-up.js';
import { inMicrotask } from './timers.js';
import { createTraceBuffer } from './tracing/trace-buffer.js';
import type { Transport } from './transports/transport.js';
import type { Link } from './types.js';

/**
 * Creates a link. It joins the router when it is first used.
 *
 * @param carriesBlocks is true for the library's own transports. An app's transport may carry only strings.
 */
export function createLink(transport: Transport, carriesBlocks = false): Link {
  const outbox = createOutbox();
  const trace = createTraceBuffer(() => session.scheduleFlush());

  const link: WritableLink = {
    isMain: transport.isMain === true,
    limits: { ...DEFAULT_LIMITS, isMain: transport.isMain },
    carriesBlocks,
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
    requestStartUp(request, folding) {
      if (link.isMain) return undefined;
      // Flush first, so that the state in main's reply includes this page's own writes.
      if (link.self) session.flush();
      const name = request.name ?? link.askedName;
      const reply = requestStartUp(transport, { ...request, name }, folding);
      if (reply) link.limits = reply.limits;
      return reply;
    },

    updateIdentity: (changes) => session.updateIdentity(changes),
    plug(added) {
      session.joinIfOut();
      const remove = handlers.add(added);
      if (added.orderedState) causalOrder.states.add(added.orderedState);
      return () => {
        remove();
        if (added.orderedState && causalOrder.states.delete(added.orderedState))
          link.recheckWaiting();
      };
    },
    leaveIfIdle: () => session.leaveIfIdle(),

    encode: (topic, message) => writeMessage(topic, message, link.limits),
    post(to, topic, encoded, isOrdered = isAlwaysOrdered(topic)) {
      session.joinIfOut();
      const after = isOrdered ? causalOrder.collectDependencies() : undefined;
      outbox.post({ to, topic, after, why: trace.why() }, encoded);
      session.flushIfFull();
    },
    postCall(to, { text, blocks }) {
      session.joinIfOut();
      const after = causalOrder.collectDependencies();
      outbox.post({ to: [to], topic: 'call', after, why: trace.why(), blocks }, text);
      session.flushIfFull();
    },
    postSnapshot(to, topic, encoded, snapshotOf) {
      session.joinIfOut();
      outbox.post({ to: [to], topic, snapshotOf, why: trace.why() }, encoded);
      session.flushIfFull();
    },
    postFirst(work) {
      outbox.postFirst(work);
      session.scheduleFlush();
    },
    send: (to, topic, message) => link.post(to, topic, link.encode(topic, message)),
    sendBack: ({ id }, topic, encoded, error) =>
      session.sendToRouter(
        { kind: 'return', topic, to: id, error: truncateError(error) },
        joinMessages(encoded),
      ),
    scheduleFlush: () => session.scheduleFlush(),
    flush: () => session.flush(),
    recheckWaiting() {
      if (!causalOrder.isIdle()) inMicrotask(causalOrder.release);
    },
    departedSenders: () => causalOrder.departedSenders(),

    setEpoch(epoch) {
      if (epoch === trace.epoch) return;
      trace.epoch = epoch;
      handlers.notify('epochChanged');
    },
    showInDebugger(error) {
      if (!session.isObserved()) return;
      session.sendToRouter({ kind: 'reported', error: truncateError(error) });
    },
    report(error) {
      link.showInDebugger(error);
      handlers.reportToApp(error);
    },
    reportMalformed(from, error) {
      if (!link.permissionsOf(from)) return link.report(error);
      session.sendToRouter({ kind: 'malformed', peer: from.id, error: truncateError(error) });
    },
    chargeFor(from, work, size) {
      if (link.permissionsOf(from)?.limits?.messagesPerSecond === undefined) return;
      session.sendToRouter({ kind: 'charge', peer: from.id, work, size });
    },
    reportLost: (error) => session.sendToRouter({ kind: 'lost', error: truncateError(error) }),
  };

  const handlers = createHandlers(link as Link);
  const inbox = createInbox(link as Link, handlers);
  const causalOrder = createCausalOrder(link as Link, {
    deliver: inbox.deliver,
    sendToRouter: (envelope) => session.sendToRouter(envelope),
    onDepartedSenderDrained: () => handlers.notify('peersChanged'),
  });
  const session = createSession(link, transport, { handlers, outbox, inbox, causalOrder });
  return link as Link;
}
