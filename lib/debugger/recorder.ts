import { joinMessages, splitMessages, stubOf } from '../link/frames.js';
import { MiB } from '../link/limits.js';
import type { RouterEvent } from '../router/types.js';
import { createBoundedQueue } from './bounded-queue.js';
import { writeNotice, type Sighting } from './protocol.js';

/** Keeps what the router saw until the page comes for it. It parses nothing. */
export interface Recorder {
  record(event: RouterEvent): void;
  /** Takes out the oldest notices: about as many as the page can read without a stutter. */
  take(): { notices: string; dropped: number; hasMore: boolean };
}

const KEPT = { count: 50_000, size: 64 * MiB };
const LARGEST_MESSAGE = 32 * MiB;
const PORTION = 48 * 1024;

export function createRecorder(): Recorder {
  let dropped = 0;
  const queue = createBoundedQueue<[Sighting, body: string]>(
    KEPT,
    ([, body]) => body.length,
    ([, body]) => (dropped += splitMessages(body).length),
  );

  function record(event: RouterEvent): void {
    const moment = { time: Date.now(), steady: performance.now() };
    if (event.kind !== 'parcel') return queue.push([{ ...event, ...moment }, '']);

    const { body, ...parcel } = { ...event, ...moment };
    if (body.length <= LARGEST_MESSAGE) return queue.push([parcel, body]);
    for (const text of splitMessages(body)) {
      const fits = text.length <= LARGEST_MESSAGE;
      const kept = joinMessages([detach(fits ? text : stubOf(text))]);
      queue.push([fits ? parcel : { ...parcel, fullSize: text.length }, kept]);
    }
  }

  function take(): ReturnType<Recorder['take']> {
    let notices = '';
    while (notices.length < PORTION && !queue.isEmpty()) notices += writeNotice(...queue.shift()!);
    const taken = { notices, dropped, hasMore: !queue.isEmpty() };
    dropped = 0;
    return taken;
  }

  return { record, take };
}

/** A copy of a slice, which would otherwise keep the whole of its source alive. */
const detach = (slice: string): string => ` ${slice}`.slice(1);
