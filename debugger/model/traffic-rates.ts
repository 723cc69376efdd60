/** Counts messages and bytes between processes, for the graph's arrows and the Costs panel. */
import type { SubscriptionMessage } from '../../lib/link/protocol';
import type { Entry } from './entries';
import type { Cost } from './graph-types';

/**
 * The traffic that one counter covers between two processes: a state subscription (identified by a
 * version of its view), forwarded `actions`, or `direct` traffic that needs no subscription.
 */
export type Stream = number | 'actions' | 'direct';

export interface Flow extends Cost {
  from: string;
  to: string;
  stream: Stream;
}

/** How much has gone from one process to another. */
export interface Rates {
  add(entry: Entry, message: unknown): void;
  of(from: string, to: string, stream: Stream | undefined): Cost;
  flows(): Flow[];
}

export const ZERO_COST: Cost = { perSecond: 0, bytesPerSecond: 0, messages: 0, bytes: 0 };

export const addCosts = (costs: readonly Cost[]): Cost =>
  costs.reduce(
    (a, b) => ({
      perSecond: a.perSecond + b.perSecond,
      bytesPerSecond: a.bytesPerSecond + b.bytesPerSecond,
      messages: a.messages + b.messages,
      bytes: a.bytes + b.bytes,
    }),
    ZERO_COST,
  );

/** A rate is the mean over this many seconds. */
const RATE_PERIOD_SECONDS = 5;
const MAX_VERSIONS = 50_000;
const MAX_COUNTERS = 20_000;

type Tally = Pick<Cost, 'messages' | 'bytes'>;
type Counter = Pick<Flow, 'from' | 'to' | 'stream'> & Tally & { seconds: Map<number, Tally> };

export function createRates(now: () => number): Rates {
  const counters = new Map<string, Counter>();
  /**
   * A patch does not name its subscription. It only leads from one version to the next. So each
   * chain of versions is counted under its first version, and this maps every version to that first
   * one. The version that a subscriber reports then finds its counter.
   *
   * To bound memory, a full map becomes `olderFirstVersions`, and the map before it is dropped.
   */
  let firstVersions = new Map<string, number>();
  let olderFirstVersions = firstVersions;

  function keyOf(from: string, to: string, stream: Stream): [key: string, stream: Stream] {
    const exact = JSON.stringify([from, to, stream]);
    const first = firstVersions.get(exact) ?? olderFirstVersions.get(exact);
    return first === undefined ? [exact, stream] : [JSON.stringify([from, to, first]), first];
  }

  function streamOf({ kind, from, to }: Entry, message: unknown): Stream | undefined {
    if (kind === 'forwarded') return 'actions';
    if (kind === 'subscribe') return undefined;
    if (kind !== 'snapshot' && kind !== 'patch') return 'direct';

    const { version, base = version } = message as SubscriptionMessage & { kind: 'patch' };
    if (typeof version !== 'number' || typeof base !== 'number') return undefined;
    const first = kind === 'snapshot' ? version : (keyOf(from, to!, base)[1] as number);
    if (firstVersions.size >= MAX_VERSIONS)
      [olderFirstVersions, firstVersions] = [firstVersions, new Map()];
    firstVersions.set(JSON.stringify([from, to, version]), first);
    return first;
  }

  function costOf({ seconds, messages, bytes }: Counter): Cost {
    const oldest = Math.floor(now() / 1000) - RATE_PERIOD_SECONDS;
    const recent = { messages: 0, bytes: 0 };
    for (const [second, tally] of seconds) {
      if (second <= oldest) seconds.delete(second);
      else
        [recent.messages, recent.bytes] = [
          recent.messages + tally.messages,
          recent.bytes + tally.bytes,
        ];
    }
    return {
      perSecond: recent.messages / RATE_PERIOD_SECONDS,
      bytesPerSecond: recent.bytes / RATE_PERIOD_SECONDS,
      messages,
      bytes,
    };
  }

  return {
    add(entry, message) {
      const { from, to, time, size } = entry;
      const stream = streamOf(entry, message);
      if (stream === undefined || to === undefined) return;
      const key = JSON.stringify([from, to, stream]);
      if (!counters.has(key)) {
        if (counters.size >= MAX_COUNTERS) counters.delete(counters.keys().next().value!);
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
      return counter ? costOf(counter) : ZERO_COST;
    },
    flows: () =>
      [...counters.values()].map((counter) => {
        const { from, to, stream } = counter;
        return { from, to, stream, ...costOf(counter) };
      }),
  };
}
