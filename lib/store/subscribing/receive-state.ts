/** Takes in what publishers send for subscriptions to their state. */
import type { Sender, SubscriptionMessage } from '../../link/protocol.js';
import { breakOff, setBond, type SubscriberState } from './bindings.js';
import { versionOf, type Subscription } from './subscription-list.js';

export function receiveView(
  state: SubscriberState,
  subscription: Subscription,
  message: SubscriptionMessage,
  from: Sender,
): void {
  const { mirrors, wishes } = state;
  const bond = subscription.bond!;
  try {
    if (message.kind === 'patch') {
      if (bond.view.is === 'broken') setBond(state, subscription, bond);
      else if (bond.view.is === 'held' && bond.view.version === message.base) {
        mirrors.takePatch(subscription, message, from);
      }
    } else if ('serial' in message && message.serial === bond.serial) {
      wishes.unanswered.delete(subscription);
      if (message.kind === 'snapshot') mirrors.takeSnapshot(subscription, message, from);
      else if (message.kind === 'stalled') stall(state, subscription, message, from);
    }
  } catch (thrown) {
    breakOff(state, subscription);
    throw thrown;
  }
}

function stall(
  { link, mirrors }: SubscriberState,
  subscription: Subscription,
  { error }: SubscriptionMessage & { kind: 'stalled' },
  from: Sender,
): void {
  const bond = subscription.bond!;
  if (bond.view.is === 'held') bond.view = { is: 'awaited' };
  mirrors.setStatus(subscription, 'stale');
  if (!error) return;
  const code = error.code === 'LIMIT_EXCEEDED' ? 'LIMIT_EXCEEDED' : 'INVALID_FILTER';
  const message = `"${from.name}" refused the filter: ${String(error.message)}`;
  link.report({ code, message, target: subscription.windowName });
}

/** Takes what is left of a snapshot or a patch that could not be decoded. */
export function receiveUnreadable(
  state: SubscriberState,
  { kind, serial, base }: { kind?: string; serial?: number; base?: number },
  from: Sender,
): void {
  const isHit = (each: Subscription): boolean =>
    kind === 'patch' ? versionOf(each) === base : each.bond!.serial === serial;
  for (const each of state.list.bondedTo(from.id).filter(isHit)) breakOff(state, each);
}
