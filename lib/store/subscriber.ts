import { CommError, toPayload } from '../errors.js';
import { handleEach } from '../link/inbox.js';
import type { Sender, SubscriptionMessage, ViewRequest } from '../link/protocol.js';
import type { Plug } from '../link/types.js';
import { isAction, type Request } from './actions.js';
import type { StoreContext } from './context.js';
import { createMirrors } from './mirrors.js';
import { nextSerial } from './serial.js';
import type { Subscription, Subscriptions } from './subscriptions.js';

/** Keeps publishers told of what this store wants, and takes in what they send. */
export interface Subscriber {
  plug: Plug;
  change(request: Request): void;
  /** Ties subscriptions to the publishers that are there. With no store serial, unties them all. */
  rebind(store: number | undefined): void;
  /** Whether a synced action of this type would also have come by a subscription. */
  wantsSynced(type: string): boolean;
}

export function createSubscriber(
  context: StoreContext,
  subscriptions: Subscriptions,
  leaveToSync: (syncId: number) => boolean,
): Subscriber {
  const { link, dispatcher } = context;
  const { all } = subscriptions;
  const mirrors = createMirrors(context);
  /** The peers to tell at the next flush, and whether messages from each may have been lost. */
  const toTell = new Map<number, boolean>();
  let ownStore: number | undefined;

  const bondedTo = (peer: number): Subscription[] =>
    [...all].filter(({ bond }) => bond?.peer === peer);

  function tell(peer: number | undefined, afterGap = false): void {
    if (peer === undefined) return;
    toTell.set(peer, afterGap || toTell.get(peer) === true);
    link.schedule();
  }

  /** Returns true if the subscription has lost the publisher that it had. */
  function bind(subscription: Subscription): boolean {
    const peer = ownStore === undefined ? undefined : link.findPeer(subscription.windowName);
    const key = peer?.store && [link.self?.id, ownStore, peer.id, peer.store.serial].join();
    const { bond } = subscription;
    if (key === bond?.key) return false;
    subscription.bond = key ? { peer: peer.id, key, serial: nextSerial() } : undefined;
    tell(bond?.peer);
    tell(subscription.bond?.peer);
    return !!bond;
  }

  function rebind(): void {
    const orphans = [...all].filter(bind);
    if (orphans.length > 0) dispatcher.run(() => orphans.forEach(markStale));
  }

  function markStale(subscription: Subscription): void {
    if (subscription.status === 'live' && all.has(subscription))
      mirrors.setStatus(subscription, 'stale');
  }

  function sendWishes(): void {
    for (const [peer, afterGap] of toTell) {
      toTell.delete(peer);
      const publisher = link.peers.find(({ id }) => id === peer);
      if (!publisher?.store) continue;
      let types: string[] = [];
      const views: ViewRequest[] = [];
      for (const subscription of bondedTo(peer)) {
        const { serial, version = -1 } = subscription.bond!;
        if (subscription.types) types = [...types, ...subscription.types];
        else
          views.push({ serial, filter: subscription.filter, ...(afterGap && { have: version }) });
      }
      try {
        link.send([peer], 'subscription', { kind: 'subscribe', types, views });
      } catch (thrown) {
        const target = publisher.name;
        link.report({ ...toPayload(thrown, 'INVALID_MESSAGE', 'cannot subscribe: '), target });
      }
    }
  }

  function breakOff(subscription: Subscription): void {
    if (!subscription.bond || subscription.types || !all.has(subscription)) return;
    Object.assign(subscription.bond, { version: undefined, isBroken: true });
    mirrors.setStatus(subscription, 'stale');
  }

  /** Handles one message for each subscription that it may be meant for. */
  function receive(message: SubscriptionMessage, from: Sender): void {
    if (message.kind === 'action') return receiveAction(message, from);
    for (const subscription of bondedTo(from.id)) {
      // An earlier dispatch of this loop may have ended it.
      if (!all.has(subscription) || !subscription.bond) continue;
      if (subscription.types) receiveAnswer(subscription, message);
      else receiveState(subscription, message, from);
    }
  }

  function receiveAction(
    { action, syncId }: SubscriptionMessage & { kind: 'action' },
    from: Sender,
  ): void {
    // A store that syncs gets a synced action from main, in main's order.
    if (syncId !== undefined && leaveToSync(syncId)) return;
    if (!isAction(action)) throw new Error('that is not an action');
    for (const { bond, types } of all) {
      if (bond?.peer !== from.id || !types?.has(action.type)) continue;
      try {
        dispatcher.receive(action, { source: from.name, via: 'subscription' });
      } catch (thrown) {
        // Either `accept` turned it down, or the dispatcher has reported why it failed.
        if (!(thrown instanceof CommError)) throw thrown;
      }
      return;
    }
  }

  function receiveAnswer(subscription: Subscription, message: SubscriptionMessage): void {
    if (message.kind !== 'subscribed') return;
    const { windowName, types } = subscription;
    const withheld = message.withheld.filter((type) => types!.has(type));
    if (withheld.length > 0) {
      const text = `"${windowName}" does not expose the actions ${withheld.join(', ')}`;
      link.report({ code: 'NOT_ALLOWED', message: text, target: windowName });
    }
    if ([...types!].every((type) => message.types.includes(type)))
      mirrors.setStatus(subscription, 'live');
  }

  function receiveState(
    subscription: Subscription,
    message: SubscriptionMessage,
    from: Sender,
  ): void {
    const bond = subscription.bond!;
    try {
      if (message.kind === 'snapshot' && message.serial === bond.serial) {
        mirrors.takeSnapshot(subscription, message, from);
      } else if (message.kind === 'patch' && bond.isBroken) {
        subscription.bond = { peer: bond.peer, key: bond.key, serial: nextSerial() };
        tell(bond.peer);
      } else if (
        message.kind === 'patch' &&
        bond.version !== undefined &&
        message.base === bond.version
      ) {
        mirrors.takePatch(subscription, message, from);
      } else if (message.kind === 'stalled' && message.serial === bond.serial) {
        bond.version = undefined;
        mirrors.setStatus(subscription, 'stale');
        if (!message.error) return;
        const code = message.error.code === 'LIMIT_EXCEEDED' ? 'LIMIT_EXCEEDED' : 'INVALID_FILTER';
        const text = `"${from.name}" refused the filter: ${String(message.error.message)}`;
        link.report({ code, message: text, target: subscription.windowName });
      }
    } catch (thrown) {
      breakOff(subscription);
      throw thrown;
    }
  }

  return {
    plug: {
      subscription: {
        receive(messages, from) {
          dispatcher.run(() =>
            handleEach(link, messages, from, (message) => receive(message, from)),
          );
        },
        unreadable(json, from) {
          const { serial, base } = json as { serial?: number; base?: number };
          const isHit = ({ bond }: Subscription): boolean =>
            json.kind === 'patch' ? bond!.version === base : bond!.serial === serial;
          dispatcher.run(() => bondedTo(from.id).filter(isHit).forEach(breakOff));
        },
      },
      peersChanged: rebind,
      gap(peer) {
        // Even peers with no subscription: what one missed may be the end of the last. And what
        // this window missed may be the news of any other's gap.
        for (const { id } of link.peers) if (id === peer || peer === link.self?.id) tell(id, true);
      },
      beforeFlush: sendWishes,
    },
    change(request) {
      tell(subscriptions.change(request)?.bond?.peer);
      for (const subscription of all) if (!subscription.bond) bind(subscription);
    },
    rebind(store) {
      ownStore = store;
      rebind();
    },
    wantsSynced: (type) =>
      [...all].some(
        ({ types, windowName }) => types?.has(type) && link.findPeer(windowName)?.store?.syncs,
      ),
  };
}
