import type { Sender, SubscriptionMessage } from '../link/protocol.js';
import { apply, reconcile } from '../patch/apply.js';
import { isPlainObject } from '../values/kinds.js';
import { INITIAL_SUBSCRIBED_STATE_RECEIVED, SUBSCRIPTION_CHANGED } from './action-types.js';
import { DEFAULT_ID } from './actions.js';
import type { StoreContext } from './context.js';
import type { MergeWrite } from './merge.js';
import type { SliceAction, SubscriptionStatus } from './reducer.js';
import type { Subscription } from './subscriptions.js';

type Message<Kind> = Extract<SubscriptionMessage, { kind: Kind }>;

/** Brings snapshots, patches and changes of status into the store. Call these from a job. */
export interface Mirrors {
  takeSnapshot(subscription: Subscription, message: Message<'snapshot'>, from: Sender): void;
  takePatch(subscription: Subscription, message: Message<'patch'>, from: Sender): void;
  setStatus(subscription: Subscription, status: SubscriptionStatus): void;
}

export function createMirrors({ link, dispatcher, getState }: StoreContext): Mirrors {
  function announce(
    subscription: Subscription,
    merge?: { writes: MergeWrite[]; via: number[] },
  ): void {
    const { windowName, id, status, mirror } = subscription;
    const payload = { windowName, id, status, mirror, ...merge };
    dispatcher.dispatch({ type: SUBSCRIPTION_CHANGED, payload } satisfies SliceAction);
  }

  function take(
    subscription: Subscription,
    view: unknown,
    version: number,
    via: readonly number[],
    from: Sender,
  ): void {
    if (!isPlainObject(view) || !Number.isInteger(version) || !via.every(Number.isInteger)) {
      throw new Error('a snapshot or patch is malformed');
    }
    const { merge, bond } = subscription;
    Object.assign(bond!, { version, isBroken: false });
    subscription.mirror = view;
    subscription.status = 'live';
    if (!merge) return announce(subscription);

    // This store's own change has come back around a cycle. Merging it would send it round again.
    if (via.includes(link.self!.id)) {
      merge.merger.skip(view, merge);
      return announce(subscription);
    }
    const writes = merge.merger.plan(getState(), view, merge);
    announce(subscription, { writes, via: [...new Set([...via, from.id])] });
  }

  return {
    takeSnapshot(subscription, { view, version }, from) {
      const { mirror, windowName, id } = subscription;
      take(subscription, mirror ? reconcile(mirror, view) : view, version, [], from);
      const payload = { stateFrom: windowName, ...(id !== DEFAULT_ID && { id }) };
      dispatcher.dispatch({ type: INITIAL_SUBSCRIBED_STATE_RECEIVED, payload });
    },
    takePatch(subscription, { patch, version, via = [] }, from) {
      take(subscription, apply(subscription.mirror, patch), version, via, from);
    },
    setStatus(subscription, status) {
      if (subscription.status === status) return;
      subscription.status = status;
      announce(subscription);
    },
  };
}
