/** A window's last Global Actions, with what became of each. */
import type { Inspection } from '../../lib/link/protocol';
import type { Entry, Fate } from './entries';
import type { Node } from './topology';

/** It has a `fate` unless it arrived. */
export type Past = Inspection['history'][number] & { fate?: Fate };

const SEEN_COUNT = 15;

/** Newest first: those in the timeline, and then older ones from the store's own record. */
export function findRecent({ name, history }: Node, entries: readonly Entry[]): Past[] {
  const seen = { sent: [] as Past[], received: [] as Past[] };
  for (let index = entries.length - 1; index >= 0; index--) {
    const { kind, from, to, time, text: action, problem, fate, isSequel } = entries[index]!;
    if (kind !== 'action' || isSequel) continue;
    const last = fate ?? problem;
    const past = { time, action, fate: last?.status === 'delivered' ? undefined : last };
    if (from === name) seen.sent.push({ ...past, direction: 'sent', peers: [to!] });
    if (to === name) seen.received.push({ ...past, direction: 'received', peers: [from] });
    if (Math.min(seen.sent.length, seen.received.length) >= SEEN_COUNT) break;
  }

  return Object.entries(seen).flatMap(([direction, list]) => {
    const shown = list.slice(0, SEEN_COUNT);
    const texts = new Set(list.map(({ action }) => action));
    const oldest = list.at(-1)?.time ?? Infinity;
    // A store notes an action a little before or after main sees it.
    const isOlder = (past: Past): boolean =>
      past.time < oldest - (texts.has(past.action) ? 1000 : 0);
    const earlier = history.filter((past) => past.direction === direction && isOlder(past));
    return list.length > SEEN_COUNT ? shown : [...shown, ...earlier.reverse()];
  });
}
