/**
 * A link's conversation with the router. The session joins and leaves, sends what was posted during
 * one tick as a single frame, and handles each envelope that the router sends.
 */
import type { Blocks } from '../codec/blocks.js';
import type { CommErrorPayload } from '../errors.js';
import type { CausalOrder } from './causal-order.js';
import { createRouterFrameReader, joinMessages, writeEnvelope } from './frames.js';
import type { Handlers } from './handlers.js';
import type { Inbox } from './inbox.js';
import { limitsFor } from './limits.js';
import { writeItem, type Outbox, type Packet } from './outbox.js';
import type { FromRouter, Peer, PeerList, ToRouter } from './protocol.js';
import { inMicrotask } from './timers.js';
import type { BlockTransport } from './transports/transport.js';
import type { Link } from './types.js';
import { ignoreUnknownKind } from './unknown-kind.js';

export interface Session extends Pick<
  Link,
  'updateIdentity' | 'leaveIfIdle' | 'scheduleFlush' | 'flush'
> {
  joinIfOut(): void;
  /** Queues a control envelope, which is for the router itself. */
  sendToRouter(envelope: ToRouter, body?: string): void;
  /** Call this after each post to the outbox. */
  flushIfFull(): void;
  /** Whether the debugger is watching. The link then copies its errors to the router. */
  isObserved(): boolean;
}

/**
 * The session keeps the link's public fields, such as `self` and `peers`, up to date. The type leaves
 * out the brand, which a link does not have at run time.
 */
export type WritableLink = { -readonly [Key in keyof Link & string]: Link[Key] };

export interface LinkParts {
  handlers: Handlers;
  outbox: Outbox;
  inbox: Inbox;
  causalOrder: CausalOrder;
}

/**
 * A link is `out` before its first use and after it has left. It is `joining` until the router
 * replies to its `hello` with `welcome` or `refused`.
 */
type Status =
  { is: 'out' | 'joining' | 'refused' } | { is: 'joined'; id: number; isObserved: boolean };

/**
 * A burst is flushed each time it reaches this size, so that the receiver can start on the first
 * messages while the sender is still producing the rest.
 */
const FRAME_SIZE = 64 * 1024;

function updatedPeers(known: readonly Peer[], { peers, left }: PeerList): Peer[] {
  if (!left) return peers;
  const byId = new Map([...known, ...peers].map((peer) => [peer.id, peer]));
  for (const id of left) byId.delete(id);
  return [...byId.values()];
}

