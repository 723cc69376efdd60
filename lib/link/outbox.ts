import { joinMessages, writeEnvelope } from './frames.js';
import { isAlwaysOrdered } from './causal-order.js';
import type { Address, WriteDependency, Topic, ToRouter } from './protocol.js';

/** A run of messages with one topic and one address. It has `after` if they are ordered. */
export interface Packet {
  to: Address;
  topic: Topic;
  after: readonly WriteDependency[] | undefined;
  why: string | undefined;
  messages: string[];
}

type Item = Packet | string;

/** What a connection has to send, in order. */
export interface Outbox {
  post(
    to: Address,
    topic: Topic,
    message: string,
    after: readonly WriteDependency[] | undefined,
    why?: string,
  ): void;
  add(envelope: ToRouter, body?: string): void;
  /** What `work` posts goes ahead of the ordered packets that are waiting. */
  ahead(work: () => void): void;
  /** The characters of the messages that are waiting. */
  size(): number;
  /** Takes everything out. */
  drain(): Item[];
}

const isOrdered = (item: Item): boolean => typeof item !== 'string' && !!item.after;

export function createOutbox(): Outbox {
  let items: Item[] = [];
  let open: Packet | undefined;
  let size = 0;

  return {
    post(to, topic, message, after, why) {
      size += message.length;
      if (
        open?.topic === topic &&
        !open.after === !after &&
        open.why === why &&
        isSameAddress(open.to, to)
      ) {
        open.messages.push(message);
        open.after = after;
      } else {
        items.push((open = { to, topic, after, why, messages: [message] }));
      }
    },
    add(envelope, body) {
      items.push(writeEnvelope(envelope, body));
      open = undefined;
    },
    ahead(work) {
      const behind = items.filter(isOrdered);
      items = items.filter((item) => !isOrdered(item));
      open = undefined;
      try {
        work();
      } finally {
        items = items.concat(behind);
        open = undefined;
      }
    },
    size: () => size,
    drain() {
      const drained = items;
      items = [];
      open = undefined;
      size = 0;
      return drained;
    },
  };
}

export function writeItem(item: Item): string {
  if (typeof item === 'string') return item;
  const { to, topic, why, messages } = item;
  const after = item.after?.length === 0 && isAlwaysOrdered(topic) ? undefined : item.after;
  return writeEnvelope({ kind: 'send', topic, to, after, why }, joinMessages(messages));
}

function isSameAddress(a: Address, b: Address): boolean {
  return a === b || (a.length === b.length && a.every((part, index) => part === b[index]));
}
