/**
 * The one order: a message finds its receiver with all that its sender could see.
 *
 * Main is the one hub and every pipe keeps its order, so state that has left main, or the sender,
 * is ahead of the message already. Two things are not: the sender's own writes that main has yet to
 * settle, which the message names in `after`; and a state that the receiver has only just asked
 * for. The message waits for those in its receiver, in a line for each sender.
 */
import type { CommErrorPayload } from '../errors.js';
import { nextSerial } from '../values/next-serial.js';
import { waitingBytes } from './limits.js';
import type { Delivered, WriteDependency, Topic, ToRouter } from './protocol.js';
import type { Arrival, Link, OrderedState } from './types.js';

export interface Order {
  /** The states that take part. */
  states: Set<OrderedState>;
  /** The `after` of a message that is being sent. */
  marks(): readonly WriteDependency[];
  /** Hands a parcel over, now or when its turn has come. */
  admit(envelope: Delivered, body: string): void;
  /** Hands over all that need wait no longer. */
  release(): void;
  /** Forgets what waits. The router answers for it, as for all that a page has not handled. */
  clear(): void;
  isIdle(): boolean;
  lingering(): number[];
}

export interface OrderSpec {
  /** With a `refusal`, the messages are turned down instead. */
  handOver(topic: Topic, body: string, from: Arrival, refusal?: CommErrorPayload): void;
  tellRouter(envelope: ToRouter): void;
  /** The last waiting message of a sender that has left has been handed over. */
  onHeardOut(): void;
}

type Waiting = Delivered & { from: Arrival; body: string; size: number; next?: Waiting };

/** What waits from one window. A reloaded page's messages queue behind those of the one before. */
interface Line {
  first: Waiting | undefined;
  last: Waiting;
  size: number;
}

/** Charged for each parcel, so that many tiny ones count for what they cost. */
const OVERHEAD = 128;
const NO_MARKS: readonly WriteDependency[] = [];

export const isAlwaysOrdered = (topic: Topic): boolean =>
  topic === 'action' || topic === 'call' || topic === 'receipt';

export function createOrder(link: Link, { handOver, tellRouter, onHeardOut }: OrderSpec): Order {
  const states = new Set<OrderedState>();
  const lines = new Set<Line>();

  const isGone = (id: number): boolean => !link.peers.some((peer) => peer.id === id);

  function isReady({ from, after = NO_MARKS }: Delivered): boolean {
    for (const state of states) if (state.mustWait?.(from, after)) return false;
    for (const state of states) state.catchUp?.();
    return true;
  }

  function lineOf({ id, name }: Arrival): Line | undefined {
    for (const line of lines) {
      if (line.last.from.id === id || line.last.from.name === name) return line;
    }
    return undefined;
  }

  function admit(envelope: Delivered, body: string): void {
    const { topic, after, parcel, serial } = envelope;
    const from: Arrival = serial === undefined ? envelope.from : { ...envelope.from, serial };
    if (!after && !isAlwaysOrdered(topic)) return handOver(topic, body, from);
    const line = lineOf(from);
    if (!line && isReady(envelope)) return handOver(topic, body, from);

    const size = OVERHEAD + body.length + (after ? JSON.stringify(after).length : 0);
    const limit = waitingBytes(link.limits);
    if (line && line.size + size > limit) {
      const message = `${limit} bytes from "${from.name}" are waiting for their state already (backlogBytes)`;
      return handOver(topic, body, from, { code: 'LIMIT_EXCEEDED', message, source: from.name });
    }
    const waiting: Waiting = { ...envelope, from: { ...from, since: nextSerial() }, body, size };
    if (line) {
      line.last = line.last.next = waiting;
      line.size += size;
    } else {
      lines.add({ first: waiting, last: waiting, size });
    }
    if (parcel !== undefined) tellRouter({ kind: 'keep', parcel });
  }

  function advance(line: Line): void {
    while (lines.has(line) && isReady(line.first!)) {
      const { topic, body, from, parcel, size, next } = line.first!;
      line.first = next;
      line.size -= size;
      if (!next) lines.delete(line);
      handOver(topic, body, from);
      if (parcel !== undefined) tellRouter({ kind: 'done', parcel });
      if (next?.from.id !== from.id && isGone(from.id)) onHeardOut();
    }
  }

  return {
    states,
    marks() {
      let marks = NO_MARKS;
      for (const state of states) {
        const mark = state.onSend?.();
        if (mark) marks = [...marks, mark];
      }
      return marks;
    },
    admit,
    release: () => lines.forEach(advance),
    clear: () => lines.clear(),
    isIdle: () => lines.size === 0,
    lingering() {
      const ids = new Set<number>();
      for (const line of lines) {
        for (let each = line.first; each; each = each.next) ids.add(each.from.id);
      }
      return [...ids].filter(isGone);
    },
  };
}
