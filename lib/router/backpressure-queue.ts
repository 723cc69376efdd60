import { writeEnvelope } from '../link/frames.js';
import { MiB } from '../link/limits.js';
import type { Parcel } from './parcel.js';

/** More than this waits here, not in the pipe, where it could be neither counted nor taken back. */
const IN_FLIGHT_SIZE = 4 * MiB;

/** Without Global Actions to account for, an acknowledgement is asked for only this often. */
const PING_SIZE = 64 * 1024;

interface Tracked {
  parcel: Parcel;
  size: number;
  end: number;
}

/** What one member has been sent, or is to be sent, and has not acknowledged. */
export interface Backlog {
  /**
   * Queues an envelope, unless the backlog is full. Once it has refused one it refuses all until
   * the member has caught up. `tracked` is kept until then, to go back to its sender if need be.
   */
  offer(text: string, tracked?: Parcel, longBody?: string): boolean;
  /** The number of the next tracked parcel. */
  nextNumber(): number;
  /** The member has this parcel, but cannot handle it yet. It stays tracked until `forget`. */
  keep(number: number): void;
  forget(number: number): void;
  keptSize(): number;
  flush(): void;
  /** Returns true if the member has now caught up after envelopes were refused. */
  acknowledge(upTo: number): boolean;
  /** The tracked parcels that are left, in order. */
  abandon(): { parcel: Parcel; wasSent: boolean }[];
  /** What waits to be sent or acknowledged. The odd bytes that no ping has asked about do not. */
  size(): number;
}

export function createBacklog(send: (frame: string) => void, limit: number): Backlog {
  // Positions in the stream of all that was ever offered: acknowledged <= pinged <= sent <= offered.
  let [acknowledged, pinged, sent, offered] = [0, 0, 0, 0];
  let hasOverflowed = false;
  const unsent: [text: string, longBody: string][] = [];
  const tracked: Tracked[] = [];
  const kept = new Map<number, Tracked>();
  let [nextNumber, keptSize] = [0, 0];
  const size = (): number => offered - sent + pinged - acknowledged;

  return {
    offer(text, parcel, longBody = '') {
      const length = text.length + longBody.length;
      // An empty backlog takes anything, or a large snapshot could never arrive.
      hasOverflowed ||= size() > 0 && size() + length > limit;
      if (hasOverflowed) return false;
      offered += length;
      unsent.push([text, longBody]);
      if (!parcel) return true;
      tracked.push({ parcel, size: length, end: offered });
      nextNumber++;
      return true;
    },

    nextNumber: () => nextNumber,
    keep(number) {
      const entry = tracked[tracked.length - (nextNumber - number)];
      if (!entry || kept.has(number)) return;
      kept.set(number, entry);
      keptSize += entry.size;
    },
    forget(number) {
      keptSize -= kept.get(number)?.size ?? 0;
      kept.delete(number);
    },
    keptSize: () => keptSize,

    flush() {
      let frame = '';
      let count = 0;
      for (; count < unsent.length && sent - acknowledged < IN_FLIGHT_SIZE; count++) {
        const [text, longBody] = unsent[count]!;
        frame += text;
        sent += text.length + longBody.length;
        if (!longBody) continue;
        send(frame);
        send(longBody);
        frame = '';
      }
      if (count > 0) unsent.splice(0, count);

      const mustAccount = hasOverflowed || (tracked.at(-1)?.end ?? 0) > pinged;
      if (sent > pinged && (mustAccount || sent - pinged > Math.min(PING_SIZE, limit / 16))) {
        pinged = sent;
        frame += writeEnvelope({ kind: 'ping', upTo: sent });
      }
      if (frame) send(frame);
    },

    acknowledge(upTo) {
      acknowledged = Math.max(acknowledged, Math.min(upTo, pinged));
      const open = tracked.findIndex(({ end }) => end > acknowledged);
      tracked.splice(0, open < 0 ? tracked.length : open);

      const hasRecovered = hasOverflowed && acknowledged === offered;
      if (hasRecovered) hasOverflowed = false;
      return hasRecovered;
    },

    abandon() {
      unsent.length = 0;
      const left = [...new Set([...kept.values(), ...tracked.splice(0)])];
      kept.clear();
      return left
        .sort((a, b) => a.end - b.end)
        .map(({ parcel, end }) => ({ parcel, wasSent: end <= sent }));
    },

    size,
  };
}
