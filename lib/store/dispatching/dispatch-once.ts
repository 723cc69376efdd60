/**
 * Decides what a store does with one copy of an action from another store.
 *
 * A synced action can arrive several times: by sync, and by a subscription to each store that
 * dispatches it. Dropping all copies but the first would be simple. But the synced slices must get
 * their actions in main's order, and only sync has that order. So sync's copy is preferred.
 */
import type { WireAction } from '../../link/protocol.js';
import { deliveryOf, type SourceStamp } from './action-source.js';

/** The part of the state that an action may change. */
export type Scope = 'whole-state' | 'synced-slices' | 'other-slices';

export type Outcome = Scope | 'drop';

/** Identifies a synced action. It is the same in every store. */
export interface SyncTag {
  id: number;
  /** The action changed nothing in its window. It is synced only if it changes main's slices. */
  isTentative: boolean;
}

/** How a store's synced slices get their changes. */
export type SyncMode =
  /** The store is main's, and gets each action from its window. */
  | 'authority'
  /** Main sends each synced action. */
  | 'actions'
  /** Main sends only patches, because the window is partial. */
  | 'patches'
  /** Main sends nothing for now. */
  | 'down';

export interface SyncCopy {
  via: 'sync';
  wasDispatched: boolean;
  /** A subscription asks for this type too. Its own copy will be dropped. */
  isSubscribed: boolean;
}

export interface SubscriptionCopy {
  via: 'subscription';
  wasDispatched: boolean;
  /** The action is a member of a batch, and sync delivers the batch as a whole. */
  isInBatch: boolean;
  isTentative: boolean;
  mode: SyncMode;
}

export function decideDispatch(copy: SyncCopy | SubscriptionCopy): Outcome {
  if (copy.via === 'subscription' && copy.isInBatch) return 'other-slices';
  if (copy.wasDispatched) return 'drop';
  if (copy.via === 'sync') return copy.isSubscribed ? 'whole-state' : 'synced-slices';

  // Causal order holds a tentative copy back until main has decided. So if sync has not delivered the
  // action by now, main has decided against it.
  switch (copy.mode) {
    case 'authority':
      return copy.isTentative ? 'whole-state' : 'drop';
    case 'actions':
      return copy.isTentative ? 'other-slices' : 'drop';
    case 'patches':
      return 'other-slices';
    case 'down':
      return copy.isTentative ? 'other-slices' : 'whole-state';
  }
}

/** The action's stamp carries the scope through the middleware to the reducer. */
export function stampFor(source: string, via: 'sync' | 'subscription', scope: Scope): SourceStamp {
  if (scope === 'other-slices') return { source, via, isSynced: true };
  if (scope === 'whole-state' && via === 'sync') return { source, via, isSubscribed: true };
  return { source, via };
}

/** The reverse of `stampFor`. */
export function scopeOf(action: WireAction): Scope {
  const stamp = deliveryOf(action);
  if (stamp?.isSynced) return 'other-slices';
  return stamp?.via === 'sync' && !stamp.isSubscribed ? 'synced-slices' : 'whole-state';
}

/** Saved traces fix the form of a tag in a message: one number, which is negative if tentative. */
export const toSyncId = ({ id, isTentative }: SyncTag): number => (isTentative ? -id : id);

export const fromSyncId = (syncId: number): SyncTag => ({
  id: Math.abs(syncId),
  isTentative: syncId < 0,
});
