/** The calling end of a stream: the async iterable that a call resolves to. */
import type { CommError, CommErrorPayload } from '../errors.js';
import type { CallReply } from '../link/protocol.js';
import { estimateSize } from '../values/estimate-size.js';
import { isAhead, type Amount } from './flow-control.js';

type Items = Extract<CallReply, { kind: 'items' }>;

export interface StreamConsumer {
  iterable: AsyncIterableIterator<unknown>;
  /** Returns an error if the items cannot be taken. The stream must then fail. */
  receive(items: Items, isTrusted: boolean): CommErrorPayload | undefined;
  /** Returns an error unless exactly this many items have arrived. */
  expectCount(count: number): CommErrorPayload | undefined;
  /** Tells the producer how much has been read. */
  report(): void;
  /** The loop ends, or rejects with the `error`, after the items that have arrived. */
  end(error?: CommError): void;
}

export interface ConsumerSpec {
  window: Amount;
  sendMore(read: Amount): void;
  /** The loop has ended early, as by `break`. */
  onReturn(): void;
  /** The error for the caller's signal, once that has fired. The loop then gets no further item. */
  getAbortError(): CommError | undefined;
}

interface Batch {
  values: unknown[];
  size: number;
  next: number;
}

type Step = IteratorResult<unknown>;

const DONE: Step = { done: true, value: undefined };

/** `estimateSize` counts up to 8 times the encoded size, for a list of one-digit numbers. */
const MAX_ESTIMATE_RATIO = 32;

export function createConsumer({
  window,
  sendMore,
  onReturn,
  getAbortError,
}: ConsumerSpec): StreamConsumer {
  const batches: Batch[] = [];
  const waiting: { resolve(step: Step): void; reject(error: CommError): void }[] = [];
  const received: Amount = { count: 0, size: 0 };
  const read: Amount = { count: 0, size: 0 };
  let reported: Amount = { ...read };
  let ending: { error?: CommError } | undefined;
  let isFinished = false;

  function report(): void {
    if (!ending) sendMore((reported = { ...read }));
  }

  /** Returns `undefined` if the loop must wait. Throws the stream's error in its turn. */
  function take(): Step | undefined {
    if (isFinished) return DONE;
    const aborted = getAbortError();
    const batch = aborted ? undefined : batches[0];
    if (!batch) {
      if (!aborted && !ending) return undefined;
      const error = aborted ?? ending?.error;
      finish();
      if (error) throw error;
      return DONE;
    }
    const value = batch.values[batch.next++];
    if (batch.next === batch.values.length) {
      batches.shift();
      read.count += batch.next;
      read.size += batch.size;
      if (isAhead(read, reported, window, 1 / 4)) report();
    }
    return { done: false, value };
  }

  function finish(): void {
    isFinished = true;
    batches.length = 0;
  }

  function wake(): void {
    while (waiting.length > 0) {
      try {
        const step = take();
        if (!step) return;
        waiting.shift()!.resolve(step);
      } catch (thrown) {
        waiting.shift()!.reject(thrown as CommError);
      }
    }
  }

  const expectCount: StreamConsumer['expectCount'] = (count) =>
    count === received.count
      ? undefined
      : {
          code: 'LIMIT_EXCEEDED',
          message: 'items of the stream were dropped while a process hung (backlogBytes)',
        };

  const iterable: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => iterable,
    next: () =>
      new Promise((resolve, reject) => {
        const step = waiting.length === 0 && take();
        if (step) resolve(step);
        else waiting.push({ resolve, reject });
      }),
    async return() {
      finish();
      onReturn();
      wake();
      return DONE;
    },
  };

  return {
    iterable,
    receive({ first, size, values }, isTrusted) {
      const isValid = Array.isArray(values) && values.length > 0 && size > 0;
      // A restricted producer must not be able to fill this process's memory.
      const max = MAX_ESTIMATE_RATIO * size;
      if (
        !isValid ||
        isAhead(received, reported, window, 2) ||
        (!isTrusted && estimateSize(values, max) > max)
      ) {
        return {
          code: 'INVALID_MESSAGE',
          message: 'the producer has sent items that were not asked for',
        };
      }
      const gap = expectCount(first);
      if (gap) return gap;
      received.count += values.length;
      received.size += size;
      batches.push({ values, size, next: 0 });
      return void wake();
    },
    expectCount,
    report,
    end(error) {
      ending ??= { error };
      wake();
    },
  };
}
