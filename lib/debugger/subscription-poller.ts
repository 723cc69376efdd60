/** Polls the stores for their subscriptions, which the debugger's graph shows. */
import type { Link } from '../link/types.js';
import type { Member } from '../router/types.js';

/** Limits how often each store is asked, so that answering does not slow the app down. */
export interface SubscriptionPoller {
  /** Sends `inspect` to each store that is due, or with `force` to every store. */
  poll(members: readonly Member[], force?: boolean): void;
  /** Returns whether an encoded message is an answer. If so, sets when its store is next due. */
  handleMessage(from: Member, message: string): boolean;
}

const MIN_INTERVAL_MS = 300;
/** A store with a large answer is polled less often: one second of interval for each 2 MB. */
const SIZE_PER_MS = 2000;
/**
 * How long to wait for an answer before asking again, so that polls do not pile up in a hung
 * window.
 */
const ANSWER_TIMEOUT_MS = 10_000;

export function createSubscriptionPoller(link: Link): SubscriptionPoller {
  // The router makes a new member for each page load and each new store. A new member has no due
  // time, so it is polled at once.
  const dueTimes = new WeakMap<Member, number>();

  return {
    poll(members, force) {
      for (const member of members) {
        const isDue = force || performance.now() >= (dueTimes.get(member) ?? 0);
        if (!member.peer.store || !isDue) continue;
        dueTimes.set(member, performance.now() + ANSWER_TIMEOUT_MS);
        link.send([member.peer.id], 'inspect', { kind: 'inspect' });
      }
    },
    handleMessage(from, message) {
      if (!message.startsWith('{"kind":"inspection"')) return false;
      const interval = Math.max(MIN_INTERVAL_MS, message.length / SIZE_PER_MS);
      dueTimes.set(from, performance.now() + interval);
      return true;
    },
  };
}
