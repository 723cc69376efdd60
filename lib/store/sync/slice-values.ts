/** What main's and a window's side of synced slices have in common. */
import type { WireAction } from '../../link/protocol.js';
import type { Arrival } from '../../link/types.js';
import { changedEntries } from '../../values/shallow-diff.js';
import { ABSENT, isSameKind, type PlainObject } from '../../values/container-kinds.js';
import { read, withEntry, type AnyMap } from '../../values/maps.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { Rule } from './send-rules.js';

/** The name of the replicated state. A shared store's starts with `shared:`. */
export const SYNC = 'sync';

/** An action that the root reducer has had. */
export interface Reduced {
  action: WireAction;
  before: unknown;
  after: unknown;
  rule: Rule;
  /** The action as it was dispatched, if it was known in advance to be sent. */
  text: string | undefined;
}

/**
 * The state to keep, and what sends the action or its change. Call `send` once subscriptions know of
 * that state, since a large message leaves at once, and must not overtake their patches.
 *
 * `send` gives an id if the action is synced. That is 0 once main has had the action, since no copy
 * of it can then arrive ahead of sync's.
 */
export type Shared = [state: unknown, send?: () => number | undefined];

export interface Sync extends SyncSide {
  /** The state to give the reducer. This and `restrict` send nothing, so DevTools can replay them. */
  prepare(state: unknown, action: WireAction): unknown;
  /** Decides what an action's result becomes. */
  restrict(before: unknown, after: unknown, action: WireAction): unknown;
}

/** What differs between main and a window. */
export interface SyncSide {
  /** If slices have got their reducers with this action: the state, with main's values for them. */
  adopt?(before: unknown, after: unknown): unknown;
  /** Whether this action, from another store, is to be passed on to further stores. */
  relays?(action: WireAction): boolean;
  share(reduced: Reduced): Shared;
  /** Redux DevTools has put another state in the store, with no action. */
  noteReplay?(state: unknown): void;
  /** A subscription has brought a synced action. Says whether to leave dispatching it to sync. */
  takesOver(syncId: number, from: Arrival): boolean;
  /** Called once the store exists; and when its saga starts, which returns what stops. */
  open?(): void;
  serve?(): () => void;
  close?(): void;
  settled?(): Promise<void>;
}

/** One spelling for each set of slices, so that their replicas share a patch. */
export const partOf = (slices: readonly string[]): string[] => [...new Set(slices)].sort();

export function pick(state: unknown, slices: readonly string[]): PlainObject {
  return Object.fromEntries(
    slices.map((name) => [name, read(state, name)]).filter(([, value]) => value !== ABSENT),
  ) as PlainObject;
}

/** `state`, with those of the listed slices that both have as they are in `source`. */
export function withSlices(state: unknown, source: unknown, slices: readonly string[]): unknown {
  for (const name of slices) {
    const value = read(source, name);
    if (value !== ABSENT && read(state, name) !== ABSENT)
      state = withEntry(state as AnyMap, name, value);
  }
  return state;
}

/** A slice that gets or loses its reducer has not changed. */
export function findChanged(
  before: unknown,
  after: unknown,
  slices: readonly string[],
): string | undefined {
  if (before === after) return undefined;
  return slices.find((name) => {
    const [old, now] = [read(before, name), read(after, name)];
    return !Object.is(old, now) && old !== ABSENT && now !== ABSENT;
  });
}

/** An action that arrives by sync changes only the listed slices. */
export function isForSlicesOnly(action: WireAction): boolean {
  const stamp = deliveryOf(action);
  return stamp?.via === 'sync' && !stamp.isSubscribed;
}

/** `before`, with the listed slices of `after`. That is `after` itself if no more has changed. */
export function keepToSlices(before: unknown, after: unknown, slices: readonly string[]): unknown {
  if (before === after) return after;
  const isWithin =
    isSameKind(before, after) &&
    changedEntries(before as AnyMap, after as AnyMap).changes.every(
      ([key, , now]) => now !== ABSENT && slices.includes(key as string),
    );
  return isWithin ? after : withSlices(before, after, slices);
}
