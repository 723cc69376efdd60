import { notify, toPayload, type CommErrorPayload } from '../errors.js';
import { writeMessage } from './bodies.js';
import { joinMessages, readFrame, writeEnvelope } from './frames.js';
import { createInbox } from './inbox.js';
import { DEFAULT_LIMITS } from './limits.js';
import { ELECTRON_PROCESS_NAME, MAIN } from './names.js';
import { createOutbox, writeItem, type Packet } from './outbox.js';
import type { Downward, Peer } from './protocol.js';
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
  const identity: Partial<Pick<Peer, 'name' | 'store'>> = {};

  let status: 'out' | 'joining' | 'joined' | 'refused' = 'out';
  let attempt = 0;
  let id: number | undefined;
  let isObserved = false;
  let mustGreet = false;
  let isScheduled = false;
  let isFlushing = false;
  /** Global Actions sent before the router answered. If it refuses, they were not delivered. */
  let unanswered: Packet[] = [];

  const state: State = {
    isMain: transport.isMain === true,
    limits: DEFAULT_LIMITS,
    windowName: undefined,
    self: undefined,
    peers: [],
    refusal: undefined,
    onError: undefined,
    evictStore: undefined,

    findPeer: (name) =>
      state.peers.find((peer) =>
        name === ELECTRON_PROCESS_NAME ? peer.id === MAIN : peer.name === name,
      ),

    announce(changes) {
      Object.assign(identity, changes);
      if (status === 'out' || (status === 'refused' && changes && !('store' in changes))) join();
      else if (status !== 'refused' && changes) greet();
    },
    plug(plug) {
      plugs.add(plug);
      state.announce();
      return () => void plugs.delete(plug);
    },
    leaveIfIdle() {
      // Main stays: it is the router's own process.
      if (plugs.size > 0 || status === 'out' || state.isMain) return;
      outbox.add({ kind: 'bye' });
      flush();
      setStatus('out');
    },

    encode: (topic, message) => writeMessage(topic, message, state.limits),
    post(to, topic, encoded) {
      if (status === 'out') join();
      outbox.post(to, topic, encoded);
      if (outbox.size() > FRAME_SIZE && !isFlushing) flush();
      else schedule();
    },
    send: (to, topic, message) => state.post(to, topic, state.encode(topic, message)),
    sendBack(to, topic, encoded, { code, message }) {
      outbox.add(
        { kind: 'return', topic, to: to.id, error: { code, message } },
        joinMessages(encoded),
      );
      schedule();
    },
    schedule,
    flush,

    report(error) {
      if (isObserved) {
        outbox.add({ kind: 'reported', error: { ...error, actions: undefined } });
        schedule();
      }
      const earlier = [...plugs];
      soon(() => {
        // A store hears of it even if it is only being made, or has just been disconnected.
        const listeners = [...new Set([...earlier, ...plugs])];
        const wasHeard = listeners.filter((plug) => plug.error?.(error)).length > 0;
        if (state.onError || !wasHeard) notify(state.onError, error);
      });
    },
    reportLost(error) {
      outbox.add({ kind: 'lost', error });
      schedule();
    },
  };
  const link = state as Link;
  const inbox = createInbox(link, plugs);

  /** Whether the router has agreed to the name that was last asked for. It never refuses main. */
  function isAnswered(): boolean {
    const hasName = state.isMain || (identity.name ?? state.windowName) === state.windowName;
    return status === 'joined' && hasName;
  }

  function join(): void {
    attempt++;
    setStatus('joining');
    greet();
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
    if (hadPeers || refusal) setPeers([]);
  }

  function setPeers(peers: Peer[]): void {
    state.peers = peers;
    state.self = peers.find((peer) => peer.id === id);
    state.windowName = state.self?.name;
    if (isAnswered()) unanswered = [];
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
    tellPlugs((plug) => plug.beforeFlush?.());
    const items = outbox.drain().concat(waiting);
    isFlushing = false;

    if (!isAnswered()) {
      for (const item of items) {
        if (typeof item !== 'string' && item.topic === 'action') unanswered.push(item);
      }
    }
    if (status === 'refused') return failUnanswered();

    let frame = mustGreet ? writeEnvelope({ kind: 'hello', attempt, ...identity }) : '';
    mustGreet = false;
    for (const item of items) frame += writeItem(item);
    if (frame) transport.send(frame);
  }

  function failUnanswered(): void {
    for (const { to, messages } of unanswered.splice(0)) {
      for (const target of to as string[]) {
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
      case 'returned':
        return inbox.takeBack(envelope.topic, body, envelope.error, envelope.by);
    }
    // What was on its way to an earlier attempt has been given up by the router.
    if (status !== 'joined') return;
    switch (envelope.kind) {
      case 'deliver':
        return inbox.deliver(envelope.topic, body, envelope.from);
      case 'peers':
        isObserved = envelope.isObserved;
        return setPeers(envelope.peers);
      case 'gap':
        return tellPlugs((plug) => plug.gap?.(envelope.peer));
      case 'error':
        return state.report(envelope.error);
      case 'ping':
        outbox.add({ kind: 'ack', upTo: envelope.upTo });
        return schedule();
    }
  }

  transport.listen((frame) => {
    readFrame(frame, (header, body) => handle(JSON.parse(header) as Downward, body));
    inbox.reportReturns();
  });
  return link;
}
