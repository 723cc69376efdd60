import type { Link } from '../link/types.js';
import type { Member } from '../router/types.js';

/** Asks stores about their subscriptions, but never so often that answering weighs on the app. */
export interface Interviewer {
  /** Asks those that are due; or all, `isUrgent`. */
  ask(members: readonly Member[], isUrgent?: boolean): void;
  /** Takes note of an encoded message for main, and says whether it is an answer. */
  hear(from: Member, message: string): boolean;
}

const SHORTEST_PAUSE_MS = 300;
/** A large answer earns its store a longer pause: a second for each 2 MB. */
const SIZE_PER_MS = 2000;
/** How long a window that hangs is left alone. */
const PATIENCE_MS = 10_000;

export function createInterviewer(link: Link): Interviewer {
  // The router makes a new member for each page load and each new store, which is then asked at once.
  const dueTimes = new WeakMap<Member, number>();

  return {
    ask(members, isUrgent) {
      for (const member of members) {
        const isDue = isUrgent || performance.now() >= (dueTimes.get(member) ?? 0);
        if (!member.peer.store || !isDue) continue;
        dueTimes.set(member, performance.now() + PATIENCE_MS);
        link.send([member.peer.id], 'inspect', { kind: 'inspect' });
      }
    },
    hear(from, message) {
      if (!message.startsWith('{"kind":"inspection"')) return false;
      const pause = Math.max(SHORTEST_PAUSE_MS, message.length / SIZE_PER_MS);
      dueTimes.set(from, performance.now() + pause);
      return true;
    },
  };
}
