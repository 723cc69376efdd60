/**
 * Backpressure. Each member has one of these queues, called its backlog, so that a slow or hung
 * window cannot make main's memory grow without limit.
 *
 * The router sends a member only a limited amount beyond what the member has acknowledged, and
 * queues the rest. It asks for an acknowledgement with a `ping`. When the backlog would exceed
 * `limits.backlogBytes` it overflows, and rejects everything until the member has caught up.
 *
 * A member that has caught up asks for all its states again. Their snapshots must get through,
 * however large they are together, or it would ask for ever. So one snapshot of each state does not
 * count against the limit. That memory is bounded by the size of the states.
 *
 * Global Actions are also tracked until they are acknowledged, so that they can be returned to
 * their senders if the member dies.
 */
import { sizeOfBlocks, type Blocks } from '../codec/blocks.js';
import { writeEnvelope } from '../link/frames.js';
import { MiB } from '../link/limits.js';
import type { ChangedViews } from '../link/permissions.js';
import type { Parcel } from './parcel.js';

/**
 * Sending pauses while this much is unacknowledged. The rest waits here, because data inside
 * Electron's IPC can be neither measured nor returned.
 */
const MAX_IN_FLIGHT_SIZE = 4 * MiB;

/** When no Global Action needs an acknowledgement, a ping is sent only after this much data. */
const PING_INTERVAL_SIZE = 64 * 1024;

interface TrackedParcel {
  parcel: Parcel;
  size: number;
  /** The position in the stream at which the parcel ends. */
  end: number;
}

export interface Offer {
  tracked?: Parcel;
  /** Set for a snapshot. It is equal for the snapshots of one state. */
  snapshotKey?: string;
  longBody?: string;
  blocks?: Blocks;
  /**
   * Offers the envelope again, written for the member's new permissions. Without it, the same text
   * is offered again.
   */
  offerAgain?(changed: ChangedViews): void;
}

/** The envelopes for one member that are not yet sent, or are sent but not yet acknowledged. */
export interface BackpressureQueue {
  /**
   * Queues an envelope. Returns false if the backlog is full, and from then on until the member has
   * caught up. A `tracked` parcel is retained until the member acknowledges it.
   */
  offer(text: string, more?: Offer): boolean;
  /** Sends nothing until `requeue`. */
  pause(): void;
  /**
   * Ends a `pause`. Empties the queue of what is unsent, calls `first`, and then has each entry
   * offered again.
   */
  requeue(first: () => void, changed: ChangedViews): void;
  /** The tracked parcels that the member has not finished with. */
  unhandled(): Parcel[];
  /** The number that the next tracked parcel will get. */
  nextNumber(): number;
  /**
   * The member has received this parcel, but it is waiting for causal order. The parcel stays
   * tracked, even once acknowledged, until `markHandled`.
   */
  markWaiting(number: number): void;
  markHandled(number: number): void;
  /** The total size of the parcels that the member asked the router to `keep`: see `markWaiting`. */
  keptSize(): number;
  /** Sends as much as the in-flight limit allows, followed by a ping if one is due. */
  flush(): void;
  /**
   * Records an acknowledgement. Returns true if the member has just caught up after an overflow.
   */
  acknowledge(upTo: number): boolean;
  /** Empties the backlog of a member that has left, and returns its tracked parcels in order. */
  abandon(): { parcel: Parcel; wasSent: boolean }[];
  /**
   * The size of what is unsent, plus what is pinged but unacknowledged. Data sent since the last
   * ping does not count, because the member has not been asked to acknowledge it.
   */
  size(): number;
}

const sizeOfEntry = (text: string, { longBody = '', blocks }: Offer): number =>
  text.length + longBody.length + (blocks ? sizeOfBlocks(blocks) : 0);

