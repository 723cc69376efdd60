/** A window's last Global Actions, with what became of each. */
import type { Inspection } from '../../lib/link/protocol';
import type { Entry, LaterOutcome } from './entries';
import type { Node } from './graph-types';

/** `laterOutcome` is set if the action was not delivered. */
export type RecentAction = Inspection['history'][number] & { laterOutcome?: LaterOutcome };

const MAX_PER_DIRECTION = 15;

/**
 * Newest first in each direction: the actions in the timeline, and then older ones from the history
 * that a store with `debug` keeps.
 */
export function findRecentActions(
  { name, history }: Node,
  entries: readonly Entry[],
): RecentAction[] {
  const seen = { sent: [] as RecentAction[], received: [] as RecentAction[] };
  for (let index = entries.length - 1; index >= 0; index--) {
    const {
      kind,
      from,
      to,
      time,
      text: action,
      problem,
      laterOutcome,
      isFollowUp,
    } = entries[index]!;
    if (kind !== 'action' || isFollowUp) continue;
    const last = laterOutcome ?? problem;
    const recent = { time, action, laterOutcome: last?.status === 'delivered' ? undefined : last };
    if (from === name) seen.sent.push({ ...recent, direction: 'sent', peers: [to!] });
    if (to === name) seen.received.push({ ...recent, direction: 'received', peers: [from] });
    if (Math.min(seen.sent.length, seen.received.length) >= MAX_PER_DIRECTION) break;
  }

  return Object.entries(seen).flatMap(([direction, list]) => {
    const shown = list.slice(0, MAX_PER_DIRECTION);
    const texts = new Set(list.map(({ action }) => action));
    const oldest = list.at(-1)?.time ?? Infinity;
    // A store timestamps an action slightly before or after main does. So an action that is also in
    // the timeline must be a second older to count as a different one.
    const isOlder = (recent: RecentAction): boolean =>
      recent.time < oldest - (texts.has(recent.action) ? 1000 : 0);
    const earlier = history.filter((recent) => recent.direction === direction && isOlder(recent));
    return list.length > MAX_PER_DIRECTION ? shown : [...shown, ...earlier.reverse()];
  });
}
