import type { SubscriptionMessage } from '../../link/protocol.js';
import { versionOf, type Subscription } from './subscription-list.js';

/** Finds whom each message of one publisher's run may be for, without a pass over all for each. */
export interface Addressees {
  of(message: SubscriptionMessage): Subscription[];
  /** Call it when a subscription has taken a message, which may have changed its version. */
  update(subscription: Subscription): void;
}

export function indexAddressees(bonded: Subscription[]): Addressees {
  const bySerial = new Map(bonded.map((each) => [each.bond!.serial, each]));
  const byVersion = new Map<unknown, Set<Subscription>>();
  const broken = new Set<Subscription>();

  function update(subscription: Subscription): void {
    const version = versionOf(subscription);
    if (subscription.bond?.view.is === 'broken') broken.add(subscription);
    else broken.delete(subscription);
    byVersion.set(version, (byVersion.get(version) ?? new Set<Subscription>()).add(subscription));
  }
  bonded.forEach(update);

  return {
    of(message) {
      if (message.kind === 'subscribed') return bonded.filter(({ types }) => types);
      if (message.kind === 'patch') return [...broken, ...(byVersion.get(message.base) ?? [])];
      const addressee = 'serial' in message && bySerial.get(message.serial);
      return addressee ? [addressee] : [];
    },
    update,
  };
}
