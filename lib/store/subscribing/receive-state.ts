/** Handles the messages that publishers send for state subscriptions. */
import type { Sender, SubscriptionMessage } from '../../link/protocol.js';
import { ignoreUnknownKind } from '../../link/unknown-kind.js';
import { markBroken, setBinding, type SubscriberState } from './bindings.js';
import { versionOf, type Subscription } from './subscription-list.js';

export type StateMessage = Extract<
  SubscriptionMessage,
  { kind: 'patch' | 'snapshot' | 'stalled' | 'current' }
>;

/** Applies a message to one subscription. If that throws, the subscription is marked as broken. */
export function receiveStateMessage(
  state: SubscriberState,
  subscription: Subscription,
  message: StateMessage,
  from: Sender,
): void {
  // A malformed message can match an action subscription.
  if (subscription.types) return;
  try {
    switch (message.kind) {
      case 'patch':
        return receivePatch(state, subscription, message, from);
      case 'snapshot':
        if (acceptAnswer(state, subscription, message.serial))
          state.mirrors.applySnapshot(subscription, message, from);
        return;
      case 'stalled':
        if (acceptAnswer(state, subscription, message.serial))
          receiveStalled(state, subscription, message, from);
        return;
      case 'current':
        // The mirror is up to date, so only the wait for an answer ends.
        acceptAnswer(state, subscription, message.serial);
        return;
      default:
        return ignoreUnknownKind(message);
    }
  } catch (thrown) {
    markBroken(state, subscription);
    throw thrown;
  }
}

/** Marks the subscription as answered. Returns false if the answer is for an earlier binding. */
function acceptAnswer(
  { requests }: SubscriberState,
  subscription: Subscription,
  serial: number,
): boolean {
  if (serial !== subscription.binding!.serial) return false;
  requests.unanswered.delete(subscription);
  return true;
}

function receivePatch(
  state: SubscriberState,
  subscription: Subscription,
  message: SubscriptionMessage & { kind: 'patch' },
  from: Sender,
): void {
  const binding = subscription.binding!;
  // The publisher's state has changed, so a new snapshot may succeed. A new binding requests one.
  if (binding.view.is === 'broken') setBinding(state, subscription, binding);
  else if (binding.view.is === 'held' && binding.view.version === message.base) {
    state.mirrors.applyPatch(subscription, message, from);
  }
}

/** The publisher cannot send the view for now. The mirror is `stale` until the next snapshot. */
function receiveStalled(
  { link, mirrors }: SubscriberState,
  subscription: Subscription,
  { error }: SubscriptionMessage & { kind: 'stalled' },
  from: Sender,
): void {
  const binding = subscription.binding!;
  if (binding.view.is === 'held') binding.view = { is: 'awaited' };
  mirrors.setStatus(subscription, 'stale');
  if (!error) return;
  const code = error.code === 'LIMIT_EXCEEDED' ? 'LIMIT_EXCEEDED' : 'INVALID_FILTER';
  const message = `"${from.name}" refused the filter: ${String(error.message)}`;
  link.report({ code, message, target: subscription.windowName });
}

/**
 * Handles a snapshot or patch that could not be decoded. Its plain JSON fields still say which
 * subscriptions it was for, and those are marked as broken.
 */
export function receiveUnreadable(
  state: SubscriberState,
  { kind, serial, base }: { kind?: string; serial?: number; base?: number },
  from: Sender,
): void {
  const isAffected = (each: Subscription): boolean =>
    kind === 'patch' ? versionOf(each) === base : each.binding!.serial === serial;
  for (const each of state.list.boundTo(from.id).filter(isAffected)) markBroken(state, each);
}
