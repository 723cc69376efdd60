/**
 * Applies snapshots and patches to mirrors, and dispatches the actions that put mirrors and
 * statuses into the library's slice. A mirror is this store's read-only copy of another store's
 * filtered state.
 */
import type { Expansion } from '../../codec/shared-references.js';
import { expansionLimits, trustIn } from '../../link/message-encoding.js';
import type { Sender, SubscriptionMessage, Provenance } from '../../link/protocol.js';
import { MAIN } from '../../link/window-names.js';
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
import { isValidProvenance, NO_PROVENANCE, createHop } from './provenance.js';

type Message<Kind> = Extract<SubscriptionMessage, { kind: Kind }>;

export interface Mirrors {
  /**
   * Runs a job in the saga, and then dispatches the changes that the job made. The methods below
   * may be called only inside such a job.
   */
  run(job: () => void): void;
  applySnapshot(subscription: Subscription, message: Message<'snapshot'>, from: Sender): void;
  applyPatch(subscription: Subscription, message: Message<'patch'>, from: Sender): void;
  /** An outdated mirror is removed when it becomes `stale`, because no snapshot will soon replace it. */
  setStatus(subscription: Subscription, status: SubscriptionStatus): void;
  /**
   * Dispatches all collected changes as one action. Changes to a subscription that merges are not
   * collected: each of its snapshots and patches is dispatched at once.
   */
  dispatchChanges(): void;
}

export function createMirrors(
  { link, dispatcher, getState }: StoreContext,
  isCurrent: (subscription: Subscription) => boolean,
): Mirrors {
  /** The subscriptions whose mirror or status has changed since the last dispatch. */
  const changed = new Set<Subscription>();
  /** The subscriptions that have received a snapshot since the last dispatch. */
  let withSnapshot: Subscription[] = [];

  function dispatchChanges(): void {
    const payload = [...changed].filter(isCurrent).map(entryOf);
    // All hooks that subscribe to one window share one `INITIAL_SUBSCRIBED_STATE_RECEIVED`.
    // Otherwise each hook would cost a dispatch.
    const snapshots = new Map(
      withSnapshot.map((each) => [each.isFromHook ? each.windowName : each, each]),
    );
    changed.clear();
    withSnapshot = [];
    if (payload.length > 0)
      dispatcher.dispatch({ type: MIRRORS_CHANGED, payload } satisfies SliceAction);
    for (const { windowName, id } of snapshots.values()) {
      const payload = { stateFrom: windowName, ...(id !== DEFAULT_ID && { id }) };
      dispatcher.dispatch({ type: INITIAL_SUBSCRIBED_STATE_RECEIVED, payload });
    }
  }

  function setMirror(
    subscription: Subscription,
    view: unknown,
    version: number,
    provenance: Provenance,
    from: Sender,
  ): void {
    if (!isPlainObject(view) || !Number.isInteger(version) || !isValidProvenance(provenance)) {
      throw new Error('a snapshot or patch is malformed');
    }
    const { merge } = subscription;
    const binding = subscription.binding!;
    binding.view = { is: 'held', version };
    binding.like = undefined;
    subscription.mirror = view;
    subscription.status = 'live';
    subscription.isOutdated = false;
    if (!merge) return void changed.add(subscription);

    const cycleCheck = merge.guard.check(getState(), createHop(provenance, from.id, link.self!.id));
    const writes = merge.merger.plan(getState(), view, merge, { choose: cycleCheck.choose });
    const payload = { ...entryOf(subscription), writes, trail: cycleCheck.provenance() };
    dispatcher.dispatch({ type: SUBSCRIPTION_CHANGED, payload } satisfies SliceAction);
  }

  /** Also takes the merged values out of the store's own state. */
  function removeMirror(subscription: Subscription): void {
    const { merge } = subscription;
    Object.assign(subscription, { mirror: undefined, status: 'stale', isOutdated: false });
    if (!merge) return void changed.add(subscription);
    const payload = { ...entryOf(subscription), writes: merge.merger.plan(getState(), {}, merge) };
    dispatcher.dispatch({ type: SUBSCRIPTION_CHANGED, payload } satisfies SliceAction);
  }

  const limitsFor = (from: Sender): Expansion | undefined =>
    from.id === MAIN ? undefined : expansionLimits(link.limits, trustIn(link, from));

  return {
    run(job) {
      dispatcher.run(() => {
        job();
        dispatchChanges();
      });
    },
    applySnapshot(subscription, { view: whole, patch, version }, from) {
      const { mirror, merge } = subscription;
      // A snapshot without a view is relative to the similar mirror that the request named.
      const start = subscription.binding!.like?.mirror;
      const view = whole ?? (patch ? apply(start, patch, limitsFor(from)) : start);
      setMirror(
        subscription,
        mirror ? reconcile(mirror, view) : view,
        version,
        NO_PROVENANCE,
        from,
      );
      withSnapshot.push(subscription);
      if (merge) dispatchChanges();
    },
    applyPatch(subscription, { patch, version, trail: provenance = NO_PROVENANCE }, from) {
      setMirror(
        subscription,
        apply(subscription.mirror, patch, limitsFor(from)),
        version,
        provenance,
        from,
      );
    },
    setStatus(subscription, status) {
      if (status === 'stale' && subscription.isOutdated) return removeMirror(subscription);
      if (subscription.status === status) return;
      subscription.status = status;
      changed.add(subscription);
    },
    dispatchChanges,
  };
}
