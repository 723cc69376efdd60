/** What main's and a window's side of synced slices have in common. */
import { CommError, messageOf } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import type { Arrival } from '../../link/types.js';
import { changedEntries } from '../../values/changes.js';
import { ABSENT, isSameKind, type PlainObject } from '../../values/kinds.js';
import { read, withEntry, type AnyMap } from '../../values/maps.js';
import { encodeAction, type StoreContext } from '../context.js';
import { routeOf, stampOf } from '../stamp.js';

/** The name of the replicated state. A shared store's starts with `shared:`. */
export const SYNC = 'sync';

/**
 * The state to keep, and an id if the action is synced. That is 0 once main has had the action,
 * since no copy of it can then arrive ahead of sync's.
 */
export type Shared = [state: unknown, syncId?: number];

export interface Sync extends SyncSide {
  /** The state to give the reducer. This and `restrict` send nothing, so DevTools can replay them. */
  prepare(state: unknown, action: WireAction): unknown;
  /** Decides what an action's result becomes. */
  restrict(before: unknown, after: unknown, action: WireAction): unknown;
}

/** What differs between main and a window. */
export interface SyncSide {
  /** Sends the action, or what it changed. */
  share(before: unknown, after: unknown, action: WireAction): Shared;
  /** A subscription has brought a synced action. Says whether to leave dispatching it to sync. */
  takesOver(syncId: number, from: Arrival): boolean;
  /** Called once the store exists; and when its saga starts, which returns what stops. */
  open?(): void;
  serve?(): () => void;
  close?(): void;
}

export function pick(state: unknown, slices: readonly string[]): PlainObject {
  return Object.fromEntries(
    slices.map((name) => [name, read(state, name)]).filter(([, value]) => value !== ABSENT),
  ) as PlainObject;
}

/** `state`, with the listed slices as they are in `source`. */
export function withSlices(state: unknown, source: unknown, slices: readonly string[]): unknown {
  for (const name of slices) {
    const value = read(source, name);
    if (value !== ABSENT) state = withEntry(state as AnyMap, name, value);
  }
  return state;
}

export function findChanged(
  before: unknown,
  after: unknown,
  slices: readonly string[],
): string | undefined {
  return before === after
    ? undefined
    : slices.find((name) => !Object.is(read(before, name), read(after, name)));
}

/** An action that arrives by sync changes only the listed slices. */
export function isForSlicesOnly(action: WireAction): boolean {
  const stamp = routeOf(action);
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

export function expectSlices(state: unknown, slices: readonly string[]): void {
  const missing = slices.find((name) => read(state, name) === ABSENT);
  if (missing === undefined) return;
  const message = `sync.slices: the root state has no "${missing}"`;
  throw new CommError('INVALID_OPTION', message, { path: 'sync.slices' });
}

export const isFrameworkType = (type: string): boolean => /^(@@|persist\/|__rtkq\/)/.test(type);

/** RTK Query's types start with the key of its slice, whose state names that key too. */
function isQueryType(type: string, state: unknown): boolean {
  const slash = type.indexOf('/');
  if (slash < 0) return false;
  const key = type.slice(0, slash);
  return read(read(read(state, key), 'config'), 'reducerPath') === key;
}

/**
 * The text of an action that was dispatched here and is to be sent. `undefined` if it stays here by
 * rule; `null` if it could not be sent, which has been reported.
 */
export function encodeIfSynced(
  { link, options }: StoreContext,
  action: WireAction,
  state: unknown,
): string | null | undefined {
  const { type, meta } = action;
  if (
    typeof type !== 'string' ||
    stampOf(action) ||
    (meta as { scope?: unknown } | null)?.scope === 'local'
  )
    return undefined;
  if (isFrameworkType(type) || isQueryType(type, state)) return undefined;
  try {
    if (options.sync!.filter && !options.sync!.filter(action)) return undefined;
  } catch (thrown) {
    const message = `sync.filter threw on ${type}: ${messageOf(thrown)}`;
    link.report({ code: 'DISPATCH_FAILED', message, actions: [{ type }], delivered: 'no' });
    return null;
  }
  return encodeAction(link, action) ?? null;
}
