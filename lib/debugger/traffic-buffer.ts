/**
 * Stores the newest router events in main, up to a size limit. Bodies stay text, and only the
 * debugger's page parses them, so recording costs main little.
 */
import { joinMessages, splitMessages, stubOf } from '../link/frames.js';
import { MiB } from '../link/limits.js';
import type { RouterEvent } from '../router/types.js';
import { copyString } from '../values/copy-string.js';
import { createBoundedQueue } from './bounded-queue.js';
import { createCallCondenser } from './condense-calls.js';
import { writeNotice, type RecordedEvent } from './protocol.js';

type Item = [RecordedEvent, body: string];

/** The buffer has one read position, which belongs to the debugger's page. */
export interface TrafficBuffer {
  record(event: RouterEvent): void;
  /**
   * Returns the next unread events as notices: about as many as the page can parse without
   * stuttering. `dropped` counts the messages that were dropped unread since the last call.
   */
  readBatch(): { notices: string; dropped: number; hasMore: boolean };
  /** Moves the read position back to the oldest event. */
  rewind(): void;
  /** The sequence number (`count`) of the newest event. */
  newest(): number;
  all(): { items: Item[]; dropped: number };
}

export const DEFAULT_MAX_SIZE = 64 * MiB;
const DEFAULT_MAX_COUNT = 50_000;
/** How long to wait before asking again for a state that was too large to record. */
const STATE_RETRY_MS = 3000;
const BATCH_SIZE = 48 * 1024;
/** How often the debugger's page gets a running stream's totals. */
const TOTALS_INTERVAL_MS = 1000;

/** The estimated memory cost of an event, apart from its strings. */
const OVERHEAD = 256;

const sizeOf = ([recorded, body]: Item): number =>
  OVERHEAD + body.length + ('why' in recorded ? (recorded.why?.length ?? 0) : 0);

/**
 * @param requestFullStates makes every process send its full states again. Patches are useless
 * without the state that they apply to, so this is called each time that half of the buffer has
 * been filled, before the last full states are dropped.
 */
export function createTrafficBuffer(
  size = DEFAULT_MAX_SIZE,
  requestFullStates?: () => void,
): TrafficBuffer {
  const bounds = { size, count: DEFAULT_MAX_COUNT * Math.max(size / DEFAULT_MAX_SIZE, 1) };
  /** Events are numbered from 1. These are the last that was recorded, dropped, and read. */
  let [newest, lastDropped, lastRead] = [0, 0, 0];
  const dropped = { all: 0, unread: 0 };
  /** The fraction of the buffer that has been filled since full states were last requested. */
  let fillSinceFullStates = 0;
  /** Set when a state, or a patch of one, was too large to record. */
  let retryStatesAt: number | undefined;

  const queue = createBoundedQueue<Item>(
    bounds,
    sizeOf,
    onDrop,
    ([{ kind }]) => kind !== 'journal',
  );

  function onDrop([{ kind }, body]: Item): void {
    const count = kind === 'journal' ? 0 : countMessages(body);
    dropped.all += count;
    if (++lastDropped > lastRead) dropped.unread += count;
  }

  function push(recorded: RecordedEvent, body: string): void {
    const item: Item = [Object.assign(recorded, { count: ++newest }), body];
    queue.push(item);
    // Full states do not count as filling the buffer. Otherwise large states would trigger the next
    // request themselves, in an endless loop.
    if (recorded.kind === 'journal' && body.includes('{"kind":"state"')) return;
    fillSinceFullStates += Math.max(sizeOf(item) / bounds.size, 1 / bounds.count);
    if (fillSinceFullStates < 0.5) return;
    fillSinceFullStates = 0;
    requestFullStates?.();
  }

  /**
   * After a state was too large to record, requests full states again at a later change. The large
   * value may have been removed by then.
   */
  function retryStatesIfDue(body: string): void {
    if (performance.now() < (retryStatesAt ?? Infinity) || !body.includes('{"kind":"change"'))
      return;
    retryStatesAt = undefined;
    requestFullStates?.();
  }

  function record(event: RouterEvent): void {
    const { body = '', ...rest } = event as RouterEvent & { body?: string };
    const recorded = Object.assign(rest, {
      time: Date.now(),
      steady: performance.now(),
    }) as RecordedEvent;
    if (recorded.kind === 'journal') retryStatesIfDue(body);
    if (body.length <= size / 2) return push(recorded, body);
    if (recorded.kind === 'journal') retryStatesAt ??= recorded.steady + STATE_RETRY_MS;
    // The body is too large to store whole. Each message becomes an event of its own, and a message
    // that is still too large is cut down to its leading fields.
    splitMessages(body).forEach((text, offset) => {
      const fits = text.length <= size / 2;
      const kept = joinMessages([copyString(fits ? text : stubOf(text))]);
      push({ ...recorded, offset, ...(!fits && { fullSize: text.length }) }, kept);
    });
  }

  const calls = createCallCondenser(record);

  function readBatch(): ReturnType<TrafficBuffer['readBatch']> {
    calls.flush(TOTALS_INTERVAL_MS);
    let notices = '';
    lastRead = Math.max(lastRead, lastDropped);
    while (notices.length < BATCH_SIZE && lastRead < newest)
      notices += writeNotice(...queue.at(lastRead++ - lastDropped)!);
    const batch = { notices, dropped: dropped.unread, hasMore: lastRead < newest };
    dropped.unread = 0;
    return batch;
  }

  return {
    record: calls.add,
    readBatch,
    rewind: () => void ([lastRead, dropped.unread] = [0, dropped.all]),
    newest: () => newest,
    all() {
      calls.flush();
      return { items: queue.toArray(), dropped: dropped.all };
    },
  };
}

/** Counts without splitting the body. Its messages are separated by tabs. */
function countMessages(body: string): number {
  let count = 1;
  for (let at = -1; (at = body.indexOf('\t', at + 1)) >= 0;) count++;
  return count;
}
