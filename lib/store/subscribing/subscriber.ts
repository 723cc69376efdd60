/**
 * The subscribing side of a store: it requests other stores' actions and state, and handles what
 * their publishers (`../publishing`) send back.
 *
 * - `subscription-list.ts`: the records of this store's subscriptions. Read it first.
 * - `bindings.ts`: binds each subscription to the store that currently has its window name.
 * - `subscription-requests.ts`: sends each publisher the list of what this store wants.
 * - `all-windows.ts`: the action subscription that has every other store as its publisher.
 * - `subscription-index.ts`: finds the subscriptions that an incoming message is for.
 * - `receive-actions.ts`, `receive-state.ts`, `receive-denial.ts`: handle those messages.
 * - `mirrors.ts`: applies snapshots and patches, and dispatches the results to the store.
 * - `merge-cycles.ts`, `provenance.ts`: stop windows that merge each other's state from looping.
 */
import { UNDO_FOLDING } from '../../patch/undo-steps.js';
import { handleEach } from '../../link/inbox.js';
import { ALL_WINDOWS, MAIN } from '../../link/window-names.js';
import type { Sender, SubscriptionMessage } from '../../link/protocol.js';
import type { Arrival, LinkHandlers } from '../../link/types.js';
import { ignoreUnknownKind, rejectUnknownKind } from '../../link/unknown-kind.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { RequestAction } from '../slice/actions.js';
import {
  createSubscriptionIndex,
  type IndexedMessage,
  type SubscriptionIndex,
} from './subscription-index.js';
import { followAllWindows } from './all-windows.js';
import {
  applyRequest,
  bindAll,
  handleReauthorized,
  handleRequestRefused,
  requestAgainAfterGap,
  type SubscriberState,
} from './bindings.js';
import { receiveAction, receiveSubscribed, type AdmitSynced } from './receive-actions.js';
import { receiveDenial } from './receive-denial.js';
import { createMirrors } from './mirrors.js';
import type { Subscription, SubscriptionList } from './subscription-list.js';
import { receiveStateMessage, receiveUnreadable } from './receive-state.js';
import { createSubscriptionRequests } from './subscription-requests.js';

export interface Subscriber {
  handlers: LinkHandlers;
  /** Carries out a subscribe or unsubscribe action. */
  change(request: RequestAction, isFromHook?: boolean): void;
  /**
   * Binds the subscriptions to the publishers that are present.
   *
   * @param store is this store's serial. `undefined` unbinds all subscriptions.
   */
  rebind(store: number | undefined): void;
  /** Whether a subscription also asks for a synced action of this type. */
  wantsSynced(type: string): boolean;
}

export function createSubscriber(
  context: StoreContext,
  list: SubscriptionList,
  admitSynced: AdmitSynced,
): Subscriber {
  const { link } = context;
  const mirrors = createMirrors(context, (subscription) => list.all.has(subscription));
  const allWindows = followAllWindows(link, list, mirrors);
  const requests = createSubscriptionRequests(context, list, mirrors, allWindows);
  const state: SubscriberState = {
    link,
    list,
    mirrors,
    requests,
    allWindows,
    ownStore: undefined,
    deniedTypes: new Set(),
  };

  const isSubscribedTo = ({ id, name }: Sender): boolean =>
    [...list.all].some(({ binding, windowName }) => binding?.peer === id || windowName === name);

  /** Handles consecutive messages from one publisher. */
  function receiveMessages(messages: SubscriptionMessage[], from: Arrival): void {
    // Built on first use, since forwarded actions do not need it.
    let index: SubscriptionIndex | undefined;

    function deliver<Message extends IndexedMessage>(
      message: Message,
      receive: (state: SubscriberState, to: Subscription, message: Message, from: Arrival) => void,
    ): void {
      index ??= createSubscriptionIndex(list.boundTo(from.id));
      for (const subscription of index.find(message)) {
        // While handling an earlier message, the app may have ended or replaced the subscription.
        if (!list.all.has(subscription) || subscription.binding?.peer !== from.id) continue;
        try {
          receive(state, subscription, message, from);
        } finally {
          index.update(subscription);
        }
      }
    }

    handleEach(link, messages, from, (message) => {
      switch (message.kind) {
        case 'action':
          // The app must see the patches that were sent before this action.
          mirrors.dispatchChanges();
          return receiveAction(context, list.all, admitSynced, message, from);
        case 'subscribed':
          // A type that is no longer requested is reported anew if it is denied again.
          if (from.id === MAIN)
            state.deniedTypes = new Set(
              message.types.filter((type) => state.deniedTypes.has(type)),
            );
          allWindows.recordAnswer(from.id, message.types);
          return deliver(message, receiveSubscribed);
        case 'snapshot':
        case 'patch':
        case 'current':
        case 'stalled':
          return deliver(message, receiveStateMessage);
        case 'denied':
          if (from.id === MAIN) receiveDenial(state, message, from);
          return;
        case 'subscribe':
          // For this store's publisher, which handles the same topic.
          return;
        default:
          // A value that is not an object is no message at all, and is reported.
          if (typeof message !== 'object') rejectUnknownKind(message);
          return ignoreUnknownKind(message);
      }
    });
  }

  return {
    handlers: {
      subscription: {
        folding: UNDO_FOLDING,
        screen: ({ kind }, from) => kind !== 'subscribe' && isSubscribedTo(from),
        receive: (messages, from) => mirrors.run(() => receiveMessages(messages, from)),
        unreadable: (json, from) => mirrors.run(() => receiveUnreadable(state, json, from)),
        returned(messages, error, by) {
          if (messages.some(({ kind }) => kind === 'subscribe'))
            handleRequestRefused(state, by!, error);
        },
      },
      peersChanged: () => bindAll(state),
      reauthorized: (changed) => handleReauthorized(state, changed),
      messagesDropped: (peer) => requestAgainAfterGap(state, peer),
      orderedState: { mustWait: requests.isWaitingFor },
      beforeFlush: requests.send,
    },
    change: (request, isFromHook) => applyRequest(state, request, isFromHook),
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
