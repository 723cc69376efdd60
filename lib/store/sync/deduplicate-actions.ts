/**
 * A store can get the same synced action several times: by sync, and by a subscription to each store
 * that dispatches it. It must dispatch that action once. While sync is live, sync dispatches it. While
 * sync is down, the first subscription does, and sync skips the action if it delivers it after all.
 *
 * A partial window gets no actions by sync, so there the first subscription always dispatches them.
 */
import type { Arrival } from '../../link/types.js';
import { nextSerial } from '../../values/next-serial.js';
import { createRecentIds } from './recent-ids.js';
import { isTentative, type SyncRole } from './types.js';

export interface Deduplicator {
  /** A subscription wants a synced action. Unless sync `dispatches` it, the caller must. */
  roleFor(syncId: number, from: Arrival): SyncRole;
  /** Sync has delivered an action. Returns true if the store has dispatched it already. */
  isDuplicate(syncId: number): boolean;
  onSyncInterrupted(): void;
  /** Main has said whether it sends this window events. */
  setGetsEvents(getsEvents: boolean): void;
}

export interface DeduplicatorSpec {
  isSyncLive(): boolean;
  isPartial(): boolean;
  isOwnWrite(id: number): boolean;
}

export function createDeduplicator(spec: DeduplicatorSpec): Deduplicator {
  const dispatched = createRecentIds();
  /** When sync last went down, as a serial. It had delivered each action that arrived before then. */
  let interruptedAt = 0;
  let getsEvents = true;

  return {
    roleFor(syncId, { since: arrivedAt = Infinity }) {
      const id = Math.abs(syncId);
      if (dispatched.has(id) || spec.isOwnWrite(id)) return 'dispatches';
      const isCoveredBySync = getsEvents && (spec.isSyncLive() || arrivedAt < interruptedAt);
      // Causal order has held a tentative action back until main's decision. Main did not dispatch it.
      if (isCoveredBySync && !isTentative(syncId)) return 'dispatches';
      dispatched.add(id);
      return spec.isPartial() || isTentative(syncId) ? 'patches' : 'nothing';
    },
    isDuplicate(syncId) {
      if (dispatched.has(syncId)) return true;
      // The id is kept even if the store has no subscription now. A copy that was forwarded for an
      // earlier subscription may still arrive, after the store has subscribed again.
      dispatched.add(syncId);
      return false;
    },
    onSyncInterrupted: () => void (interruptedAt = nextSerial()),
    setGetsEvents: (value) => void (getsEvents = value),
  };
}
