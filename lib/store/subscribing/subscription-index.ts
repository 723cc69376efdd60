/**
 * Finds the subscriptions that a publisher's message is for, without scanning all subscriptions for
 * each message. An index is built for one run of consecutive messages from one publisher.
 */
import type { SubscriptionMessage } from '../../link/protocol.js';
import { versionOf, type Subscription } from './subscription-list.js';

/** The messages that are addressed to particular subscriptions. */
export type IndexedMessage = Exclude<
  SubscriptionMessage,
  { kind: 'subscribe' | 'action' | 'denied' }
>;

export interface SubscriptionIndex {
  /** The candidates for a message. They may be out of date, so the caller checks each again. */
  find(message: IndexedMessage): Subscription[];
  /** Call this after a subscription has handled a message, which may have changed its version. */
  update(subscription: Subscription): void;
}

/** @param bound are the subscriptions that are bound to the publisher. */
export function createSubscriptionIndex(bound: Subscription[]): SubscriptionIndex {
  const bySerial = new Map(bound.map((each) => [each.binding!.serial, each]));
  const byVersion = new Map<unknown, Set<Subscription>>();
  const broken = new Set<Subscription>();

  function update(subscription: Subscription): void {
    const version = versionOf(subscription);
    if (subscription.binding?.view.is === 'broken') broken.add(subscription);
    else broken.delete(subscription);
    byVersion.set(version, (byVersion.get(version) ?? new Set<Subscription>()).add(subscription));
  }
  bound.forEach(update);

  return {
    find(message) {
      switch (message.kind) {
        case 'subscribed':
          return bound.filter(({ types }) => types);
        case 'patch':
          // Any patch makes a broken subscription request a new snapshot.
          return [...broken, ...(byVersion.get(message.base) ?? [])];
        case 'snapshot':
        case 'current':
        case 'stalled': {
          const subscription = bySerial.get(message.serial);
          return subscription ? [subscription] : [];
        }
      }
    },
    update,
  };
}
