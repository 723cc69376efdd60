import type { SubscriptionMessage } from '../../lib/link/protocol';
import type { Entry } from './entries';

/** What a rate is counted for: a state subscription's version, forwarded actions, or the rest. */
export type Stream = number | 'actions' | 'direct';

/** Lately, and in the whole of the recording. */
export interface Cost {
  perSecond: number;
  bytesPerSecond: number;
  messages: number;
  bytes: number;
}

export interface Flow extends Cost {
  from: string;
  to: string;
  stream: Stream;
}

/** How much has gone from one process to another. */
export interface Rates {
  note(entry: Entry, message: unknown): void;
  of(from: string, to: string, stream: Stream | undefined): Cost;
  flows(): Flow[];
}

export const FREE: Cost = { perSecond: 0, bytesPerSecond: 0, messages: 0, bytes: 0 };

export const addCosts = (costs: readonly Cost[]): Cost =>
  costs.reduce(
    (a, b) => ({
      perSecond: a.perSecond + b.perSecond,
      bytesPerSecond: a.bytesPerSecond + b.bytesPerSecond,
      messages: a.messages + b.messages,
      bytes: a.bytes + b.bytes,
    }),
    FREE,
  );

/** A rate is the mean over this many seconds. */
const SECONDS = 5;
const VERSIONS_KEPT = 50_000;
const COUNTERS_KEPT = 20_000;

type Tally = Pick<Cost, 'messages' | 'bytes'>;
type Counter = Pick<Flow, 'from' | 'to' | 'stream'> & Tally & { seconds: Map<number, Tally> };

export function createRates(now: () => number): Rates {
  const counters = new Map<string, Counter>();
  /**
   * A patch does not name its subscription: it leads from one version to the next. So a chain of
   * versions is counted under its first, and a store's word on its version finds that chain.
   */
  let firsts = new Map<string, number>();
  let olderFirsts = firsts;

  function keyOf(from: string, to: string, stream: Stream): [key: string, stream: Stream] {
    const exact = JSON.stringify([from, to, stream]);
    const first = firsts.get(exact) ?? olderFirsts.get(exact);
    return first === undefined ? [exact, stream] : [JSON.stringify([from, to, first]), first];
  }

  function streamOf({ kind, from, to }: Entry, message: unknown): Stream | undefined {
    if (kind === 'forwarded') return 'actions';
    if (kind === 'subscribe') return undefined;
    if (kind !== 'snapshot' && kind !== 'patch') return 'direct';

    const { version, base = version } = message as SubscriptionMessage & { kind: 'patch' };
    if (typeof version !== 'number' || typeof base !== 'number') return undefined;
    const first = kind === 'snapshot' ? version : (keyOf(from, to!, base)[1] as number);
    if (firsts.size >= VERSIONS_KEPT) [olderFirsts, firsts] = [firsts, new Map()];
    firsts.set(JSON.stringify([from, to, version]), first);
    return first;
  }

  function costOf({ seconds, messages, bytes }: Counter): Cost {
    const oldest = Math.floor(now() / 1000) - SECONDS;
    const lately = { messages: 0, bytes: 0 };
    for (const [second, tally] of seconds) {
      if (second <= oldest) seconds.delete(second);
      else
        [lately.messages, lately.bytes] = [
          lately.messages + tally.messages,
          lately.bytes + tally.bytes,
        ];
    }
    return {
      perSecond: lately.messages / SECONDS,
      bytesPerSecond: lately.bytes / SECONDS,
      messages,
      bytes,
    };
  }

  return {
    note(entry, message) {
      const { from, to, time, size } = entry;
      const stream = streamOf(entry, message);
      if (stream === undefined || to === undefined) return;
      const key = JSON.stringify([from, to, stream]);
      if (!counters.has(key)) {
        if (counters.size >= COUNTERS_KEPT) counters.delete(counters.keys().next().value!);
        counters.set(key, { from, to, stream, messages: 0, bytes: 0, seconds: new Map() });
      }
      const counter = counters.get(key)!;
      const second = Math.floor(time / 1000);
      if (!counter.seconds.has(second)) counter.seconds.set(second, { messages: 0, bytes: 0 });
      for (const tally of [counter, counter.seconds.get(second)!]) {
        tally.messages++;
        tally.bytes += size;
      }
    },
    of(from, to, stream) {
      const counter = stream === undefined ? undefined : counters.get(keyOf(from, to, stream)[0]);
      return counter ? costOf(counter) : FREE;
    },
    flows: () =>
      [...counters.values()].map((counter) => {
        const { from, to, stream } = counter;
        return { from, to, stream, ...costOf(counter) };
      }),
  };
}
