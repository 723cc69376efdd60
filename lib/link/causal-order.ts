/**
 * Causal order: when a message is delivered, the receiver's state includes everything that the
 * sender could see when it sent the message.
 *
 * This needs no clocks. All traffic passes through main, and every transport is first in, first
 * out. So a state change that has already left main, or the sender, arrives before the message. Two
 * things can still be missing:
 *
 * - The sender's pending writes, which main has not yet confirmed. The envelope lists them in
 *   `after`, as write dependencies.
 * - A state that the receiver has requested but has not yet received.
 *
 * The receiver delays the message until these have arrived. It has one queue for each sender, so
 * each sender's ordered messages stay in sequence, and one sender does not block another.
 */
import { sizeOfBlocks, type Blocks } from '../codec/blocks.js';
import type { Inbox } from './inbox.js';
import { nextSerial } from '../values/next-serial.js';
import { waitingBytes } from './limits.js';
import type { Delivered, WriteDependency, Topic, ToRouter } from './protocol.js';
import type { Arrival, Link, OrderedState } from './types.js';

export interface CausalOrder {
  /** The states that a message may have to wait for. */
  states: Set<OrderedState>;
  /** The write dependencies of a message that is being sent: its `after` field. */
  collectDependencies(): readonly WriteDependency[];
  /** Delivers a parcel at once if it is ready, and otherwise queues it. */
  receive(envelope: Delivered, body: string, blocks?: Blocks): void;
  /** Delivers the queued parcels that have become ready. */
  release(): void;
  /**
   * Drops the queued parcels. The router still tracks the Global Actions among them, and returns
   * those to their senders.
   */
  clear(): void;
  isIdle(): boolean;
  /** The ids of the peers that have left and still have messages queued here. */
  departedSenders(): number[];
}

export interface CausalOrderCallbacks extends Pick<Inbox, 'deliver'> {
  sendToRouter(envelope: ToRouter): void;
  /** Called when the last queued message of a sender that has left has been delivered. */
  onDepartedSenderDrained(): void;
}

type WaitingParcel = Delivered & {
  from: Arrival;
  body: string;
  bytes: Blocks | undefined;
  size: number;
  next?: WaitingParcel;
};

/**
 * A linked list of the parcels that wait from one window. After a reload, the new page's parcels
 * queue behind the old page's.
 */
interface SenderQueue {
  first: WaitingParcel | undefined;
  last: WaitingParcel;
  size: number;
}

/**
 * Added to the size of each parcel, so that many tiny parcels count for the memory that they use.
 */
const PARCEL_OVERHEAD = 128;
const NO_DEPENDENCIES: readonly WriteDependency[] = [];

/** Whether causal order applies to every message of a topic. If not, the sender opts in per message. */
const IS_ALWAYS_ORDERED: Record<Topic, boolean> = {
  action: true,
  call: true,
  receipt: true,
  subscription: false,
  replica: false,
  inspect: false,
};

export const isAlwaysOrdered = (topic: Topic): boolean => IS_ALWAYS_ORDERED[topic];

export function createCausalOrder(
  link: Link,
  { deliver, sendToRouter, onDepartedSenderDrained }: CausalOrderCallbacks,
): CausalOrder {
  const states = new Set<OrderedState>();
  const queues = new Set<SenderQueue>();

  const hasLeft = (id: number): boolean => !link.peers.some((peer) => peer.id === id);

  /**
   * Whether a parcel can be delivered. If so, also brings the app's view of each state up to date.
   */
  function isReady({ from, after = NO_DEPENDENCIES }: Delivered): boolean {
    for (const state of states) if (state.mustWait?.(from, after)) return false;
    for (const state of states) state.catchUp?.();
    return true;
  }

  function queueOf({ id, name }: Arrival): SenderQueue | undefined {
    for (const queue of queues) {
      if (queue.last.from.id === id || queue.last.from.name === name) return queue;
    }
    return undefined;
  }

  function receive(envelope: Delivered, body: string, blocks?: Blocks): void {
    const { topic, after, parcel, serial } = envelope;
    const from: Arrival = serial === undefined ? envelope.from : { ...envelope.from, serial };
    if (!after && !isAlwaysOrdered(topic)) return deliver(topic, body, from, blocks);
    const queue = queueOf(from);
    if (!queue && isReady(envelope)) return deliver(topic, body, from, blocks);

    const size =
      PARCEL_OVERHEAD +
      body.length +
      sizeOfBlocks(blocks) +
      (after ? JSON.stringify(after).length : 0);
    const limit = waitingBytes(link.limits);
    if (queue && queue.size + size > limit) {
      const message = `${limit} bytes from "${from.name}" are already waiting for the state that they depend on (backlogBytes)`;
      return deliver(topic, body, from, undefined, {
        code: 'LIMIT_EXCEEDED',
        message,
        source: from.name,
      });
    }
    const waiting: WaitingParcel = {
      ...envelope,
      from: { ...from, since: nextSerial() },
      body,
      bytes: blocks,
      size,
    };
    if (queue) {
      queue.last = queue.last.next = waiting;
      queue.size += size;
    } else {
      queues.add({ first: waiting, last: waiting, size });
    }
    // Acknowledgements must go on, or backpressure would block the state that this parcel waits
    // for. `keep` asks the router to go on tracking this Global Action until `done`.
    if (parcel !== undefined) sendToRouter({ kind: 'keep', parcel });
  }

  function deliverReady(queue: SenderQueue): void {
    while (queues.has(queue) && isReady(queue.first!)) {
      const { topic, body, bytes, from, parcel, size, next } = queue.first!;
      queue.first = next;
      queue.size -= size;
      if (!next) queues.delete(queue);
      deliver(topic, body, from, bytes);
      if (parcel !== undefined) sendToRouter({ kind: 'done', parcel });
      if (next?.from.id !== from.id && hasLeft(from.id)) onDepartedSenderDrained();
    }
  }

  return {
    states,
    collectDependencies() {
      let dependencies = NO_DEPENDENCIES;
      for (const state of states) {
        const writes = state.onSend?.();
        if (writes?.length) dependencies = [...dependencies, ...writes];
      }
      return dependencies;
    },
    receive,
    release: () => queues.forEach(deliverReady),
    clear: () => queues.clear(),
    isIdle: () => queues.size === 0,
    departedSenders() {
      const ids = new Set<number>();
      for (const queue of queues) {
        for (let each = queue.first; each; each = each.next) ids.add(each.from.id);
      }
      return [...ids].filter(hasLeft);
    },
  };
}
