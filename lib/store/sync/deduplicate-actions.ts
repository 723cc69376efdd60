/**
 * A window can get the same action twice: by sync, and by a subscription to the action's window. It
 * must dispatch that action once. While sync is live, sync dispatches it. While sync is down, the
 * subscription does, and sync skips the action if it delivers it later after all.
 */
import type { Arrival } from '../../link/types.js';
import { nextSerial } from '../../values/next-serial.js';
import { ALREADY_IN_MAIN } from './types.js';

export interface Deduplicator {
  /** A subscription has delivered a synced action. Returns true if it should leave that to sync. */
  willDispatch(syncId: number, from: Arrival): boolean;
  /** Sync has delivered an action. Returns true if a subscription has dispatched it already. */
  isDuplicate(syncId: number): boolean;
  onSyncInterrupted(): void;
}

export function createDeduplicator(isSyncLive: () => boolean): Deduplicator {
  const dispatchedBySubscription = new Set<number>();
  /** When sync last went down, as a serial. It had delivered each action that arrived before then. */
  let interruptedAt = 0;

  return {
    willDispatch(syncId, { since: arrivedAt = Infinity }) {
      if (isSyncLive() || arrivedAt < interruptedAt) return true;
      if (syncId !== ALREADY_IN_MAIN) dispatchedBySubscription.add(syncId);
      return false;
    },
    isDuplicate: (syncId) => dispatchedBySubscription.delete(syncId),
    onSyncInterrupted() {
      dispatchedBySubscription.clear();
      interruptedAt = nextSerial();
    },
  };
}
