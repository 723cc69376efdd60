import type { Limits } from '../link/limits.js';
import { startTimer } from '../link/timers.js';
import type { Parcel } from './parcel.js';

export interface Held {
  name: string;
  parcel: Parcel;
  deadline: number;
}

/** Global Actions that wait for a name to join, oldest first. */
export interface Hold {
  /** Keeps a parcel, or names the limit that it would pass. */
  add(name: string, parcel: Parcel): 'holdBytes' | 'holdTotalBytes' | undefined;
  /** Takes out those that match, in order. */
  take(matches: (held: Held) => boolean): Held[];
  size(): number;
}

/** Charged for each entry, so that many tiny ones count for what they cost. */
const ENTRY_OVERHEAD = 64;

const sizeOf = (name: string, { body, after, why = '' }: Parcel): number =>
  ENTRY_OVERHEAD +
  name.length +
  body.length +
  why.length +
  (after ? JSON.stringify(after).length : 0);

/** @param onDeadline is called when the oldest entry has waited long enough. */
export function createHold(limits: Limits, onDeadline: () => void): Hold {
  const sizes = new Map<string, number>();
  let entries: Held[] = [];
  let total = 0;
  let cancelTimer: (() => void) | undefined;

  function account(name: string, change: number): void {
    const size = (sizes.get(name) ?? 0) + change;
    if (size > 0) sizes.set(name, size);
    else sizes.delete(name);
    total += change;
  }

  function watchOldest(): void {
    cancelTimer?.();
    cancelTimer = entries[0] && startTimer(entries[0].deadline - performance.now(), onDeadline);
  }

  return {
    add(name, parcel) {
      const size = sizeOf(name, parcel);
      if ((sizes.get(name) ?? 0) + size > limits.holdBytes) return 'holdBytes';
      if (total + size > limits.holdTotalBytes) return 'holdTotalBytes';
      account(name, size);
      if (entries.push({ name, parcel, deadline: performance.now() + limits.holdMs }) === 1) {
        watchOldest();
      }
      return undefined;
    },
    take(matches) {
      const taken: Held[] = [];
      entries = entries.filter((held) => !(matches(held) && taken.push(held)));
      for (const { name, parcel } of taken) account(name, -sizeOf(name, parcel));
      watchOldest();
      return taken;
    },
    size: () => total,
  };
}
