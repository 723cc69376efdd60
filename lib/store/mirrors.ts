import type { Sender, SubscriptionMessage, Trail } from '../link/protocol.js';
import { expansionIn } from '../link/bodies.js';
import { apply, reconcile } from '../patch/apply.js';
import { isPlainObject } from '../values/kinds.js';
import { INITIAL_SUBSCRIBED_STATE_RECEIVED, SUBSCRIPTION_CHANGED } from './action-types.js';
import { DEFAULT_ID } from './actions.js';
import type { StoreContext } from './context.js';
import type { MergeWrite } from './merge.js';
import type { SliceAction, SubscriptionStatus } from './reducer.js';
import type { Subscription } from './subscriptions.js';
import { isTrail, NO_TRAIL, stepFrom } from './trail.js';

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
    merge?: { writes: MergeWrite[]; trail: Trail },
  ): void {
    const { windowName, id, status, mirror } = subscription;
    const payload = { windowName, id, status, mirror, ...merge };
    dispatcher.dispatch({ type: SUBSCRIPTION_CHANGED, payload } satisfies SliceAction);
  }

  function take(
    subscription: Subscription,
    view: unknown,
    version: number,
    trail: Trail,
    from: Sender,
  ): void {
    if (!isPlainObject(view) || !Number.isInteger(version) || !isTrail(trail)) {
      throw new Error('a snapshot or patch is malformed');
    }
    const { merge, bond } = subscription;
    Object.assign(bond!, { version, isBroken: false });
    subscription.mirror = view;
    subscription.status = 'live';
    if (!merge) return announce(subscription);

    const watch = merge.guard.watch(getState(), stepFrom(trail, from.id, link.self!.id));
    const writes = merge.merger.plan(getState(), view, merge, { choose: watch.choose });
    announce(subscription, { writes, trail: watch.trail() });
  }

  return {
    takeSnapshot(subscription, { view, version }, from) {
      const { mirror, windowName, id } = subscription;
      take(subscription, mirror ? reconcile(mirror, view) : view, version, NO_TRAIL, from);
      const payload = { stateFrom: windowName, ...(id !== DEFAULT_ID && { id }) };
      dispatcher.dispatch({ type: INITIAL_SUBSCRIBED_STATE_RECEIVED, payload });
    },
    takePatch(subscription, { patch, version, trail = NO_TRAIL }, from) {
      take(
        subscription,
        apply(subscription.mirror, patch, expansionIn(link.limits)),
        version,
        trail,
        from,
      );
    },
    setStatus(subscription, status) {
      if (subscription.status === status) return;
      subscription.status = status;
      announce(subscription);
    },
  };
}
