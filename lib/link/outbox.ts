/** The queue of what a link sends at its next flush. */
import { sizeOfBlocks, type Blocks } from '../codec/blocks.js';
import { joinMessages, writeEnvelope } from './frames.js';
import { isAlwaysOrdered } from './causal-order.js';
import type { Address, WriteDependency, Topic, ToRouter } from './protocol.js';

/**
 * Consecutive messages with the same topic and address, which share one envelope. `after` is set,
 * even if empty, when the messages are subject to causal order.
 */
export interface Packet {
  to: Address;
  topic: Topic;
  after?: readonly WriteDependency[];
  /** Set if the messages are snapshots. It names the state or view of the first. */
  snapshotOf?: string;
  why: string | undefined;
  /** Set if the packet's only message has bytes beside it. */
  blocks?: Blocks;
  messages: string[];
}

/** A string is a control envelope, such as an `ack`, that is already written out. */
type Item = Packet | string;

/** What a link has to send, in order. */
export interface Outbox {
  /** Queues an encoded message. It is appended to the last packet if it can share that envelope. */
  post(envelope: Omit<Packet, 'messages'>, message: string): void;
  /** Queues a control envelope. */
  add(envelope: ToRouter, body?: string): void;
  /** Runs `work`, and puts what it posts ahead of the causally ordered packets in the queue. */
  postFirst(work: () => void): void;
  /** The total length of the queued messages, in characters. */
  size(): number;
  /** Empties the queue, and returns its items. */
  drain(): Item[];
}

const isOrdered = (item: Item): boolean => typeof item !== 'string' && !!item.after;

export function createOutbox(): Outbox {
  let items: Item[] = [];
  let openPacket: Packet | undefined;
  let size = 0;

  return {
    post({ to, topic, after, snapshotOf, why, blocks }, message) {
      size += message.length;
      if (blocks) {
        size += sizeOfBlocks(blocks);
        items.push({ to, topic, after, why, blocks, messages: [message] });
        openPacket = undefined;
      } else if (
        openPacket?.topic === topic &&
        !openPacket.after === !after &&
        !openPacket.snapshotOf === !snapshotOf &&
        openPacket.why === why &&
        isSameAddress(openPacket.to, to)
      ) {
        openPacket.messages.push(message);
        openPacket.after = after;
      } else {
        items.push((openPacket = { to, topic, after, snapshotOf, why, messages: [message] }));
      }
    },
    add(envelope, body) {
      items.push(writeEnvelope(envelope, body));
      openPacket = undefined;
    },
    postFirst(work) {
      const orderedItems = items.filter(isOrdered);
      items = items.filter((item) => !isOrdered(item));
      openPacket = undefined;
      try {
        work();
      } finally {
        items = items.concat(orderedItems);
        openPacket = undefined;
      }
    },
    size: () => size,
    drain() {
      const drained = items;
      items = [];
      openPacket = undefined;
      size = 0;
      return drained;
    },
  };
}

export function writeItem(item: Item): string {
  if (typeof item === 'string') return item;
  const { to, topic, snapshotOf, why, messages } = item;
  // The receiver knows which topics are always ordered, so an empty list need not be sent for them.
  const after = item.after?.length === 0 && isAlwaysOrdered(topic) ? undefined : item.after;
  return writeEnvelope(
    { kind: 'send', topic, to, after, snapshotOf, blocks: item.blocks?.length, why },
    joinMessages(messages),
  );
}

function isSameAddress(a: Address, b: Address): boolean {
  return a === b || (a.length === b.length && a.every((part, index) => part === b[index]));
}
