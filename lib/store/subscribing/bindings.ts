/** Ties subscriptions to the publishers that are there. */
import { ALL_WINDOWS } from '../../link/window-names.js';
import type { Link } from '../../link/types.js';
import { nextSerial } from '../../values/next-serial.js';
import { SUBSCRIBE_TO_STATE } from '../slice/action-types.js';
import type { Request } from '../slice/actions.js';
import type { AllWindows } from './all-windows.js';
import type { Mirrors } from './mirrors.js';
import type { Bond, Subscription, SubscriptionList } from './subscription-list.js';
import type { Wishes } from './subscription-requests.js';

export interface SubscriberState {
  link: Link;
  list: SubscriptionList;
  mirrors: Mirrors;
  wishes: Wishes;
  allWindows: AllWindows;
  /** The serial of this store, while its saga runs. Without one, nothing has a bond. */
  ownStore: number | undefined;
}

/** A new bond has a new serial, and so starts with a snapshot. */
export function setBond(
  { wishes }: SubscriberState,
  subscription: Subscription,
  to: Pick<Bond, 'peer' | 'key'> | undefined,
): void {
  wishes.tell(subscription.bond?.peer);
  subscription.bond = to && {
    peer: to.peer,
    key: to.key,
    serial: nextSerial(),
    view: { is: 'awaited' },
  };
  wishes.tell(to?.peer);
  if (to && !subscription.types) wishes.unanswered.add(subscription);
  else wishes.unanswered.delete(subscription);
}

/** Returns true if the subscription has lost the publisher that it had. */
function bind(state: SubscriberState, subscription: Subscription): boolean {
  const { link, ownStore } = state;
  const peer = ownStore === undefined ? undefined : link.findPeer(subscription.windowName);
  const key = peer?.store && [link.self?.id, ownStore, peer.id, peer.store.serial].join();
  const { bond } = subscription;
  if (key === bond?.key) return false;
  setBond(state, subscription, key ? { peer: peer.id, key } : undefined);
  return !!bond;
}

function bindAllWindows({ allWindows, wishes, ownStore }: SubscriberState): void {
  for (const peer of allWindows.update(ownStore)) wishes.tell(peer);
}

export function bindAll(state: SubscriberState): void {
  const { list, mirrors, wishes } = state;
  const orphans = [...list.all].filter((each) => bind(state, each));
  bindAllWindows(state);
  wishes.retry();
  if (orphans.length === 0) return;
  mirrors.run(() => {
    for (const each of orphans) {
      if (each.status === 'live' && list.all.has(each)) mirrors.setStatus(each, 'stale');
    }
  });
}

export function carryOut(state: SubscriberState, request: Request, isOfHook?: boolean): void {
  const like = modelFor(state.list, request);
  const { ended, made } = state.list.change(request);
  if (ended) setBond(state, ended, undefined);
  if ((ended ?? made)?.windowName === ALL_WINDOWS) bindAllWindows(state);
  state.link.recheckWaiting();
  if (!made) return;
  Object.assign(made, { since: nextSerial(), isOfHook });
  bind(state, made);
  if (made.bond) made.bond.like = like;
}

/** When a filter changes a little, only the difference of the two views need travel. */
function modelFor(list: SubscriptionList, { type, payload }: Request): Bond['like'] {
  if (type !== SUBSCRIBE_TO_STATE) return undefined;
  const { bond, mirror } = list.find(payload.windowName, payload.likeId ?? payload.id) ?? {};
  // One that has had no answer yet passes its own model on.
  if (bond?.view.is !== 'held') return bond?.like;
  return { serial: bond.serial, version: bond.view.version, mirror };
}

export function breakOff(
  { list, mirrors, wishes }: SubscriberState,
  subscription: Subscription,
): void {
  if (!subscription.bond || subscription.types || !list.all.has(subscription)) return;
  subscription.bond.view = { is: 'broken' };
  wishes.unanswered.delete(subscription);
  mirrors.setStatus(subscription, 'stale');
}

/** Messages for this peer, which may be this process, were dropped. */
export function askAgain({ link, list, wishes }: SubscriberState, peer: number): void {
  const isSelf = peer === link.self?.id;
  // Even peers with no subscription: what one missed may be the end of the last. And what this
  // window missed may be the news of any other's gap.
  for (const { id } of link.peers) if (id === peer || isSelf) wishes.tell(id, true);
  if (!isSelf) return;
  for (const each of list.all) if (each.bond && !each.types) wishes.unanswered.add(each);
}
