import { notify, toPayload, type CommErrorPayload } from '../errors.js';
import { writeMessage } from './bodies.js';
import { brief, joinMessages, readDownward, writeEnvelope } from './frames.js';
import { createInbox } from './inbox.js';
import { createJournal } from './journal.js';
import { DEFAULT_LIMITS } from './limits.js';
import { createOrder, isAlwaysOrdered } from './order.js';
import { createOutbox, writeItem, type Packet } from './outbox.js';
import { foremost, peersNamed } from './peers.js';
import type { Downward, Peer, Upward } from './protocol.js';
import { ask } from './question.js';
import { soon } from './timers.js';
import type { Transport } from './transport.js';
import type { Link, Plug } from './types.js';

/** A burst leaves in frames of about this size, so that the receiver works while it goes on. */
const FRAME_SIZE = 64 * 1024;

type State = { -readonly [Key in keyof Link as Key extends string ? Key : never]: Link[Key] };

/** One process's end of the wire: joins, batches what it sends, and hands out what arrives. */
export function createLink(transport: Transport): Link {
  const plugs = new Set<Plug>();
  const outbox = createOutbox();
  const journal = createJournal(schedule);
  const identity: Partial<Pick<Peer, 'name' | 'store' | 'isEarly'>> = {};

  let status: 'out' | 'joining' | 'joined' | 'refused' = 'out';
  let attempt = 0;
  let id: number | undefined;
  let isObserved = false;
  let mustGreet = false;
  let isScheduled = false;
  let isFlushing = false;
  /** Global Actions sent under a name that the router may yet refuse, and them with it. */
  let unanswered: (Packet & { name?: string })[] = [];

  const state: State = {
    isMain: transport.isMain === true,
    limits: DEFAULT_LIMITS,
    journal,
    windowName: undefined,
    askedName: undefined,
    self: undefined,
    peers: [],
    refusal: undefined,
    onError: undefined,
    evictStore: undefined,

    findPeer: (name) => foremost(peersNamed(state.peers, name)),

    ask(question) {
      if (state.isMain) return undefined;
      // The answer should have what this page has written.
      if (state.self) flush();
      const answer = ask(transport, { ...question, name: question.name ?? identity.name });
      if (answer) state.limits = answer.limits;
      return answer;
    },

    announce(changes) {
      state.askedName = Object.assign(identity, changes).name;
      if (status === 'out' || (status === 'refused' && changes && !('store' in changes))) join();
      else if (status !== 'refused' && changes) greet();
    },
    plug(plug) {
      state.announce();
      plugs.add(plug);
      if (plug.order) order.states.add(plug.order);
      return () => {
        plugs.delete(plug);
        if (plug.order && order.states.delete(plug.order)) state.resume();
      };
    },
    leaveIfIdle() {
      // Main stays: it is the router's own process.
      if (plugs.size > 0 || status === 'out' || state.isMain) return;
      // With nothing to take them, they go back to their senders.
      order.release();
      outbox.add({ kind: 'bye' });
      flush();
      unanswered = [];
      setStatus('out');
    },

    encode: (topic, message) => writeMessage(topic, message, state.limits),
    post(to, topic, encoded, isOrdered = isAlwaysOrdered(topic)) {
      if (status === 'out') join();
      outbox.post(to, topic, encoded, isOrdered ? order.marks() : undefined, journal.why());
      if (outbox.size() > FRAME_SIZE && !isFlushing) flush();
      else schedule();
    },
    ahead(work) {
      outbox.ahead(work);
      schedule();
    },
    send: (to, topic, message) => state.post(to, topic, state.encode(topic, message)),
    sendBack: (to, topic, encoded, error) =>
      add({ kind: 'return', topic, to: to.id, error: brief(error) }, joinMessages(encoded)),
    schedule,
    flush,
    resume() {
      if (!order.isIdle()) soon(order.release);
    },
    lingering: () => order.lingering(),

    setEpoch(epoch) {
      if (epoch === journal.epoch) return;
      journal.epoch = epoch;
      tellPlugs((plug) => plug.epochChanged?.());
    },

    report(error) {
      if (isObserved) add({ kind: 'reported', error: brief(error) });
      const earlier = [...plugs];
      soon(() => {
        // A store hears of it even if it is only being made, or has just been disconnected.
        const listeners = [...new Set([...earlier, ...plugs])];
        const wasHeard = listeners.filter((plug) => plug.error?.(error)).length > 0;
        if (state.onError || !wasHeard) notify(state.onError, error);
      });
    },
    reportLost: (error) => add({ kind: 'lost', error: brief(error) }),
  };
  const link = state as Link;
  const inbox = createInbox(link, plugs);
  const order = createOrder(link, {
    handOver: inbox.deliver,
    tellRouter: add,
    onHeardOut: () => tellPlugs((plug) => plug.peersChanged?.()),
  });

  /** Whether the router has let this process in under that name. It never refuses main. */
  function isAgreed(name: string | undefined): boolean {
    return !!state.self && (state.isMain || name === undefined || name === state.windowName);
  }

  function add(envelope: Upward, body?: string): void {
    outbox.add(envelope, body);
    schedule();
  }

  function join(): void {
    attempt++;
    setStatus('joining');
    greet();
    tellPlugs((plug) => plug.joining?.());
  }

  function greet(): void {
    mustGreet = true;
    schedule();
  }

  function setStatus(next: typeof status, refusal?: CommErrorPayload): void {
    const hadPeers = state.peers.length > 0;
    status = next;
    state.refusal = refusal;
    isObserved = false;
    order.clear();
    if (hadPeers || refusal) setPeers([]);
  }

  function setPeers(peers: Peer[]): void {
    state.peers = peers;
    state.self = peers.find((peer) => peer.id === id);
    state.windowName = state.self?.name;
    unanswered = unanswered.filter(({ name }) => !isAgreed(name));
    tellPlugs((plug) => plug.peersChanged?.());
  }

  function tellPlugs(tell: (plug: Plug) => void): void {
    for (const plug of [...plugs]) {
      try {
        if (plugs.has(plug)) tell(plug);
      } catch (thrown) {
        state.report(toPayload(thrown, 'DISPATCH_FAILED'));
      }
    }
  }

  function schedule(): void {
    if (isScheduled || isFlushing) return;
    isScheduled = true;
    soon(() => {
      isScheduled = false;
      flush();
    });
  }

  function flush(): void {
    isFlushing = true;
    const waiting = outbox.drain();
    // A flush may come in the middle of a step, which has not caused what the others post now.
    const { cause } = journal;
    journal.cause = undefined;
    tellPlugs((plug) => plug.beforeFlush?.());
    journal.cause = cause;
    const items = outbox.drain().concat(waiting);
    const written = journal.take();
    isFlushing = false;

    const { name } = identity;
    if (!isAgreed(name)) {
      for (const item of items) {
        if (typeof item !== 'string' && item.topic === 'action') unanswered.push({ ...item, name });
      }
    }
    if (status === 'refused') return failUnanswered();

    let frame = mustGreet ? writeEnvelope({ kind: 'hello', attempt, ...identity }) : '';
    mustGreet = false;
    frame += written;
    for (const item of items) frame += writeItem(item);
    if (frame) transport.send(frame);
  }

  function failUnanswered(): void {
    for (const { to, messages } of unanswered.splice(0)) {
      for (const target of new Set(to as string[])) {
        inbox.takeBack('action', joinMessages(messages), {
          ...state.refusal!,
          target,
          delivered: 'no',
        });
      }
    }
    inbox.reportReturns();
  }

  function handle(envelope: Downward, body: string): void {
    if (status === 'out') return;
    switch (envelope.kind) {
      case 'welcome':
        if (envelope.attempt !== attempt) return;
        id = envelope.id;
        state.limits = envelope.limits;
        return setStatus('joined');
      case 'refused':
        if ((envelope.attempt ?? attempt) !== attempt || status === 'refused') return;
        // Main is refused after joining only when it has stopped the router itself.
        if (!state.isMain || status !== 'joined') state.report(envelope.error);
        setStatus('refused', envelope.error);
        return failUnanswered();
      case 'restart':
        return status === 'joining' ? undefined : join();
      case 'error':
        return state.report(envelope.error);
      case 'returned':
        return inbox.takeBack(envelope.topic, body, envelope.error, envelope.by);
    }
    // What was on its way to an earlier attempt has been given up by the router.
    if (status !== 'joined') return;
    switch (envelope.kind) {
      case 'deliver':
        return order.admit(envelope, body);
      case 'peers':
        isObserved = envelope.isObserved;
        if (!state.isMain) state.setEpoch(envelope.epoch);
        return setPeers(envelope.peers);
      case 'gap':
        return tellPlugs((plug) => plug.gap?.(envelope.peer));
      case 'ping':
        return add({ kind: 'ack', upTo: envelope.upTo });
    }
  }

  transport.onExit?.(flush);
  if (transport.untilLoaded) identity.isEarly = true;
  transport.untilLoaded?.(() => {
    delete identity.isEarly;
    if (status === 'joining' || status === 'joined') greet();
  });
  const read = readDownward((envelope, body) => {
    handle(envelope, body);
    order.release();
  });
  transport.listen((frame) => {
    read(frame);
    inbox.reportReturns();
  });
  return link;
}
