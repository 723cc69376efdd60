/** Takes in what publishers send for subscriptions to their actions. */
import { CommError } from '../../errors.js';
import { ALL_WINDOWS } from '../../link/window-names.js';
import type { SubscriptionMessage } from '../../link/protocol.js';
import type { Arrival } from '../../link/types.js';
import type { SourceStamp } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isAction } from '../slice/actions.js';
import type { SubscriberState } from './bindings.js';
import type { Subscription } from './subscription-list.js';

/** Says whether sync will bring this synced action. */
export type LeaveToSync = (syncId: number, from: Arrival) => boolean;

export function receiveAction(
  { link, dispatcher, options }: StoreContext,
  subscriptions: ReadonlySet<Subscription>,
  leaveToSync: LeaveToSync,
  { action, syncId, inBatch, isRelayed }: SubscriptionMessage & { kind: 'action' },
  from: Arrival,
): void {
  // A store that syncs gets a synced action from main, in main's order.
  const isSynced = syncId !== undefined && !!options.sync;
  if (isSynced && !inBatch && leaveToSync(syncId, from)) return;
  if (!isAction(action)) throw new Error('that is not an action');
  if (!isWanted(subscriptions, action.type, from, isRelayed)) return;
  const stamp: SourceStamp = { source: from.name, via: 'subscription' };
  try {
    dispatcher.receive(action, isSynced && inBatch ? { ...stamp, isSynced } : stamp);
  } catch (thrown) {
    // Either `accept` turned it down, or the dispatcher has reported why it failed.
    if (!(thrown instanceof CommError)) throw thrown;
    link.trace.noteRefusal(thrown);
  }
}

function isWanted(
  subscriptions: ReadonlySet<Subscription>,
  type: string,
  from: Arrival,
  isRelayed = false,
): boolean {
  for (const { bond, windowName, types } of subscriptions) {
    // An action that several stores have dispatched counts only from the store where it began.
    if (windowName === ALL_WINDOWS && !isRelayed && types?.has(type)) return true;
    // By name too, since the publisher may have left while its action waited.
    if ((bond?.peer === from.id || windowName === from.name) && types?.has(type)) return true;
  }
  return false;
}

export function receiveConsent(
  { link, mirrors }: SubscriberState,
  subscription: Subscription,
  message: SubscriptionMessage,
): void {
  if (message.kind !== 'subscribed') return;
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
