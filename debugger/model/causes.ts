/**
 * Links each entry to the entries that caused it. Only causes that a process reported are used:
 * nothing is guessed from timing or from action types.
 *
 * A reported `Cause` is either the id of a step in the same process, or the parcel serial and index
 * of a message that the process was handling.
 */
import type { Cause, Why } from '../../lib/link/protocol';
import type { Entry, LaterOutcome, Parcel } from './entries';
import { findEntries, type Log } from './entry-log';

export interface CauseTracker {
  /** `index` is the message's position in its parcel. */
  addMessage(entry: Entry, parcel: Parcel, index: number): void;
  addStep(entry: Entry, id: unknown, cause: unknown): void;
  /** Records that the message `cause` did not reach the state of the process `name`. */
  addRefusal(name: string, cause: unknown, reason: string): void;
  /** The entry for a `Cause` that the process `name` reported. */
  find(name: string, cause: unknown): Entry | undefined;
  forget(entry: Entry): void;
}

export function linkCause(cause: Entry | undefined, effect: Entry): void {
  if (!cause || effect.causes?.includes(cause.id)) return;
  (effect.causes ??= []).push(cause.id);
  (cause.effects ??= []).push(effect.id);
}

/** Parses a parcel's `why`. It comes from a page and may be malformed, which gives no causes. */
export function readWhy(why: string | undefined): Why {
  try {
    const { causes, was = [] } = JSON.parse(why ?? '') as Why;
    return { causes: [...causes], was: [...was].map(([path, value]) => [String(path), value]) };
  } catch {
    return { causes: [] };
  }
}

/** If `answer` is main's refusal of `write`, the write's own row gets the reason too. */
function markRefusedWrite(write: Entry, { seq, kind, to, problem }: Entry): void {
  if (problem && seq !== undefined && write.seq === seq && write.kind === kind && write.from === to)
    write.problem ??= { status: 'refused', reason: problem.reason };
}

export function createCauseTracker(): CauseTracker {
  const entriesByKey = new Map<string, Entry>();
  const keys = new WeakMap<Entry, string>();
  /** For a follow-up entry, the previous entry for the same message. */
  const earlierEntries = new WeakMap<Entry, Entry>();
  /** Global Actions that their targets reported as refused, and that have not come back yet. */
  const refused: Entry[] = [];

  function keyOf(name: string | undefined, cause: unknown): string | undefined {
    const parts = [cause as Cause].flat();
    return parts.every((part) => typeof part === 'number') ? `${parts.join()} ${name}` : undefined;
  }
  const find = (name: string | undefined, cause: unknown): Entry | undefined =>
    entriesByKey.get(keyOf(name, cause) ?? '');

  function setLaterOutcome(entry: Entry | undefined, laterOutcome: LaterOutcome): void {
    for (; entry; entry = earlierEntries.get(entry)) entry.laterOutcome = laterOutcome;
  }

  /**
   * A target that refuses a Global Action first reports the refusal in a trace line, and then
   * returns the action in a new parcel. The new parcel has no serial in common with the original,
   * so the two are matched by sender, target and type. Returns whether there was a match.
   */
  function linkToRefusedAction(entry: Entry): boolean {
    const at = refused.findIndex(
      ({ from, to, title }) => from === entry.from && to === entry.to && title === entry.title,
    );
    if (at >= 0) linkCause(refused.splice(at, 1)[0], entry);
    return at >= 0;
  }

  function addToIndex(entry: Entry, key: string | undefined): void {
    if (key === undefined) return;
    entriesByKey.set(key, entry);
    keys.set(entry, key);
  }

  return {
    addMessage(entry, { serial, why, outcome }, index) {
      // If this message was seen before, as held or sent, the new entry says what became of it.
      const earlier = find(entry.to, [serial, index]);
      if (earlier) {
        setLaterOutcome(earlier, entry.problem ?? { status: 'delivered' });
        linkCause(earlier, entry);
        earlierEntries.set(entry, earlier);
      } else if (why) {
        for (const cause of readWhy(why).causes.map((each) => find(entry.from, each))) {
          linkCause(cause, entry);
          if (cause) markRefusedWrite(cause, entry);
        }
      }
      entry.isFollowUp = !!earlier || (outcome === 'refused' && linkToRefusedAction(entry));
      addToIndex(entry, keyOf(entry.to, [serial, index]));
    },
    addStep(entry, id, cause) {
      linkCause(find(entry.from, cause), entry);
      addToIndex(entry, keyOf(entry.from, id));
    },
    addRefusal(name, cause, reason) {
      const entry = find(name, cause);
      if (entry?.kind !== 'action')
        return void (entry && (entry.problem = { status: 'refused', reason }));
      setLaterOutcome(entry, { status: 'refused', reason });
      if (refused.push(entry) > 1000) refused.shift();
    },
    find,
    forget(entry) {
      const key = keys.get(entry) ?? '';
      if (entriesByKey.get(key) === entry) entriesByKey.delete(key);
    },
  };
}

export interface ChainItem {
  entry: Entry;
  depth: number;
}

const MAX_CHAIN_LENGTH = 60;

/**
 * An entry with its direct and indirect causes before it, and its effects after it. `depth` is the
 * number of links from the first cause, for indenting.
 */
export function chainOf(entry: Entry, log: Log): ChainItem[] {
  const ancestors = new Set([entry]);
  for (const each of ancestors) {
    if (ancestors.size >= MAX_CHAIN_LENGTH / 2) break;
    for (const cause of findEntries(log, each.causes)) ancestors.add(cause);
  }
  const depths = new Map<number, number>();
  const chain = [...ancestors]
    .sort((a, b) => a.id - b.id)
    .map((each) => {
      const depth = Math.max(-1, ...(each.causes ?? []).map((id) => depths.get(id) ?? -1)) + 1;
      depths.set(each.id, depth);
      return { entry: each, depth };
    });

  function addEffects({ effects }: Entry, depth: number): void {
    for (const effect of findEntries(log, effects?.slice(0, MAX_CHAIN_LENGTH))) {
      if (depths.has(effect.id) || chain.length >= MAX_CHAIN_LENGTH) continue;
      depths.set(effect.id, depth);
      chain.push({ entry: effect, depth });
      addEffects(effect, depth + 1);
    }
  }
  addEffects(entry, depths.get(entry.id)! + 1);
  return chain;
}
