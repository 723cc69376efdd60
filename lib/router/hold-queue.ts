/** Holds Global Actions for windows that have not joined yet, within the size and time limits. */
import type { Limits } from '../link/limits.js';
import { startTimer } from '../link/timers.js';
import type { Parcel } from './parcel.js';

export interface HeldParcel {
  name: string;
  parcel: Parcel;
  deadline: number;
}

/** The Global Actions that wait for a window to join, oldest first. */
export interface HoldQueue {
  /** Holds a parcel. If that would exceed a limit, returns the limit's name instead. */
  add(name: string, parcel: Parcel): 'holdBytes' | 'holdTotalBytes' | undefined;
  /** Removes the entries that match, and returns them in order. */
  remove(matches: (held: HeldParcel) => boolean): HeldParcel[];
  size(): number;
}

/**
 * Added to the size of each entry, so that many tiny entries count for the memory that they use.
 */
const ENTRY_OVERHEAD = 64;

const sizeOf = (name: string, { body, after, why = '' }: Parcel): number =>
  ENTRY_OVERHEAD +
  name.length +
  body.length +
  why.length +
  (after ? JSON.stringify(after).length : 0);

/** @param onDeadline is called when the oldest entry has been held for `limits.holdMs`. */
export function createHoldQueue(limits: Limits, onDeadline: () => void): HoldQueue {
  const sizes = new Map<string, number>();
  let entries: HeldParcel[] = [];
  let total = 0;
  let cancelTimer: (() => void) | undefined;

  function adjustSize(name: string, change: number): void {
    const size = (sizes.get(name) ?? 0) + change;
    if (size > 0) sizes.set(name, size);
    else sizes.delete(name);
    total += change;
  }

  function restartTimer(): void {
    cancelTimer?.();
    cancelTimer = entries[0] && startTimer(entries[0].deadline - performance.now(), onDeadline);
  }

  return {
    add(name, parcel) {
      const size = sizeOf(name, parcel);
      if ((sizes.get(name) ?? 0) + size > limits.holdBytes) return 'holdBytes';
      if (total + size > limits.holdTotalBytes) return 'holdTotalBytes';
      adjustSize(name, size);
      if (entries.push({ name, parcel, deadline: performance.now() + limits.holdMs }) === 1) {
        restartTimer();
      }
      return undefined;
    },
    remove(matches) {
      const removed: HeldParcel[] = [];
      entries = entries.filter((held) => !(matches(held) && removed.push(held)));
      for (const { name, parcel } of removed) adjustSize(name, -sizeOf(name, parcel));
      restartTimer();
      return removed;
    },
    size: () => total,
  };
}
