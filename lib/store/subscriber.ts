import { CommError } from '../errors.js';
import { handleEach } from '../link/inbox.js';
import type { Sender, SubscriptionMessage } from '../link/protocol.js';
import type { Arrival, Plug } from '../link/types.js';
import { SUBSCRIBE_TO_STATE } from './action-types.js';
import { isAction, type Request } from './actions.js';
import { indexAddressees, type Addressees } from './addressees.js';
import type { StoreContext } from './context.js';
import { createMirrors } from './mirrors.js';
import { nextSerial } from '../values/serial.js';
import type { Stamp } from './stamp.js';
import { noteRefusal } from './steps.js';
import type { Bond, Subscription, Subscriptions } from './subscriptions.js';
import { createWishes } from './wishes.js';

/** Ties this store's subscriptions to their publishers, and takes in what those send. */
export interface Subscriber {
  plug: Plug;
  change(request: Request, isOfHook?: boolean): void;
  /** Ties subscriptions to the publishers that are there. With no store serial, unties them all. */
  rebind(store: number | undefined): void;
  /** Whether a synced action of this type would also have come by a subscription. */
  wantsSynced(type: string): boolean;
}

export function createSubscriber(
  context: StoreContext,
  subscriptions: Subscriptions,
  leaveToSync: (syncId: number, from: Arrival) => boolean,
): Subscriber {
  const { link, dispatcher } = context;
  const { all, bondedTo } = subscriptions;
  const mirrors = createMirrors(context, (subscription) => all.has(subscription));
  const wishes = createWishes(context, subscriptions, mirrors);
  const { tell, unanswered } = wishes;
  let ownStore: number | undefined;

  function run(job: () => void): void {
    dispatcher.run(() => {
      job();
      mirrors.announce();
    });
  }

  /** A new bond has a new serial, and so starts with a snapshot. */
  function setBond(subscription: Subscription, bond: Omit<Bond, 'serial'> | undefined): void {
    tell(subscription.bond?.peer);
    subscription.bond = bond && { ...bond, serial: nextSerial() };
    tell(bond?.peer);
    if (bond && !subscription.types) unanswered.add(subscription);
    else unanswered.delete(subscription);
  }

  /** Returns true if the subscription has lost the publisher that it had. */
  function bind(subscription: Subscription): boolean {
    const peer = ownStore === undefined ? undefined : link.findPeer(subscription.windowName);
    const key = peer?.store && [link.self?.id, ownStore, peer.id, peer.store.serial].join();
    const { bond } = subscription;
    if (key === bond?.key) return false;
    setBond(subscription, key ? { peer: peer.id, key } : undefined);
    return !!bond;
  }

  function rebind(): void {
    const orphans = [...all].filter(bind);
    wishes.retry();
    if (orphans.length > 0) run(() => orphans.forEach(markStale));
  }

  function markStale(subscription: Subscription): void {
    if (subscription.status === 'live' && all.has(subscription))
      mirrors.setStatus(subscription, 'stale');
  }

  /** When a filter changes a little, only the difference of the two views need travel. */
  function modelFor({ type, payload }: Request): Bond['like'] {
    if (type !== SUBSCRIBE_TO_STATE) return undefined;
    const { bond, mirror } =
      subscriptions.find(payload.windowName, payload.likeId ?? payload.id) ?? {};
    // One that has had no answer yet passes its own model on.
    if (bond?.version === undefined) return bond?.like;
    return { serial: bond.serial, version: bond.version, mirror };
  }

  function breakOff(subscription: Subscription): void {
    if (!subscription.bond || subscription.types || !all.has(subscription)) return;
    Object.assign(subscription.bond, { version: undefined, isBroken: true });
    unanswered.delete(subscription);
    mirrors.setStatus(subscription, 'stale');
  }

  function receiveRun(messages: SubscriptionMessage[], from: Arrival): void {
    let addressees: Addressees | undefined;
    handleEach(link, messages, from, (message) => {
      if (message.kind === 'action') {
        mirrors.announce();
        return receiveAction(message, from);
      }
      addressees ??= indexAddressees(bondedTo(from.id));
      for (const subscription of addressees.of(message)) {
        // An earlier dispatch of this run may have ended it.
        if (!all.has(subscription) || subscription.bond?.peer !== from.id) continue;
        try {
          if (subscription.types) receiveAnswer(subscription, message);
          else receiveState(subscription, message, from);
        } finally {
          addressees.update(subscription);
        }
      }
    });
  }

  function receiveAction(
    { action, syncId, inBatch }: SubscriptionMessage & { kind: 'action' },
    from: Arrival,
  ): void {
    // A store that syncs gets a synced action from main, in main's order.
    const isSynced = syncId !== undefined && !!context.options.sync;
    if (isSynced && !inBatch && leaveToSync(syncId, from)) return;
    if (!isAction(action)) throw new Error('that is not an action');
    for (const { bond, windowName, types } of all) {
      // The publisher may have left while its action waited.
      if ((bond?.peer !== from.id && windowName !== from.name) || !types?.has(action.type))
        continue;
      const stamp: Stamp = { source: from.name, via: 'subscription' };
      try {
        dispatcher.receive(action, isSynced && inBatch ? { ...stamp, isSynced } : stamp);
      } catch (thrown) {
        // Either `accept` turned it down, or the dispatcher has reported why it failed.
        if (!(thrown instanceof CommError)) throw thrown;
        noteRefusal(link, thrown);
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
    if ('serial' in message && message.serial === bond.serial) unanswered.delete(subscription);
    try {
      if (message.kind === 'snapshot' && message.serial === bond.serial) {
        mirrors.takeSnapshot(subscription, message, from);
      } else if (message.kind === 'patch' && bond.isBroken) {
        setBond(subscription, { peer: bond.peer, key: bond.key });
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
          run(() => receiveRun(messages, from));
        },
        unreadable(json, from) {
          const { serial, base } = json as { serial?: number; base?: number };
          const isHit = ({ bond }: Subscription): boolean =>
            json.kind === 'patch' ? bond!.version === base : bond!.serial === serial;
          run(() => bondedTo(from.id).filter(isHit).forEach(breakOff));
        },
      },
      peersChanged: rebind,
      gap(peer) {
        // Even peers with no subscription: what one missed may be the end of the last. And what
        // this window missed may be the news of any other's gap.
        for (const { id } of link.peers) if (id === peer || peer === link.self?.id) tell(id, true);
        if (peer !== link.self?.id) return;
        for (const each of all) if (each.bond && !each.types) unanswered.add(each);
      },
      order: { lacks: wishes.isWaitingFor },
      beforeFlush: wishes.send,
    },
    change(request, isOfHook) {
      const like = modelFor(request);
      const { ended, made } = subscriptions.change(request);
      if (ended) setBond(ended, undefined);
      link.resume();
      if (!made) return;
      Object.assign(made, { since: nextSerial(), isOfHook });
      bind(made);
      if (made.bond) made.bond.like = like;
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
