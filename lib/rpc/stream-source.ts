/** Reads any kind of stream that a handler may return: a generator, a Node stream or a web stream. */
import { registry } from '../codec/type-registry.js';
import { isObject } from '../values/container-kinds.js';

export interface StreamSource {
  next(): PromiseLike<IteratorResult<unknown>>;
  /** Ends the source early. Rejects if its clean-up throws. */
  close(): Promise<unknown>;
}

/** A web `ReadableStream`. It is spelt out, because an app's types may lack the DOM's. */
export interface WebStream<Item> {
  /** The type of the items is taken from this method, because `getReader` is overloaded. */
  pipeTo(to: Record<'getWriter', () => Record<'write', (item?: Item) => unknown>>): unknown;
}

type Streamable = Partial<
  AsyncIterable<unknown> &
    Pick<ReadableStream<unknown>, 'getReader'> & {
      destroy(): void;
      on(event: 'error', listener: () => void): void;
    }
>;

/** An instance of a registered class is sent as a value, even if it is also iterable. */
export function isStream(value: unknown): value is Streamable {
  if (!isObject(value)) return false;
  const { getReader, [Symbol.asyncIterator]: iterate } = value as Streamable;
  const canBeRead = typeof iterate === 'function' || typeof getReader === 'function';
  return canBeRead && !registry.byPrototype.has(Object.getPrototypeOf(value) as object);
}

/**
 * An iterator's `return` waits until its pending `next` has settled, which for a quiet socket is never.
 * So a web stream is cancelled, and a Node stream is destroyed, directly.
 */
export function openSource(stream: Streamable): StreamSource {
  if (stream.getReader) {
    const reader = stream.getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      close: () => reader.cancel(),
    };
  }
  // The iterator of a Node stream listens for errors only while it is read. Any other error would crash the process.
  stream.on?.('error', () => {});
  const iterator = stream[Symbol.asyncIterator]!();
  return {
    next: () => iterator.next(),
    close: async () =>
      'pipe' in stream && stream.destroy ? stream.destroy() : iterator.return?.(),
  };
}