export function createBackpressureQueue(
  send: (frame: string, blocks?: Blocks) => void,
  limit: number,
): BackpressureQueue {
  // Positions, in characters, in the stream of everything that was queued for this member. Always
  // acknowledged <= pinged <= sent <= offered.
  let [acknowledged, pinged, sent, offered] = [0, 0, 0, 0];
  let hasOverflowed = false;
  let pauses = 0;
  const unsent: [text: string, more: Offer][] = [];
  const tracked: TrackedParcel[] = [];
  const waiting = new Map<number, TrackedParcel>();
  let [nextNumber, keptSize] = [0, 0];
  /** The snapshots that do not count against the limit, by their keys, until they are acknowledged. */
  const exempt = new Map<string, { size: number; end: number }>();
  let exemptSize = 0;
  const size = (): number => offered - sent + pinged - acknowledged;

  function offer(text: string, more: Offer = {}): boolean {
    const length = sizeOfEntry(text, more);
    const { snapshotKey } = more;
    const isExempt = snapshotKey !== undefined && !exempt.has(snapshotKey);
    const counted = size() - exemptSize;
    // An empty backlog accepts any size. Otherwise a message over the limit could never be sent.
    hasOverflowed ||= !isExempt && counted > 0 && counted + length > limit;
    if (hasOverflowed) return false;
    offered += length;
    if (isExempt) {
      exempt.set(snapshotKey, { size: length, end: offered });
      exemptSize += length;
    }
    unsent.push([text, more]);
    if (!more.tracked) return true;
    tracked.push({ parcel: more.tracked, size: length, end: offered });
    nextNumber++;
    return true;
  }

  function endExemptions(shouldEnd: (end: number) => boolean): void {
    for (const [key, snapshot] of exempt) {
      if (!shouldEnd(snapshot.end)) continue;
      exempt.delete(key);
      exemptSize -= snapshot.size;
    }
  }

  const unhandled = (): TrackedParcel[] => [...new Set([...waiting.values(), ...tracked])];

  return {
    offer,
    pause: () => void pauses++,
    requeue(first, changed) {
      pauses--;
      offered = sent;
      endExemptions((end) => end > sent);
      for (; (tracked.at(-1)?.end ?? 0) > sent; nextNumber--) tracked.pop();
      const entries = unsent.splice(0);
      first();
      for (const [text, more] of entries) {
        if (more.offerAgain) more.offerAgain(changed);
        else offer(text, more);
      }
    },
    unhandled: () => unhandled().map(({ parcel }) => parcel),

    nextNumber: () => nextNumber,
    markWaiting(number) {
      const entry = tracked[tracked.length - (nextNumber - number)];
      if (!entry || entry.end > sent || waiting.has(number)) return;
      waiting.set(number, entry);
      keptSize += entry.size;
    },
    markHandled(number) {
      keptSize -= waiting.get(number)?.size ?? 0;
      waiting.delete(number);
    },
    keptSize: () => keptSize,

    flush() {
      if (pauses > 0) return;
      let frame = '';
      let blocks: Blocks[number][] | undefined;
      let count = 0;
      for (; count < unsent.length && sent - acknowledged < MAX_IN_FLIGHT_SIZE; count++) {
        const [text, more] = unsent[count]!;
        frame += text;
        if (more.blocks) for (const block of more.blocks) (blocks ??= []).push(block);
        sent += sizeOfEntry(text, more);
        if (!more.longBody) continue;
        send(frame, blocks);
        send(more.longBody);
        [frame, blocks] = ['', undefined];
      }
      if (count > 0) unsent.splice(0, count);

      const needsAck = hasOverflowed || (tracked.at(-1)?.end ?? 0) > pinged;
      if (sent > pinged && (needsAck || sent - pinged > Math.min(PING_INTERVAL_SIZE, limit / 16))) {
        pinged = sent;
        frame += writeEnvelope({ kind: 'ping', upTo: sent });
      }
      if (frame) send(frame, blocks);
    },

    acknowledge(upTo) {
      acknowledged = Math.max(acknowledged, Math.min(upTo, pinged));
      endExemptions((end) => end <= acknowledged);
      const firstUnacknowledged = tracked.findIndex(({ end }) => end > acknowledged);
      tracked.splice(0, firstUnacknowledged < 0 ? tracked.length : firstUnacknowledged);

      const hasRecovered = hasOverflowed && acknowledged === offered;
      if (hasRecovered) hasOverflowed = false;
      return hasRecovered;
    },

    abandon() {
      const remaining = unhandled();
      unsent.length = tracked.length = 0;
      waiting.clear();
      return remaining
        .sort((a, b) => a.end - b.end)
        .map(({ parcel, end }) => ({ parcel, wasSent: end <= sent }));
    },

    size,
  };
}
