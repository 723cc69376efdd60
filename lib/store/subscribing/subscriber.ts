import { handleEach } from '../../link/inbox.js';
import { ALL_WINDOWS } from '../../link/window-names.js';
import type { SubscriptionMessage } from '../../link/protocol.js';
import type { Arrival, LinkHandlers } from '../../link/types.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { Request } from '../slice/actions.js';
import { indexAddressees, type Addressees } from './subscription-index.js';
import { followAllWindows } from './all-windows.js';
import { askAgain, bindAll, carryOut, type SubscriberState } from './bindings.js';
import { receiveAction, receiveConsent, type LeaveToSync } from './receive-actions.js';
import { createMirrors } from './mirrors.js';
import type { SubscriptionList } from './subscription-list.js';
import { receiveUnreadable, receiveView } from './receive-state.js';
import { createWishes } from './subscription-requests.js';

/** Ties this store's subscriptions to their publishers, and takes in what those send. */
export interface Subscriber {
  handlers: LinkHandlers;
  change(request: Request, isOfHook?: boolean): void;
  /** Ties subscriptions to the publishers that are there. With no store serial, unties them all. */
  rebind(store: number | undefined): void;
  /** Whether a synced action of this type would also have come by a subscription. */
  wantsSynced(type: string): boolean;
}

export function createSubscriber(
  context: StoreContext,
  list: SubscriptionList,
  leaveToSync: LeaveToSync,
): Subscriber {
  const { link } = context;
  const mirrors = createMirrors(context, (subscription) => list.all.has(subscription));
  const allWindows = followAllWindows(link, list, mirrors);
  const wishes = createWishes(context, list, mirrors, allWindows);
  const state: SubscriberState = { link, list, mirrors, wishes, allWindows, ownStore: undefined };

  function receiveRun(messages: SubscriptionMessage[], from: Arrival): void {
    let addressees: Addressees | undefined;
    handleEach(link, messages, from, (message) => {
      if (message.kind === 'action') {
        mirrors.announce();
        return receiveAction(context, list.all, leaveToSync, message, from);
      }
      if (message.kind === 'subscribed') allWindows.noteAnswer(from.id, message.types);
      addressees ??= indexAddressees(list.bondedTo(from.id));
      for (const subscription of addressees.of(message)) {
        // An earlier dispatch of this run may have ended it.
        if (!list.all.has(subscription) || subscription.bond?.peer !== from.id) continue;
        try {
          if (subscription.types) receiveConsent(state, subscription, message);
          else receiveView(state, subscription, message, from);
        } finally {
          addressees.update(subscription);
        }
      }
    });
  }

  return {
    handlers: {
      subscription: {
        receive: (messages, from) => mirrors.run(() => receiveRun(messages, from)),
        unreadable: (json, from) => mirrors.run(() => receiveUnreadable(state, json, from)),
      },
      peersChanged: () => bindAll(state),
      messagesDropped: (peer) => askAgain(state, peer),
      orderedState: { mustWait: wishes.isWaitingFor },
      beforeFlush: wishes.send,
    },
    change: (request, isOfHook) => carryOut(state, request, isOfHook),
    rebind(store) {
      state.ownStore = store;
      bindAll(state);
    },
    wantsSynced: (type) =>
      [...list.all].some(
        ({ types, windowName }) =>
          types?.has(type) &&
          (windowName === ALL_WINDOWS || link.findPeer(windowName)?.store?.syncs),
      ),
  };
}
