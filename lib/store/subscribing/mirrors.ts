import { expansionLimits } from '../../link/message-encoding.js';
import type { Sender, SubscriptionMessage, Provenance } from '../../link/protocol.js';
import { apply, reconcile } from '../../patch/apply.js';
import { isPlainObject } from '../../values/container-kinds.js';
import type { StoreContext } from '../dispatching/store-context.js';
import {
  INITIAL_SUBSCRIBED_STATE_RECEIVED,
  MIRRORS_CHANGED,
  SUBSCRIPTION_CHANGED,
} from '../slice/action-types.js';
import { DEFAULT_ID } from '../slice/actions.js';
import type { SliceAction, SubscriptionStatus } from '../slice/slice-reducer.js';
import { entryOf, type Subscription } from './subscription-list.js';
import { isTrail, NO_TRAIL, stepFrom } from './provenance.js';

type Message<Kind> = Extract<SubscriptionMessage, { kind: Kind }>;

/** Brings snapshots, patches and changes of status into the store. */
export interface Mirrors {
  /** Has the saga run a job, and then announces. Only such a job may call the methods below. */
  run(job: () => void): void;
  takeSnapshot(subscription: Subscription, message: Message<'snapshot'>, from: Sender): void;
  takePatch(subscription: Subscription, message: Message<'patch'>, from: Sender): void;
  setStatus(subscription: Subscription, status: SubscriptionStatus): void;
  /** Only a merge is dispatched at once. All else waits for this, and then takes one action. */
  announce(): void;
}

export function createMirrors(
  { link, dispatcher, getState }: StoreContext,
  isCurrent: (subscription: Subscription) => boolean,
): Mirrors {
  /** What the store has yet to be told of. */
  const changed = new Set<Subscription>();
  let started: Subscription[] = [];

  function announce(): void {
    const payload = [...changed].filter(isCurrent).map(entryOf);
    // The hooks of one window count as one subscription here, or each would cost a dispatch.
    const news = new Map(started.map((each) => [each.isOfHook ? each.windowName : each, each]));
    changed.clear();
    started = [];
    if (payload.length > 0)
      dispatcher.dispatch({ type: MIRRORS_CHANGED, payload } satisfies SliceAction);
    for (const { windowName, id } of news.values()) {
      const payload = { stateFrom: windowName, ...(id !== DEFAULT_ID && { id }) };
      dispatcher.dispatch({ type: INITIAL_SUBSCRIBED_STATE_RECEIVED, payload });
    }
  }

  function take(
    subscription: Subscription,
    view: unknown,
    version: number,
    trail: Provenance,
    from: Sender,
  ): void {
    if (!isPlainObject(view) || !Number.isInteger(version) || !isTrail(trail)) {
      throw new Error('a snapshot or patch is malformed');
    }
    const { merge, bond } = subscription;
    bond!.view = { is: 'held', version };
    bond!.like = undefined;
    subscription.mirror = view;
    subscription.status = 'live';
    if (!merge) return void changed.add(subscription);

    const watch = merge.guard.watch(getState(), stepFrom(trail, from.id, link.self!.id));
    const writes = merge.merger.plan(getState(), view, merge, { choose: watch.choose });
    const payload = { ...entryOf(subscription), writes, trail: watch.trail() };
    dispatcher.dispatch({ type: SUBSCRIPTION_CHANGED, payload } satisfies SliceAction);
  }

  return {
    run(job) {
      dispatcher.run(() => {
        job();
        announce();
      });
    },
    takeSnapshot(subscription, { view: whole, patch, version }, from) {
      const { mirror, merge, bond } = subscription;
      const start = bond!.like?.mirror;
      const view = whole ?? (patch ? apply(start, patch, expansionLimits(link.limits)) : start);
      take(subscription, mirror ? reconcile(mirror, view) : view, version, NO_TRAIL, from);
      started.push(subscription);
      if (merge) announce();
    },
    takePatch(subscription, { patch, version, trail = NO_TRAIL }, from) {
      take(
        subscription,
        apply(subscription.mirror, patch, expansionLimits(link.limits)),
        version,
        trail,
        from,
      );
    },
    setStatus(subscription, status) {
      if (subscription.status === status) return;
      subscription.status = status;
      changed.add(subscription);
    },
    announce,
  };
}
