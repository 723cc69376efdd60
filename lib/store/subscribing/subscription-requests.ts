/**
 * Sends subscription requests: the `subscribe` messages that say which action types and views this
 * store wants from a publisher. A new publisher gets the whole list of views, and after that only
 * the changes. Requests are collected during a tick and sent just before the link flushes.
 */
import { toPayload } from '../../errors.js';
import { MAX_VIEWS } from '../../link/limits.js';
import { RATE_RETRY_MS } from '../../link/permissions.js';
import type { Peer, ViewRequest } from '../../link/protocol.js';
import { inMicrotask, startTimer } from '../../link/timers.js';
import type { Arrival } from '../../link/types.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { AllWindows } from './all-windows.js';
import type { Mirrors } from './mirrors.js';
import { versionOf, type Subscription, type SubscriptionList } from './subscription-list.js';

export interface SubscriptionRequests {
  /**
   * Schedules a request to a peer for the next flush. Set `afterGap` if messages may have been
   * dropped. The request then lists every view, with the version that its mirror has.
   */
  schedule(peer: number | undefined, afterGap?: boolean): void;
  /** Sends the peer the whole list again, once the rate limit allows that. */
  scheduleLater(peer: number): void;
  /** Sends the scheduled requests. */
  send(): void;
  /**
   * Call this when the peers have changed: a request may be waiting for its peer to get a store.
   */
  retry(): void;
  /**
   * The state subscriptions that are waiting for their publisher's answer. For causal order, that
   * publisher's ordered messages are not delivered until the answer has arrived.
   */
  unanswered: Set<Subscription>;
  /**
   * Whether a message from this publisher must wait for an unanswered subscription. Subscriptions
   * made after the message arrived do not count, or a stream of new ones could delay it forever.
   */
  isWaitingFor(publisher: Arrival): boolean;
}

export function createSubscriptionRequests(
  { link }: StoreContext,
  { all, boundTo }: SubscriptionList,
  mirrors: Mirrors,
  allWindows: AllWindows,
): SubscriptionRequests {
  /** The peers that are due a request, each with its `afterGap`. */
  const scheduled = new Map<number, boolean>();
  const delayed = new Set<number>();
  const unanswered = new Set<Subscription>();
  /** For each publisher, the serials of the views that have been requested from it. */
  const requestedSerials = new Map<number, Set<number>>();

  function stopWaitingFor(subscription: Subscription): void {
    unanswered.delete(subscription);
    link.recheckWaiting();
  }

  /**
   * Reports the subscriptions beyond `MAX_VIEWS` and marks them `stale`. They stay in the list, and
   * are requested as soon as others end.
   */
  function reportOverLimit(overLimit: Subscription[], target: string): void {
    overLimit.forEach(stopWaitingFor);
    const unreported = overLimit.filter(({ isOverLimit }) => !isOverLimit);
    if (unreported.length === 0) return;
    for (const subscription of unreported) subscription.isOverLimit = true;
    const message = `more than ${MAX_VIEWS} subscriptions to "${target}"; the last ${overLimit.length} are stale until others end`;
    link.report({ code: 'LIMIT_EXCEEDED', message, target });
    const markStale = (subscription: Subscription): unknown =>
      subscription.isOverLimit && all.has(subscription) && mirrors.setStatus(subscription, 'stale');
    // Deferred, because a flush can happen inside a reducer, where nothing may dispatch.
    inMicrotask(() => mirrors.run(() => unreported.forEach(markStale)));
  }

  function sendTo({ id, name: target }: Peer, afterGap: boolean): void {
    const bound = boundTo(id);
    const boundTypes = bound.flatMap((subscription) => [...(subscription.types ?? [])]);
    const localTypes = allWindows.typesFor(id).filter((type) => !boundTypes.includes(type));
    const types = [...new Set([...boundTypes, ...localTypes])];
    const stateSubscriptions = bound.filter((subscription) => !subscription.types);
    reportOverLimit(stateSubscriptions.splice(MAX_VIEWS), target);
    const views = stateSubscriptions.map((subscription): ViewRequest => {
      if (subscription.isOverLimit) unanswered.add(subscription);
      subscription.isOverLimit = false;
      const { serial, like } = subscription.binding!;
      return {
        serial,
        filter: subscription.filter,
        ...(afterGap && { have: versionOf(subscription) ?? -1 }),
        ...(like && { like: { serial: like.serial, version: like.version } }),
      };
    });
    const known = afterGap ? undefined : requestedSerials.get(id);
    const serials = new Set(views.map(({ serial }) => serial));
    const ended = [...(known ?? [])].filter((serial) => !serials.has(serial));
    // Send only the changes if some earlier view is still wanted. If none is, the publisher may be
    // a new store that never got the earlier list, so send the whole list.
    const viewChanges =
      known && ended.length < known.size
        ? { views: views.filter(({ serial }) => !known.has(serial)), ended }
        : { views };
    try {
      const local = localTypes.length > 0 && { localTypes };
      link.send([id], 'subscription', { kind: 'subscribe', types, ...local, ...viewChanges });
      if (serials.size > 0) requestedSerials.set(id, serials);
      else requestedSerials.delete(id);
    } catch (thrown) {
      stateSubscriptions.forEach(stopWaitingFor);
      link.report({ ...toPayload(thrown, 'INVALID_MESSAGE', 'cannot subscribe: '), target });
    }
  }

  function schedule(peer: number | undefined, afterGap = false): void {
    if (peer === undefined) return;
    scheduled.set(peer, afterGap || scheduled.get(peer) === true);
    link.scheduleFlush();
  }

  return {
    schedule,
    scheduleLater(peer) {
      if (delayed.has(peer)) return;
      delayed.add(peer);
      startTimer(RATE_RETRY_MS, () => delayed.delete(peer) && schedule(peer, true));
    },
    send() {
      for (const [peer, afterGap] of scheduled) {
        const publisher = link.peers.find(({ id, isHidden }) => id === peer && !isHidden);
        // Keep the request until the peer has a store again. An earlier request, meant for its
        // previous store, may reach the next store, which must then learn that those subscriptions
        // have ended.
        if (publisher && !publisher.store) continue;
        scheduled.delete(peer);
        if (publisher) sendTo(publisher, afterGap);
        else requestedSerials.delete(peer);
      }
    },
    retry: () => void (scheduled.size > 0 && link.scheduleFlush()),
    unanswered,
    isWaitingFor({ id, since: arrival = Infinity }) {
      for (const subscription of unanswered) {
        if (subscription.binding?.peer === id && (subscription.createdAt ?? 0) < arrival)
          return true;
      }
      return false;
    },
  };
}
