import type { InspectMessage } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import type { Member } from '../router/types.js';
import type { Watch } from './protocol.js';

/** Asks stores about themselves, but never so often that answering weighs on the app. */
export interface Interviewer {
  /** Puts the questions that are due. */
  ask(members: readonly Member[], watch: Watch | undefined): void;
  /** Takes note of an encoded message for main, and says whether it answers one of them. */
  hear(from: Member, message: string): boolean;
}

type Question = 'inspect' | 'read';

const SHORTEST_PAUSE_MS = 300;
/** A large answer earns its store a longer pause: a second for each 2 MB. */
const SIZE_PER_MS = 2000;
/** How long a window that hangs is left alone. */
const PATIENCE_MS = 10_000;

export function createInterviewer(link: Link): Interviewer {
  // The router makes a new member for each page load and each new store, which is then asked at once.
  const dueTimes = new WeakMap<Member, Partial<Record<Question, number>>>();

  function postpone(member: Member, question: Question, ms: number): void {
    dueTimes.set(member, { ...dueTimes.get(member), [question]: performance.now() + ms });
  }

  function askIfDue(member: Member, message: InspectMessage & { kind: Question }): void {
    if (performance.now() < (dueTimes.get(member)?.[message.kind] ?? 0)) return;
    postpone(member, message.kind, PATIENCE_MS);
    link.send([member.peer.id], 'inspect', message);
  }

  return {
    ask(members, watch) {
      for (const member of members) {
        if (!member.peer.store) continue;
        askIfDue(member, { kind: 'inspect' });
        if (member.sender.name === watch?.name)
          askIfDue(member, { kind: 'read', have: watch.have });
      }
    },
    hear(from, message) {
      const question = questionOf(message);
      if (!question) return false;
      postpone(from, question, Math.max(SHORTEST_PAUSE_MS, message.length / SIZE_PER_MS));
      return true;
    },
  };
}

function questionOf(answer: string): Question | undefined {
  if (answer.startsWith('{"kind":"inspection"')) return 'inspect';
  return answer.startsWith('{"kind":"state"') ? 'read' : undefined;
}
