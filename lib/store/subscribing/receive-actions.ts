/** Handles the messages that publishers send for action subscriptions. */
import { CommError, toPayload } from '../../errors.js';
import { ALL_WINDOWS } from '../../link/window-names.js';
import type { SubscriptionMessage, WireAction } from '../../link/protocol.js';
import type { Arrival, Link } from '../../link/types.js';
import type { SourceStamp } from '../dispatching/action-source.js';
import { permitAction } from '../dispatching/permit-action.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isAction } from '../slice/actions.js';
import type { SubscriberState } from './bindings.js';
import type { Subscription } from './subscription-list.js';

/**
 * What sync does about a synced action that a subscription has delivered. It `dispatches` the action
 * itself, or only `patches` the synced slices, or does `nothing` because it is down.
 */
export type GetSyncRole = (syncId: number, from: Arrival) => 'dispatches' | 'patches' | 'nothing';

/** Dispatches an action that a publisher has forwarded, if a subscription still asks for it. */
export function receiveAction(
  { link, dispatcher, options }: StoreContext,
  subscriptions: ReadonlySet<Subscription>,
  getSyncRole: GetSyncRole,
  { action, syncId, inBatch, isRelayed }: SubscriptionMessage & { kind: 'action' },
  from: Arrival,
): void {
  if (!isAction(action)) throw new Error('that is not an action');
  // `ALL_WINDOWS` takes a relayed action only from the store where it started, so that it arrives once.
  const isForAll = !isRelayed && !link.isRestricted(from);
  if (!isWanted(subscriptions, action.type, from, isForAll)) return;
  // A store that syncs also gets each synced action from main, in main's order. The action must be
  // dispatched only once, and the copy from main is preferred.
  const isSynced = typeof syncId === 'number' && !!options.sync;
  const role = !isSynced ? 'nothing' : inBatch ? 'patches' : getSyncRole(syncId, from);
  const permitted = role !== 'dispatches' && permitOrReport(link, action, from);
  if (!permitted) return;
  const stamp: SourceStamp = { source: from.name, via: 'subscription' };
  try {
    dispatcher.receive(permitted, role === 'patches' ? { ...stamp, isSynced: true } : stamp);
  } catch (thrown) {
    // A `CommError` needs no report here. Either the app's `accept` option refused the action, or
    // the dispatch failed and the dispatcher has reported that.
    if (!(thrown instanceof CommError)) throw thrown;
    link.trace.recordRejection(thrown);
  }
}

/** An action from a restricted window needs a permission to get into main's store. */
function permitOrReport(link: Link, action: WireAction, from: Arrival): WireAction | undefined {
  try {
    return permitAction(link, link.permissionsOf(from), action);
  } catch (thrown) {
    const prefix = `main's subscription to "${from.name}" dropped an action: `;
    const actions = [{ type: action.type }];
    link.report({ ...toPayload(thrown, 'NOT_ALLOWED', prefix), source: from.name, actions });
    return undefined;
  }
}

function isWanted(
  subscriptions: ReadonlySet<Subscription>,
  type: string,
  from: Arrival,
  isForAll: boolean,
): boolean {
  for (const subscription of subscriptions) {
    const { windowName, types } = subscription;
    if (windowName === ALL_WINDOWS && isForAll && types?.has(type)) return true;
    // Also match by name: the publisher may have left, which ends the binding, while its action was
    // waiting to be delivered.
    const isFromPublisher = subscription.binding?.peer === from.id || windowName === from.name;
    if (isFromPublisher && types?.has(type)) return true;
  }
  return false;
}

/**
 * Handles a publisher's confirmation of an action subscription. The subscription becomes `live`
 * only if the confirmation covers all of its types, since it may answer an older request.
 */
export function receiveSubscribed(
  { link, mirrors }: SubscriberState,
  subscription: Subscription,
  message: SubscriptionMessage & { kind: 'subscribed' },
): void {
  const { windowName, types } = subscription;
  const withheld = message.withheld.filter((type) => types!.has(type));
  if (withheld.length > 0) {
    const text = `"${windowName}" does not expose the actions ${withheld.join(', ')}`;
    link.report({ code: 'NOT_ALLOWED', message: text, target: windowName });
  }
  if ([...types!].every((type) => message.types.includes(type))) {
    mirrors.setStatus(subscription, 'live');
  }
}
