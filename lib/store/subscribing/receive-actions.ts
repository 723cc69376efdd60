/** Handles the messages that publishers send for action subscriptions. */
import { CommError, toPayload } from '../../errors.js';
import { ALL_WINDOWS } from '../../link/window-names.js';
import type { SubscriptionMessage, WireAction } from '../../link/protocol.js';
import type { Arrival, Link } from '../../link/types.js';
import type { SourceStamp } from '../dispatching/action-source.js';
import { fromSyncId, stampFor, type SyncTag } from '../dispatching/dispatch-once.js';
import { permitAction } from '../dispatching/permit-action.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isAction } from '../slice/actions.js';
import type { SubscriberState } from './bindings.js';
import type { Subscription } from './subscription-list.js';

/** Returns the stamp to dispatch a synced action with, or `undefined` if this copy is to be dropped. */
export type AdmitSynced = (
  tag: SyncTag,
  isInBatch: boolean,
  from: Arrival,
) => SourceStamp | undefined;

/** Dispatches an action that a publisher has forwarded, if a subscription still asks for it. */
export function receiveAction(
  { link, dispatcher, options }: StoreContext,
  subscriptions: ReadonlySet<Subscription>,
  admitSynced: AdmitSynced,
  { action, syncId, inBatch, isRelayed }: SubscriptionMessage & { kind: 'action' },
  from: Arrival,
): void {
  if (!isAction(action)) throw new Error('that is not an action');
  // `ALL_WINDOWS` takes a relayed action only from the store where it started, so that it arrives once.
  const isForAll = !isRelayed && !link.isRestricted(from);
  if (!isWanted(subscriptions, action.type, from, isForAll)) return;
  const stamp =
    typeof syncId === 'number' && options.sync
      ? admitSynced(fromSyncId(syncId), !!inBatch, from)
      : stampFor(from.name, 'subscription', 'whole-state');
  const permitted = stamp && permitOrReport(link, action, from);
  if (!permitted) return;
  try {
    dispatcher.receive(permitted, stamp);
  } catch (thrown) {
    // A `CommError` needs no report here. Either the app's `accept` option refused the action, or
    // the dispatch failed and the dispatcher has reported that.
    if (!(thrown instanceof CommError)) throw thrown;
    link.trace.recordRejection(thrown);
  }
}

/** An action from a restricted window needs a permission to get into main's store. */
function permitOrReport(link: Link, action: WireAction, from: Arrival): WireAction | undefined {
  const permissions = link.permissionsOf(from);
  try {
    return permissions ? permitAction(link, permissions, action) : action;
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
  const isConfirmed = (type: string): boolean =>
    message.types.includes(type) && !message.localTypes?.includes(type);
  if ([...types!].every(isConfirmed)) mirrors.setStatus(subscription, 'live');
}
