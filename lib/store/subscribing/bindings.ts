/**
 * Binds subscriptions to publishers. A subscription names a window, and its binding says which page
 * load and store currently have that name. The binding is replaced when either side reloads or
 * creates a new store.
 */
import { ALL_WINDOWS, MAIN } from '../../link/window-names.js';
import type { Link } from '../../link/types.js';
import { nextSerial } from '../../values/next-serial.js';
import { SUBSCRIBE_TO_STATE } from '../slice/action-types.js';
import type { RequestAction } from '../slice/actions.js';
import type { AllWindows } from './all-windows.js';
import type { Mirrors } from './mirrors.js';
import type { Binding, Subscription, SubscriptionList } from './subscription-list.js';
import type { SubscriptionRequests } from './subscription-requests.js';
import { toPayload, type CommErrorPayload } from '../../errors.js';
import {
  checkPeerName,
  isViewChanged,
  RATE_LIMIT,
  SYNC,
  type ChangedViews,
} from '../../link/permissions.js';

/** What the functions of this folder share for one store. */
export interface SubscriberState {
  link: Link;
  list: SubscriptionList;
  mirrors: Mirrors;
  requests: SubscriptionRequests;
  allWindows: AllWindows;
  /** The serial of this store while its saga runs. While it is `undefined`, nothing is bound. */
  ownStore: number | undefined;
  /** The action types that main has denied. Main repeats a denial at each request. */
  deniedTypes: ReadonlySet<string>;
}

/**
 * Replaces or removes a subscription's binding, and schedules requests to the old and the new
 * publisher. A new binding has a new serial, so the publisher answers it with a snapshot.
 */
export function setBinding(
  { requests }: SubscriberState,
  subscription: Subscription,
  to: Pick<Binding, 'peer' | 'key'> | undefined,
): void {
  requests.schedule(subscription.binding?.peer);
  subscription.binding = to && {
    peer: to.peer,
    key: to.key,
    serial: nextSerial(),
    view: { is: 'awaited' },
  };
  requests.schedule(to?.peer);
  if (to && !subscription.types) requests.unanswered.add(subscription);
  else requests.unanswered.delete(subscription);
}

/** In a restricted window, a subscription to a name outside its `peers` would wait forever. */
function reportIfDenied(link: Link, subscription: Subscription): void {
  const { windowName, wasDenied } = subscription;
  if (!link.self || windowName === ALL_WINDOWS) return;
  const denied = checkPeerName(link.self, windowName);
  subscription.wasDenied = !!denied;
  if (denied && !wasDenied)
    link.report({ ...toPayload(denied, 'NOT_ALLOWED'), target: windowName });
}

/** Updates one subscription's binding. Returns true if it has lost the publisher that it had. */
function bind(state: SubscriberState, subscription: Subscription): boolean {
  const { link, ownStore } = state;
  reportIfDenied(link, subscription);
  const peer = ownStore === undefined ? undefined : link.findPeer(subscription.windowName);
  const key = peer?.store && [link.self?.id, ownStore, peer.id, peer.store.serial].join();
  const previous = subscription.binding;
  if (key === previous?.key) return false;
  setBinding(state, subscription, key ? { peer: peer.id, key } : undefined);
  return !!previous;
}

function bindAllWindows({ allWindows, requests, ownStore }: SubscriberState): void {
  for (const peer of allWindows.update(ownStore)) requests.schedule(peer);
}

/**
 * Updates every binding. A `live` subscription that has lost its publisher becomes `stale`. It also
 * loses its mirror if this window may no longer read that.
 */
export function bindAll(state: SubscriberState): void {
  const { link, list, mirrors, requests } = state;
  const isRefused = link.refusal?.code === 'NOT_ALLOWED';
  const stale = [...list.all].filter((each) => {
    const hasLostPublisher = bind(state, each);
    if (each.mirror && (isRefused || each.wasDenied)) each.isOutdated = true;
    return hasLostPublisher || (each.isOutdated && !each.binding);
  });
  bindAllWindows(state);
  requests.retry();
  if (stale.length === 0) return;
  mirrors.run(() => {
    for (const each of stale) {
      const mustChange = each.status === 'live' || each.isOutdated;
      if (mustChange && list.all.has(each)) mirrors.setStatus(each, 'stale');
    }
  });
}

