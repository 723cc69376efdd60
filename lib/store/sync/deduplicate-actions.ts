/**
 * A window can get the same action twice: by sync, and by a subscription to the action's window. It
 * must dispatch that action once. While sync is live, sync dispatches it. While sync is down, the
 * subscription does, and sync skips the action if it delivers it later after all.
 *
 * A partial window gets no actions by sync, so there the subscription always dispatches them.
 */
import type { Arrival } from '../../link/types.js';
import { nextSerial } from '../../values/next-serial.js';
import { ALREADY_IN_MAIN, type SyncRole } from './types.js';

export interface Deduplicator {
  /** A subscription has delivered a synced action. */
  roleFor(syncId: number, from: Arrival): SyncRole;
  /** Sync has delivered an action. Returns true if a subscription has dispatched it already. */
  isDuplicate(syncId: number): boolean;
  onSyncInterrupted(): void;
  /** The window has asked for a part of the slices. Events go on until main has got that request. */
  onFilterRequested(): void;
  /** Main has said whether it sends this window events. */
  setGetsEvents(getsEvents: boolean): void;
}

export function createDeduplicator(isSyncLive: () => boolean): Deduplicator {
  const dispatchedBySubscription = new Set<number>();
  /** When sync last went down, as a serial. It had delivered each action that arrived before then. */
  let interruptedAt = 0;
  /** The events that arrived after the window had first asked for a part. */
  let lastEvents: Set<number> | undefined;
  /** When the events stopped, as a serial. */
  let eventsEndedAt: number | undefined;

  return {
    roleFor(syncId, { since: arrivedAt = Infinity }) {
      if (eventsEndedAt !== undefined) {
        const wasEvent =
          syncId === ALREADY_IN_MAIN
            ? !!lastEvents && arrivedAt < eventsEndedAt
            : lastEvents?.has(syncId);
        return wasEvent ? 'dispatches' : 'patches';
      }
      if (isSyncLive() || arrivedAt < interruptedAt) return 'dispatches';
      if (syncId !== ALREADY_IN_MAIN) dispatchedBySubscription.add(syncId);
      return 'nothing';
    },
    isDuplicate(syncId) {
      lastEvents?.add(syncId);
      return dispatchedBySubscription.delete(syncId);
    },
    onSyncInterrupted() {
      dispatchedBySubscription.clear();
      interruptedAt = nextSerial();
    },
    onFilterRequested: () => void (lastEvents ??= new Set()),
    setGetsEvents(getsEvents) {
      eventsEndedAt = getsEvents ? undefined : (eventsEndedAt ?? nextSerial());
    },
  };
}
