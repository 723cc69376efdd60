/**
 * How far a stream's producer may run ahead of its consumer.
 *
 * The producer stops when a whole window of items is unread. The consumer reports what it has read each
 * time that is a quarter of the window, so the producer seldom waits for a fast consumer. Everything in
 * between is unread too, so the window also bounds what main and Electron's IPC hold for the stream.
 */
import { MiB, type Limits } from '../link/limits.js';

/** An amount of a stream: a number of items, and their encoded size. */
export interface Amount {
  count: number;
  size: number;
}

/** One stream alone must not overflow the backlog of a consumer that hangs. */
export const windowFor = ({ backlogBytes }: Limits): Amount => ({
  count: 2048,
  size: Math.min(4 * MiB, backlogBytes / 4),
});

/** Whether `later` is ahead of `earlier` by this much of the window. */
export const isAhead = (later: Amount, earlier: Amount, window: Amount, fraction = 1): boolean =>
  later.count - earlier.count >= window.count * fraction ||
  later.size - earlier.size >= window.size * fraction;
