import { toPayload } from '../../errors.js';
import { MAX_VIEWS } from '../../link/limits.js';
import type { Peer, ViewRequest } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { Arrival } from '../../link/types.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { AllWindows } from './all-windows.js';
import type { Mirrors } from './mirrors.js';
import { versionOf, type Subscription, type SubscriptionList } from './subscription-list.js';

/** Keeps publishers told of what this store wants, and knows which have yet to answer. */
export interface Wishes {
  /** Has a peer told the changes at the next flush; or `afterGap`, if some may have been lost, all. */
  tell(peer: number | undefined, afterGap?: boolean): void;
  send(): void;
  /** Call it when peers have changed: one that had no store may have one now. */
  retry(): void;
  /** The state subscriptions for which their publishers' messages wait. */
  unanswered: Set<Subscription>;
  /** One that was made after a message had arrived does not count, or it could wait for ever. */
  isWaitingFor(publisher: Arrival): boolean;
}

export function createWishes(
  { link }: StoreContext,
  { all, bondedTo }: SubscriptionList,
  mirrors: Mirrors,
  allWindows: AllWindows,
): Wishes {
  const toTell = new Map<number, boolean>();
  const unanswered = new Set<Subscription>();
  /** The serials that each publisher has been asked for. */
  const told = new Map<number, Set<number>>();

  function giveUpOn(subscription: Subscription): void {
    unanswered.delete(subscription);
    link.recheckWaiting();
  }

  /** They stay on the list, and are asked for as soon as there is room. */
  function noteSurplus(surplus: Subscription[], target: string): void {
    surplus.forEach(giveUpOn);
    const fresh = surplus.filter(({ isSurplus }) => !isSurplus);
    if (fresh.length === 0) return;
    for (const subscription of fresh) subscription.isSurplus = true;
    const message = `more than ${MAX_VIEWS} subscriptions to "${target}"; the last ${surplus.length} are stale until others end`;
    link.report({ code: 'LIMIT_EXCEEDED', message, target });
    const markStale = (subscription: Subscription): unknown =>
      subscription.isSurplus && all.has(subscription) && mirrors.setStatus(subscription, 'stale');
    // A flush can happen inside a reducer.
    inMicrotask(() => mirrors.run(() => fresh.forEach(markStale)));
  }

  function sendTo({ id, name: target }: Peer, afterGap: boolean): void {
    const bonded = bondedTo(id);
    const named = bonded.flatMap((subscription) => [...(subscription.types ?? [])]);
    const types = [...new Set([...named, ...allWindows.typesFor(id)])];
    const asked = bonded.filter((subscription) => !subscription.types);
    noteSurplus(asked.splice(MAX_VIEWS), target);
    const views = asked.map((subscription): ViewRequest => {
      if (subscription.isSurplus) unanswered.add(subscription);
      subscription.isSurplus = false;
      const { serial, like } = subscription.bond!;
      return {
        serial,
        filter: subscription.filter,
        ...(afterGap && { have: versionOf(subscription) ?? -1 }),
        ...(like && { like: { serial: like.serial, version: like.version } }),
      };
    });
    const known = afterGap ? undefined : told.get(id);
    const serials = new Set(views.map(({ serial }) => serial));
    const ended = [...(known ?? [])].filter((serial) => !serials.has(serial));
    // If none is left of the last list, the publisher may be another store, which never had that.
    const wish =
      known && ended.length < known.size
        ? { views: views.filter(({ serial }) => !known.has(serial)), ended }
        : { views };
    try {
      link.send([id], 'subscription', { kind: 'subscribe', types, ...wish });
      if (serials.size > 0) told.set(id, serials);
      else told.delete(id);
    } catch (thrown) {
      asked.forEach(giveUpOn);
      link.report({ ...toPayload(thrown, 'INVALID_MESSAGE', 'cannot subscribe: '), target });
    }
  }

  return {
    tell(peer, afterGap = false) {
      if (peer === undefined) return;
      toTell.set(peer, afterGap || toTell.get(peer) === true);
      link.scheduleFlush();
    },
    send() {
      for (const [peer, afterGap] of toTell) {
        const publisher = link.peers.find(({ id }) => id === peer);
        // What was sent to its last store may reach its next, which must then hear the end of that.
        if (publisher && !publisher.store) continue;
        toTell.delete(peer);
        if (publisher) sendTo(publisher, afterGap);
        else told.delete(peer);
      }
    },
    retry: () => void (toTell.size > 0 && link.scheduleFlush()),
    unanswered,
    isWaitingFor({ id, since: arrival = Infinity }) {
      for (const { bond, since = 0 } of unanswered) {
        if (bond?.peer === id && since < arrival) return true;
      }
      return false;
    },
  };
}