/**
 * This window's permissions have changed. Its publishers may have ended any of its subscriptions, or
 * may now grant more, so it asks for them all again.
 */
export function handleReauthorized(state: SubscriberState, changed: ChangedViews): void {
  const { link, list } = state;
  const isMain = (name: string): boolean => link.findPeer(name)?.id === MAIN;
  for (const each of isViewChanged(changed, SYNC) ? list.all : []) {
    if (each.mirror && isMain(each.windowName)) each.isOutdated = true;
  }
  bindAll(state);
  requestAgainAfterGap(state, link.self!.id);
}

/** The window's limits have refused a request. No message may wait for its answer. */
export function handleRequestRefused(
  { link, list, mirrors, requests }: SubscriberState,
  peer: number,
  { path }: CommErrorPayload,
): void {
  const unanswered = list.boundTo(peer).filter((each) => requests.unanswered.delete(each));
  mirrors.run(() =>
    unanswered.forEach((each) => each.isOutdated && mirrors.setStatus(each, 'stale')),
  );
  link.recheckWaiting();
  if (path === RATE_LIMIT) requests.scheduleLater(peer);
}

/** Carries out a subscribe or unsubscribe action: updates the list, and then the bindings. */
export function applyRequest(
  state: SubscriberState,
  request: RequestAction,
  isFromHook?: boolean,
): void {
  const like = findSimilarMirror(state.list, request);
  const { ended, created } = state.list.change(request);
  if (ended) setBinding(state, ended, undefined);
  if ((ended ?? created)?.windowName === ALL_WINDOWS) bindAllWindows(state);
  state.link.recheckWaiting();
  if (!created) return;
  created.createdAt = nextSerial();
  created.isFromHook = isFromHook;
  bind(state, created);
  if (created.binding) created.binding.like = like;
}

/**
 * Finds an existing mirror that the requested view is likely to resemble. When a filter changes
 * only a little, the publisher can then send the difference instead of the whole view.
 */
function findSimilarMirror(
  list: SubscriptionList,
  { type, payload }: RequestAction,
): Binding['like'] {
  if (type !== SUBSCRIBE_TO_STATE) return undefined;
  const similar = list.find(payload.windowName, payload.likeId ?? payload.id);
  const binding = similar?.binding;
  // If that subscription is itself still waiting for a snapshot, use the mirror that it started
  // from.
  if (binding?.view.is !== 'held') return binding?.like;
  return { serial: binding.serial, version: binding.view.version, mirror: similar!.mirror };
}

/**
 * Marks a state subscription as broken and `stale`, after a message for it could not be applied.
 */
export function markBroken(
  { list, mirrors, requests }: SubscriberState,
  subscription: Subscription,
): void {
  if (!subscription.binding || subscription.types || !list.all.has(subscription)) return;
  subscription.binding.view = { is: 'broken' };
  requests.unanswered.delete(subscription);
  mirrors.setStatus(subscription, 'stale');
}

/**
 * Repeats subscription requests after backpressure made the router drop messages for `peer`, which
 * may be this process.
 */
export function requestAgainAfterGap(
  { link, list, requests }: SubscriberState,
  peer: number,
): void {
  const isSelf = peer === link.self?.id;
  // A peer gets a request even if nothing is bound to it, because the dropped message may have
  // ended the last subscription. If this process lost messages, every peer gets a request, because
  // one of the lost messages may have reported another peer's gap.
  for (const { id, isHidden } of link.peers) {
    if (!isHidden && (id === peer || isSelf)) requests.schedule(id, true);
  }
  if (!isSelf) return;
  for (const each of list.all) if (each.binding && !each.types) requests.unanswered.add(each);
}
