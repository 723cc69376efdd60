import { createBoundedQueue, type BoundedQueue } from '../../lib/debugger/bounded-queue';
import type { Sighting } from '../../lib/debugger/protocol';
import { splitMessages } from '../../lib/link/frames';
import { MiB } from '../../lib/link/limits';
import type { CallMessage } from '../../lib/link/protocol';
import { createCallTracker } from './calls';
import { readEvent, readMessage, type Entry } from './entries';
import { createRates, type Rates } from './rates';

/** The newest entries, and how many others did not fit. It is replaced, never changed. */
export interface Log {
  entries: readonly Entry[];
  dropped: number;
}

export interface Traffic {
  add(sighting: Sighting, body: string): void;
  /** Counts messages that main had to drop before the page could fetch them. */
  addDropped(count: number): void;
  clear(): void;
  log(): Log;
  rates: Rates;
}

export const KEPT = { count: 50_000, size: 64 * MiB };

export function createTraffic(): Traffic {
  const rates = createRates();
  let calls = createCallTracker();
  let queue = createQueue();
  let lastId = 0;
  let dropped = 0;
  let log: Log | undefined;

  function createQueue(): BoundedQueue<Entry> {
    return createBoundedQueue<Entry>(
      KEPT,
      ({ text }) => text.length,
      (entry) => {
        dropped++;
        calls.forget(entry);
      },
    );
  }

  return {
    add(sighting, body) {
      log = undefined;
      if (sighting.kind !== 'parcel') {
        if (sighting.kind === 'left') calls.abandon(sighting.name, sighting);
        return queue.push(readEvent(++lastId, sighting));
      }
      for (const text of splitMessages(body)) {
        const [entry, message] = readMessage(++lastId, sighting, text);
        if (entry.kind === 'call') calls.note(entry, message as CallMessage);
        if (sighting.outcome === 'sent') rates.note(entry, message);
        queue.push(entry);
      }
    },
    addDropped(count) {
      if (count > 0) log = undefined;
      dropped += count;
    },
    clear() {
      [queue, calls, dropped, log] = [createQueue(), createCallTracker(), 0, undefined];
    },
    log: () => (log ??= { entries: queue.toArray(), dropped }),
    rates,
  };
}
