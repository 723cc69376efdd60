/** The serving end of a stream. It reads the handler's items as fast as the consumer allows, and sends them in batches. */
import { sizeOfBlocks, type Blocks } from '../codec/blocks.js';
import { toPayload, type CommErrorPayload } from '../errors.js';
import { yieldToEventLoop } from '../link/background.js';
import { maxSentBytes, writeCall, type EncodedCall } from '../link/message-encoding.js';
import type { Link } from '../link/types.js';
import { isObject } from '../values/container-kinds.js';
import { isAhead, windowFor, type Amount } from './flow-control.js';
import { postReply, type IncomingCall } from './replies.js';
import type { StreamSource } from './stream-source.js';

export interface StreamProducer {
  /** Resolves when all items have been posted, or with the reason why the next one cannot be. Rejects if the source throws. */
  run(): Promise<CommErrorPayload | undefined>;
  /** The consumer has read this much. */
  allow(read: Amount): void;
  /** Posts the items that are waiting for their batch to fill. Returns how many items have been posted in all. */
  flush(): number;
  /** Closes the source, and posts nothing more. `reason` is that of the handler's signal. */
  stop(reason?: unknown): void;
}

const MAX_BATCH: Amount = { count: 256, size: 64 * 1024 };

/**
 * A source that has its next item ready gives it within a few turns of the microtask queue. So a batch is
 * sent once that many turns have passed without an item. A timer would delay each item, and is throttled
 * in a hidden window.
 */
const IDLE_TURNS = 16;

/** A source that never waits would keep the event loop from running. */
const MAX_BUSY_MS = 8;

export function createProducer(
  link: Link,
  call: IncomingCall,
  source: StreamSource,
): StreamProducer {
  // Messages are put together as text, because each item is encoded as soon as it is yielded.
  const prefix = JSON.stringify({ kind: 'items', id: call.id, method: call.method }).slice(0, -1);
  const room = prefix.length + 100;
  const window = windowFor(link.limits);
  const produced: Amount = { count: 0, size: 0 };
  let read: Amount = { count: 0, size: 0 };
  let batch: { texts: string[]; size: number; blocks?: Blocks } = { texts: [], size: 0 };
  let isStopped = false;
  let resume: (() => void) | undefined;
  /** When the source last started to give items without a pause, and how long its earlier runs took. */
  let busySince: number | undefined;
  let busyMs = 0;

  function flush(): number {
    const { texts, size, blocks } = batch;
    if (texts.length === 0 || isStopped) return produced.count;
    batch = { texts: [], size: 0 };
    const fields = `"first":${produced.count - texts.length},"count":${texts.length},"size":${size}`;
    postReply(link, call, { text: `${prefix},${fields},"values":[${texts.join()}]}`, blocks });
    return produced.count;
  }

  async function flushWhenIdle(): Promise<void> {
    busySince = performance.now();
    for (let idle = 0, { count } = produced; idle < IDLE_TURNS; count = produced.count) {
      await undefined;
      idle = count === produced.count ? idle + 1 : 0;
    }
    busyMs += performance.now() - busySince;
    busySince = undefined;
    flush();
  }

  function add({ text, blocks }: EncodedCall): void {
    const size = text.length + 1 + (blocks ? sizeOfBlocks(blocks) : 0);
    const maxSize = Math.min(MAX_BATCH.size, maxSentBytes(link.limits) - room);
    // An item refers to its blocks by their numbers, so a message has the blocks of only one item.
    if (batch.size + size > maxSize || (blocks && batch.blocks)) flush();
    batch.texts.push(text);
    batch.size += size;
    batch.blocks ??= blocks;
    produced.count++;
    produced.size += size;
    if (batch.texts.length >= MAX_BATCH.count || batch.size >= maxSize) flush();
  }

  async function pump(): Promise<CommErrorPayload | undefined> {
    while (!isStopped) {
      const now = performance.now();
      if (isAhead(produced, read, window)) {
        flush();
        await new Promise<void>((resolve) => (resume = resolve));
      } else if (busyMs + now - (busySince ?? now) > MAX_BUSY_MS) {
        flush();
        await yieldToEventLoop();
        busyMs = 0;
      } else {
        const step = await source.next();
        if (!isObject(step)) throw new TypeError('an iterator result is not an object');
        if (step.done || isStopped) break;
        if (busySince === undefined) void flushWhenIdle();
        try {
          add(writeCall(step.value, link.limits, link.carriesBlocks, room));
        } catch (thrown) {
          return toPayload(thrown, 'INVALID_MESSAGE', `item ${produced.count} was not sent: `);
        }
        // A slow source may now block the thread to compute its next item, so this item leaves first.
        if (produced.count === 1 || performance.now() - now > MAX_BUSY_MS) {
          flush();
          link.flush();
        }
      }
    }
    return undefined;
  }

  return {
    run: () => pump().finally(flush),
    allow({ count, size }) {
      if (!Number.isFinite(count) || !Number.isFinite(size))
        throw new Error('a "more" is malformed');
      // A consumer cannot have read more than was produced.
      read = { count: Math.min(count, produced.count), size: Math.min(size, produced.size) };
      resume?.();
    },
    flush,
    stop(reason) {
      if (isStopped) return;
      isStopped = true;
      resume?.();
      source.close().catch((thrown: unknown) => {
        // A clean-up that uses the handler's signal fails with its reason, which is no fault.
        if ((thrown as Error)?.name === 'AbortError' || thrown === reason) return;
        link.report(
          toPayload(thrown, 'HANDLER_EXEC_ERROR', `the clean-up of ${call.method}() threw: `),
        );
      });
    },
  };
}
