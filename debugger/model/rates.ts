import type { SubscriptionMessage } from '../../lib/link/protocol';
import type { Entry } from './entries';

/** What a rate is counted for: a state subscription's version, forwarded actions, or the rest. */
export type Stream = number | 'actions' | 'direct';

export interface Flow {
  from: string;
  to: string;
  stream: Stream;
  perSecond: number;
}

/** How many messages have lately gone from one process to another. */
export interface Rates {
  note(entry: Entry, message: unknown): void;
  of(from: string, to: string, stream: Stream): number;
  /** All that has flowed in the last seconds. */
  flows(): Flow[];
}

/** A rate is the mean over this many seconds. */
const SECONDS = 5;
const VERSIONS_KEPT = 50_000;

export function createRates(): Rates {
  /** For each flow, its messages in each second. */
  const counters = new Map<string, Omit<Flow, 'perSecond'> & { counts: Map<number, number> }>();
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

  function perSecond(counts: Map<number, number>): number {
    const now = Math.floor(Date.now() / 1000);
    let sum = 0;
    for (const [second, count] of counts) {
      if (second > now - SECONDS) sum += count;
      else counts.delete(second);
    }
    return sum / SECONDS;
  }

  return {
    note(entry, message) {
      const { from, to, time } = entry;
      const stream = streamOf(entry, message);
      if (stream === undefined || to === undefined) return;
      const key = JSON.stringify([from, to, stream]);
      if (!counters.has(key)) counters.set(key, { from, to, stream, counts: new Map() });
      const { counts } = counters.get(key)!;
      const second = Math.floor(time / 1000);
      counts.set(second, (counts.get(second) ?? 0) + 1);
    },
    of(from, to, stream) {
      const counter = counters.get(keyOf(from, to, stream)[0]);
      return counter ? perSecond(counter.counts) : 0;
    },
    flows() {
      const flows: Flow[] = [];
      for (const [key, { counts, ...flow }] of counters) {
        const rate = perSecond(counts);
        if (rate > 0) flows.push({ ...flow, perSecond: rate });
        else counters.delete(key);
      }
      return flows;
    },
  };
}
