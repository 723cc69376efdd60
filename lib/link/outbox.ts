import { joinMessages, writeEnvelope } from './frames.js';
import type { Address, Topic, Upward } from './protocol.js';

/** A run of messages with one topic and one address. */
export interface Packet {
  to: Address;
  topic: Topic;
  messages: string[];
}

/** What a connection has to send, in order. */
export interface Outbox {
  post(to: Address, topic: Topic, message: string): void;
  add(envelope: Upward, body?: string): void;
  /** The characters of the messages that are waiting. */
  size(): number;
  /** Takes everything out. */
  drain(): (Packet | string)[];
}

export function createOutbox(): Outbox {
  let items: (Packet | string)[] = [];
  let open: Packet | undefined;
  let size = 0;

  return {
    post(to, topic, message) {
      size += message.length;
      if (open?.topic === topic && isSameAddress(open.to, to)) open.messages.push(message);
      else items.push((open = { to, topic, messages: [message] }));
    },
    add(envelope, body) {
      items.push(writeEnvelope(envelope, body));
      open = undefined;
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

export function writeItem(item: Packet | string): string {
  if (typeof item === 'string') return item;
  const { to, topic, messages } = item;
  return writeEnvelope({ kind: 'send', topic, to }, joinMessages(messages));
}

function isSameAddress(a: Address, b: Address): boolean {
  return a === b || (a.length === b.length && a.every((part, index) => part === b[index]));
}
