/** Ties entries to what their processes said had caused them. Nothing is linked by time or by type. */
import type { Cause, Why } from '../../lib/link/protocol';
import type { Entry, Fate, Parcel } from './entries';
import { findEntries, type Log } from './entry-log';

export interface Causes {
  /** `index` is the message's place in its parcel. */
  noteMessage(entry: Entry, parcel: Parcel, index: number): void;
  noteStep(entry: Entry, id: unknown, cause: unknown): void;
  /** A message did not reach this process's state. */
  noteRefusal(name: string, cause: unknown, reason: string): void;
  /** What this process meant by a cause. */
  find(name: string, cause: unknown): Entry | undefined;
  forget(entry: Entry): void;
}

export function link(cause: Entry | undefined, effect: Entry): void {
  if (!cause || effect.causes?.includes(cause.id)) return;
  (effect.causes ??= []).push(cause.id);
  (cause.effects ??= []).push(effect.id);
}

/** It comes from a page, and may be anything. */
export function readWhy(why: string | undefined): Why {
  try {
    const { causes, was = [] } = JSON.parse(why ?? '') as Why;
    return { causes: [...causes], was: [...was].map(([path, value]) => [String(path), value]) };
  } catch {
    return { causes: [] };
  }
}

export function createCauses(): Causes {
  const known = new Map<string, Entry>();
  const keys = new WeakMap<Entry, string>();
  const before = new WeakMap<Entry, Entry>();
  const refused: Entry[] = [];

  function keyOf(name: string | undefined, cause: unknown): string | undefined {
    const parts = [cause as Cause].flat();
    return parts.every((part) => typeof part === 'number') ? `${parts.join()} ${name}` : undefined;
  }
  const find = (name: string | undefined, cause: unknown): Entry | undefined =>
    known.get(keyOf(name, cause) ?? '');

  function settle(entry: Entry | undefined, fate: Fate): void {
    for (; entry; entry = before.get(entry)) entry.fate = fate;
  }

  /** A Global Action that its target sends back is a new parcel, which follows the journal's word. */
  function takeRefusal(entry: Entry): boolean {
    const at = refused.findIndex(
      ({ from, to, title }) => from === entry.from && to === entry.to && title === entry.title,
    );
    if (at >= 0) link(refused.splice(at, 1)[0], entry);
    return at >= 0;
  }

  function remember(entry: Entry, key: string | undefined): void {
    if (key === undefined) return;
    known.set(key, entry);
    keys.set(entry, key);
  }

  return {
    noteMessage(entry, { serial, why, outcome }, index) {
      // It was held, or sent, and this is what became of it.
      const earlier = find(entry.to, [serial, index]);
      if (earlier) {
        settle(earlier, entry.problem ?? { status: 'delivered' });
        link(earlier, entry);
        before.set(entry, earlier);
      } else if (why) {
        for (const cause of readWhy(why).causes) link(find(entry.from, cause), entry);
      }
      entry.isSequel = !!earlier || (outcome === 'refused' && takeRefusal(entry));
      remember(entry, keyOf(entry.to, [serial, index]));
    },
    noteStep(entry, id, cause) {
      link(find(entry.from, cause), entry);
      remember(entry, keyOf(entry.from, id));
    },
    noteRefusal(name, cause, reason) {
      const entry = find(name, cause);
      if (entry?.kind !== 'action')
        return void (entry && (entry.problem = { status: 'refused', reason }));
      settle(entry, { status: 'refused', reason });
      if (refused.push(entry) > 1000) refused.shift();
    },
    find,
    forget(entry) {
      const key = keys.get(entry) ?? '';
      if (known.get(key) === entry) known.delete(key);
    },
  };
}

export interface ChainLink {
  entry: Entry;
  depth: number;
}

const LONGEST_CHAIN = 60;

/** What led to an entry, the entry, and all that came of it: the earliest first, indented by cause. */
export function chainOf(entry: Entry, log: Log): ChainLink[] {
  const ancestors = new Set([entry]);
  for (const each of ancestors) {
    if (ancestors.size >= LONGEST_CHAIN / 2) break;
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
    for (const effect of findEntries(log, effects?.slice(0, LONGEST_CHAIN))) {
      if (depths.has(effect.id) || chain.length >= LONGEST_CHAIN) continue;
      depths.set(effect.id, depth);
      chain.push({ entry: effect, depth });
      addEffects(effect, depth + 1);
    }
  }
  addEffects(entry, depths.get(entry.id)! + 1);
  return chain;
}
