/** Remembers which synced actions a store has dispatched, and asks `dispatch-once.ts` about each copy. */
import type { Arrival } from '../../link/types.js';
import type { SourceStamp } from '../dispatching/action-source.js';
import {
  decideDispatch,
  stampFor,
  type SubscriptionCopy,
  type SyncCopy,
  type SyncMode,
  type SyncTag,
} from '../dispatching/dispatch-once.js';
import { isAction } from '../slice/actions.js';

/** Each method returns the stamp to dispatch the copy with, or `undefined` if it is to be dropped. */
export interface Deduplicator {
  admitFromSync(action: unknown, source: string, id: number): SourceStamp | undefined;
  admitFromSubscription(tag: SyncTag, isInBatch: boolean, from: Arrival): SourceStamp | undefined;
}

export interface DeduplicatorSpec {
  dispatched: RecentIds;
  isSubscribedTo(type: string): boolean;
  /** The mode now, or when a copy that has had to wait arrived. */
  getMode(arrivedAt?: number): SyncMode;
  isOwnWrite?(id: number): boolean;
}

export function createDeduplicator(spec: DeduplicatorSpec): Deduplicator {
  const { dispatched, getMode } = spec;

  function admit(source: string, copy: SyncCopy | SubscriptionCopy): SourceStamp | undefined {
    const outcome = decideDispatch(copy);
    return outcome === 'drop' ? undefined : stampFor(source, copy.via, outcome);
  }

  return {
    admitFromSync(action, source, id) {
      // Main gets a write again only if it has replaced the store that had the write.
      const wasDispatched = getMode() !== 'authority' && dispatched.has(id);
      // The id is kept even if the store has no subscription now. A copy that was forwarded for an
      // earlier subscription may still arrive, after the store has subscribed again.
      dispatched.add(id);
      const isSubscribed = isAction(action) && spec.isSubscribedTo(action.type);
      return admit(source, { via: 'sync', wasDispatched, isSubscribed });
    },
    admitFromSubscription({ id, isTentative }, isInBatch, { name, since }) {
      const wasDispatched = dispatched.has(id) || !!spec.isOwnWrite?.(id);
      const mode = getMode(since);
      const stamp = admit(name, {
        via: 'subscription',
        wasDispatched,
        isInBatch,
        isTentative,
        mode,
      });
      if (stamp && !isInBatch) dispatched.add(id);
      return stamp;
    },
  };
}

/** A set of ids that forgets the oldest, so that its memory is limited. */
export interface RecentIds {
  add(id: number): void;
  has(id: number): boolean;
}

/** At least this many of the latest ids are remembered, and at most twice as many. */
const GENERATION_SIZE = 20_000;

export function createRecentIds(): RecentIds {
  let older = new Set<number>();
  let newer = new Set<number>();
  return {
    add(id) {
      if (newer.size >= GENERATION_SIZE) [older, newer] = [newer, new Set()];
      newer.add(id);
    },
    has: (id) => newer.has(id) || older.has(id),
  };
}
