import { writeMessage } from './message-encoding.js';
import { flush, flushIfFull, schedule, tellRouter } from './flushing.js';
import { truncateError, joinMessages, readDownward } from './frames.js';
import { createInbox } from './inbox.js';
import { announce, greet, join, leaveIfIdle } from './joining.js';
import { createTraceBuffer } from './tracing/trace-buffer.js';
import { DEFAULT_LIMITS } from './limits.js';
import type { LinkState, WritableLink } from './link-state.js';
import { createOrder, isAlwaysOrdered } from './causal-order.js';
import { createOutbox } from './outbox.js';
import { primaryPeer, peersNamed } from './find-peers.js';
import { tellOfError, notifyHandlers } from './notify-handlers.js';
import { requestStartUp } from './synchronous-start-up.js';
import { receive } from './receive-envelope.js';
import { inMicrotask } from './timers.js';
import type { Transport } from './transports/transport.js';
import type { Link, LinkHandlers } from './types.js';

/** One process's end of the wire: joins, batches what it sends, and hands out what arrives. */
export function createLink(transport: Transport): Link {
  const plugs = new Set<LinkHandlers>();
  const outbox = createOutbox();
  const trace = createTraceBuffer(() => schedule(state));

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
    requestStartUp(question) {
      if (link.isMain) return undefined;
      // The answer should have what this page has written.
      if (link.self) flush(state);
      const answer = requestStartUp(transport, {
        ...question,
        name: question.name ?? link.askedName,
      });
      if (answer) link.limits = answer.limits;
      return answer;
    },

    updateIdentity: (changes) => announce(state, changes),
    plug(plug) {
      announce(state);
      plugs.add(plug);
      if (plug.orderedState) order.states.add(plug.orderedState);
      return () => {
        plugs.delete(plug);
        if (plug.orderedState && order.states.delete(plug.orderedState)) link.recheckWaiting();
      };
    },
    leaveIfIdle: () => leaveIfIdle(state),

    encode: (topic, message) => writeMessage(topic, message, link.limits),
    post(to, topic, encoded, isOrdered = isAlwaysOrdered(topic)) {
      if (state.standing.is === 'out') join(state);
      outbox.post(to, topic, encoded, isOrdered ? order.marks() : undefined, trace.why());
      flushIfFull(state);
    },
    postFirst(work) {
      outbox.ahead(work);
      schedule(state);
    },
    send: (to, topic, message) => link.post(to, topic, link.encode(topic, message)),
    sendBack: ({ id }, topic, encoded, error) =>
      tellRouter(
        state,
        { kind: 'return', topic, to: id, error: truncateError(error) },
        joinMessages(encoded),
      ),
    scheduleFlush: () => schedule(state),
    flush: () => flush(state),
    recheckWaiting() {
      if (!order.isIdle()) inMicrotask(order.release);
    },
    departedSenders: () => order.lingering(),

    setEpoch(epoch) {
      if (epoch === trace.epoch) return;
      trace.epoch = epoch;
      notifyHandlers(state, (plug) => plug.epochChanged?.());
    },
    report(error) {
      const isObserved = state.standing.is === 'joined' && state.standing.isObserved;
      if (isObserved) tellRouter(state, { kind: 'reported', error: truncateError(error) });
      tellOfError(state, error);
    },
    reportLost: (error) => tellRouter(state, { kind: 'lost', error: truncateError(error) }),
  };

  const inbox = createInbox(link as Link, plugs);
  const order = createOrder(link as Link, {
    handOver: inbox.deliver,
    tellRouter: (envelope) => tellRouter(state, envelope),
    onHeardOut: () => notifyHandlers(state, (plug) => plug.peersChanged?.()),
  });
  const state: LinkState = {
    link,
    transport,
    plugs,
    outbox,
    inbox,
    order,
    standing: { is: 'out' },
    hello: { attempt: 0, identity: transport.untilLoaded ? { isEarly: true } : {}, isDue: false },
    flush: { isScheduled: false, isRunning: false },
    unagreed: [],
  };
  listen(state);
  return link as Link;
}

function listen(state: LinkState): void {
  const { transport } = state;
  transport.onExit?.(() => flush(state));
  transport.untilLoaded?.(() => {
    delete state.hello.identity.isEarly;
    greet(state);
  });
  const read = readDownward((envelope, body) => {
    receive(state, envelope, body);
    state.order.release();
  });
  transport.listen((frame) => {
    read(frame);
    state.inbox.reportReturns();
  });
}