export function createSession(
  link: WritableLink,
  transport: BlockTransport,
  { handlers, outbox, inbox, causalOrder }: LinkParts,
): Session {
  let status: Status = { is: 'out' };
  /** Counts join attempts, so that a late reply to an earlier attempt can be ignored. */
  let attempt = 0;
  const identity: Partial<Pick<Peer, 'name' | 'store' | 'isEarly'>> = transport.untilLoaded
    ? { isEarly: true }
    : {};
  let isHelloDue = false;
  let isFlushScheduled = false;
  let isFlushing = false;
  /**
   * Global Actions that were sent before the router accepted this link's name. If the router
   * refuses the name it drops them, so the session keeps this copy to report them as undelivered.
   */
  let provisionalActions: (Packet & { name?: string })[] = [];

  /** Whether the router has accepted this process under `name`. The router never refuses main. */
  const isNameAccepted = (name: string | undefined): boolean =>
    !!link.self && (link.isMain || name === undefined || name === link.windowName);

  function join(isReadmitted = false): void {
    attempt++;
    setStatus({ is: 'joining' });
    scheduleHello();
    handlers.notify('joining', isReadmitted);
  }

  /** Sends this process's current name and store with the next frame, unless it is out or refused. */
  function scheduleHello(): void {
    if (status.is === 'out' || status.is === 'refused') return;
    isHelloDue = true;
    scheduleFlush();
  }

  function setStatus(next: Status, refusal?: CommErrorPayload): void {
    status = next;
    link.refusal = refusal;
    causalOrder.clear();
    if (link.peers.length > 0 || refusal) setPeers([]);
  }

  function setPeers(peers: Peer[]): void {
    const known = link.self?.changes?.count ?? 0;
    link.peers = peers;
    link.self = peers.find(({ id }) => status.is === 'joined' && id === status.id);
    link.windowName = link.self?.name;
    if (link.self) link.limits = limitsFor(link.limits, link.self);
    provisionalActions = provisionalActions.filter(({ name }) => !isNameAccepted(name));
    handlers.notify('peersChanged');

    const { count = 0, views = {} } = link.self?.changes ?? {};
    if (count <= known) return;
    const changed = Object.keys(views).filter((name) => views[name]! > known);
    handlers.notify('reauthorized', changed);
  }

  function sendToRouter(envelope: ToRouter, body?: string): void {
    outbox.add(envelope, body);
    scheduleFlush();
  }

  /** Uses a microtask, because timers are throttled in a hidden window. */
  function scheduleFlush(): void {
    if (isFlushScheduled || isFlushing) return;
    isFlushScheduled = true;
    inMicrotask(() => {
      isFlushScheduled = false;
      flush();
    });
  }

  function flush(): void {
    const { trace } = link;
    isFlushing = true;
    const queued = outbox.drain();
    // A flush can happen in the middle of a dispatch. That action did not cause what the
    // `beforeFlush` handlers post, so the trace must not record it as their cause.
    const { cause } = trace;
    trace.cause = undefined;
    handlers.notify('beforeFlush');
    trace.cause = cause;
    // What the handlers posted goes first, so that a state patch arrives before the messages that
    // were sent after the state changed.
    const items = outbox.drain().concat(queued);
    const traceEnvelope = trace.drain();
    isFlushing = false;

    const { name } = identity;
    for (const item of isNameAccepted(name) ? [] : items) {
      if (typeof item !== 'string' && item.topic === 'action')
        provisionalActions.push({ ...item, name });
    }
    if (status.is === 'refused') return returnProvisionalActions();

    const takesBlocks = link.carriesBlocks || undefined;
    const hello = isHelloDue
      ? writeEnvelope({ kind: 'hello', attempt, ...identity, takesBlocks })
      : '';
    isHelloDue = false;
    let frame = traceEnvelope;
    let blocks: Blocks[number][] | undefined;
    for (const item of items) {
      frame += writeItem(item);
      if (typeof item !== 'string' && item.blocks)
        for (const block of item.blocks) (blocks ??= []).push(block);
    }
    if (!blocks) return void ((hello || frame) && transport.send(hello + frame));
    // Blocks go ahead of their frame, and main takes none from a page that it has not admitted.
    if (hello) transport.send(hello);
    transport.send(frame, blocks);
  }

  /** After a refusal: reports the Global Actions that were sent under the refused name. */
  function returnProvisionalActions(): void {
    for (const { to, messages } of provisionalActions.splice(0)) {
      for (const target of new Set(to as string[])) {
        const error: CommErrorPayload = { ...link.refusal!, target, delivered: 'no' };
        inbox.handleReturned('action', joinMessages(messages), error);
      }
    }
    inbox.reportReturns();
  }

  function receive(envelope: FromRouter, body: string, blocks?: Blocks): void {
    if (status.is === 'out') return;
    switch (envelope.kind) {
      case 'welcome':
        if (envelope.attempt !== attempt) return;
        link.limits = { ...envelope.limits, isMain: link.isMain };
        return setStatus({ is: 'joined', id: envelope.id, isObserved: false });
      case 'refused':
        if ((envelope.attempt ?? attempt) !== attempt || status.is === 'refused') return;
        // Once main has joined, it is refused only because it stopped the router. That is no error.
        if (!link.isMain || status.is !== 'joined') link.report(envelope.error);
        setStatus({ is: 'refused' }, envelope.error);
        return returnProvisionalActions();
      case 'restart':
        return status.is === 'joining' ? undefined : join(envelope.isReadmitted);
      case 'error':
        return link.report(envelope.error);
      case 'returned':
        return inbox.handleReturned(envelope.topic, body, envelope.error, envelope.by);

      // The kinds below are dropped unless the link is joined. Such an envelope was meant for an
      // earlier join attempt, and the router has already treated it as undelivered.
      case 'deliver':
        if (status.is === 'joined') causalOrder.receive(envelope, body, blocks);
        return;
      case 'peers':
        if (status.is !== 'joined') return;
        status.isObserved = envelope.isObserved;
        if (!link.isMain) link.setEpoch(envelope.epoch);
        return setPeers(updatedPeers(link.peers, envelope));
      case 'gap':
        if (status.is === 'joined') handlers.notify('messagesDropped', envelope.peer);
        return;
      case 'ping':
        if (status.is === 'joined') sendToRouter({ kind: 'ack', upTo: envelope.upTo });
        return;
      default:
        return ignoreUnknownKind(envelope);
    }
  }

  const readFrame = createRouterFrameReader((envelope, body, blocks) => {
    receive(envelope, body, blocks);
    causalOrder.release();
  });
  transport.onExit?.(() => {
    handlers.notify('beforeExit');
    flush();
  });
  transport.router?.setMainLink({
    flush,
    peerReauthorized: (peer, changed) => handlers.notify('peerReauthorized', peer, changed),
  });
  transport.untilLoaded?.(() => {
    delete identity.isEarly;
    scheduleHello();
  });
  transport.listen((frame, blocks) => {
    readFrame(frame, blocks);
    inbox.reportReturns();
  });

  return {
    updateIdentity(changes) {
      const { is } = status;
      link.askedName = Object.assign(identity, changes).name;
      // A change of store alone is no reason to try again after a refusal.
      if (is === 'out' || (is === 'refused' && changes && !('store' in changes))) join();
      else if (changes) scheduleHello();
    },
    joinIfOut: () => (status.is === 'out' ? join() : undefined),
    leaveIfIdle() {
      // Main never leaves, because the router runs in main.
      if (!handlers.isEmpty() || status.is === 'out' || link.isMain) return;
      // No handlers are left, so this returns the messages that were waiting to their senders.
      causalOrder.release();
      outbox.add({ kind: 'bye' });
      flush();
      provisionalActions = [];
      setStatus({ is: 'out' });
    },
    sendToRouter,
    scheduleFlush,
    flush,
    flushIfFull: () => (outbox.size() > FRAME_SIZE && !isFlushing ? flush() : scheduleFlush()),
    isObserved: () => status.is === 'joined' && status.isObserved,
  };
}
