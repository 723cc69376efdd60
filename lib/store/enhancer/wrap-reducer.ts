/**
 * What happens around the app's reducer. It is the one place that every action passes, in order,
 * wherever the enhancer stands among the middleware; so it is here that actions are sent on.
 */
import type { WireAction } from '../../link/protocol.js';
import { ABSENT } from '../../values/container-kinds.js';
import { read, withEntry, type AnyMap } from '../../values/maps.js';
import type { RootReducer } from '../dispatching/app-reducer.js';
import { reserved } from '../dispatching/dispatcher.js';
import { encodeAhead, reportUnsent } from '../dispatching/encode-action.js';
import { deliveryOf } from '../dispatching/action-source.js';
import { valueAt } from '../merge-into-state.js';
import {
  COMM_ERROR,
  GLOBAL_ACTION,
  HOOKS_CHANGED,
  isLibraryType,
  SUBSCRIPTION_CHANGED,
} from '../slice/action-types.js';
import { isAction, type Request } from '../slice/actions.js';
import { isBatch, membersOf, watchFor } from '../slice/batched-actions.js';
import type { SliceAction, SubscriptionState } from '../slice/slice-reducer.js';
import { isSubscriptionRequest } from '../subscribing/subscription-list.js';
import { finalRule, ruleFor } from '../sync/send-rules.js';
import type { StoreServices } from './store-services.js';
import { withRestored } from './persist-adapter.js';

export interface Reducers {
  /** Gives the next state, and sends what others should know of it. */
  live: RootReducer;
  /** Gives the next state and does nothing else, for an action that DevTools runs again. */
  replay: RootReducer;
}

type Texts = Map<WireAction, string | undefined>;

type MergeAction = SliceAction & { type: typeof SUBSCRIPTION_CHANGED };

export function wrapReducer(services: StoreServices): Reducers {
  const {
    link,
    appReducer,
    sync,
    publisher,
    subscriptionList,
    dispatcher,
    disposedGuard,
    reducerName,
  } = services;
  /** What the subscriptions were after each request, which a replay must not carry out again. */
  const lists = new WeakMap<object, SubscriptionState[]>();

  /** Runs the root reducer, and puts back the merged values that it loses by starting afresh. */
  function reduce(state: unknown, action: WireAction): unknown {
    let next = appReducer.reduce(state, action);
    const upheaval = appReducer.resetKind();
    if (!upheaval) return next;
    const result = next;
    const isLost = (path: readonly unknown[]): boolean =>
      upheaval === 'reset' || !Object.is(valueAt(state, path), valueAt(result, path));
    for (const { merge, mirror } of subscriptionList.all) {
      if (merge && mirror)
        next = appReducer.write(next, merge.merger.plan(next, mirror, merge, { isLost }));
    }
    return next;
  }

  function reduceMerge(state: unknown, action: MergeAction): unknown {
    const { windowName, id, writes = [] } = action.payload;
    const next = reduce(appReducer.write(state, writes), action);
    // As `combineReducers` does, below the root, with a key that has no reducer.
    const dropped = writes.find(
      ({ path, value }) => value !== undefined && valueAt(next, path) === ABSENT,
    );
    if (dropped) subscriptionList.find(windowName, id)?.merge?.merger.noteUnfit(dropped.path);
    return next;
  }

  /** The library's actions change the state first, so that the app's reducers see the result. */
  function reduceLibraryAction(state: unknown, action: WireAction): unknown {
    if (action.type === GLOBAL_ACTION) return state;
    if (action.type === SUBSCRIPTION_CHANGED) return reduceMerge(state, action as MergeAction);

    const list = lists.get(action);
    if (!list) return reduce(withRestored(state, action), action);
    const slice = { ...(read(state, reducerName) as object), subscriptions: list };
    return reduce(withEntry(state as AnyMap, reducerName, slice), action);
  }

  /** The state that the action ran on, the next, and the action's members if it is a batch. */
  function step(
    state: unknown,
    action: WireAction,
    isOurs: boolean,
    isLive: boolean,
  ): [before: unknown, after: unknown, members: readonly WireAction[]] {
    if (isOurs && isLive) subscribe(action);
    watchFor(action);
    let next = isOurs
      ? reduceLibraryAction(state, action)
      : reduce(sync ? sync.prepare(state, action) : state, action);
    const members = membersOf(action);
    const seeded = next === state ? state : seed(state, next);
    if (seeded !== state) return step(seeded, action, isOurs, isLive && !isOurs);
    for (const member of members) {
      if (!isSubscriptionRequest(member) || deliveryOf(action)) continue;
      if (isLive) subscribe(member);
      next = reduceLibraryAction(next, member);
    }
    return [
      state,
      sync && state !== undefined ? sync.restrict(state, next, action) : next,
      members,
    ];
  }

  /** A slice that has just got its reducer starts from main's state, or from the saved one. */
  function seed(before: unknown, after: unknown): unknown {
    if (sync?.adopt) return sync.adopt(before, after);
    for (const adopt of services.adopters) before = adopt(before, after);
    return before;
  }

  function subscribe(request: WireAction): void {
    if (!isSubscriptionRequest(request) || services.isDisconnected) return;
    if (request.type !== HOOKS_CHANGED) services.subscriber.change(request as Request);
    else for (const each of request.payload as Request[]) services.subscriber.change(each, true);
    lists.set(request, subscriptionList.list());
  }

  function send(request: WireAction): void {
    const { action, target } = (request as Request & { type: typeof GLOBAL_ACTION }).payload;
    if (services.isDisconnected) disposedGuard.refuse(action);
    else services.globalActions.send(action, target);
  }

  /** What a batch from another window asks of the library was carried out there, or is refused. */
  function sendMembers(
    batch: WireAction,
    members: readonly WireAction[],
    texts: Texts | undefined,
    syncId?: number,
  ): void {
    const via = deliveryOf(batch)?.via;
    for (const member of members) {
      if (!isLibraryType(member.type)) {
        if (via !== 'subscription') publisher.forward(member, texts?.get(member), syncId, batch);
      } else if (via === 'global') {
        reportUnsent(link, member, reserved(member.type));
      } else if (!via && member.type === GLOBAL_ACTION) {
        send(member);
      }
    }
  }

  /** Encodes the members of a batch that have subscribers, before a reducer can edit them. */
  function encodeMembers(batch: WireAction, texts: Texts = new Map()): Texts {
    for (const member of (batch.payload as unknown[]).filter(isAction)) {
      if (isBatch(member)) encodeMembers(member, texts);
      if (publisher.isSubscribedTo(member.type)) texts.set(member, encodeAhead(link, member));
    }
    return texts;
  }

  function live(state: unknown, action: WireAction): unknown {
    if (action.type === GLOBAL_ACTION) {
      send(action);
      services.inspector.noteReduced(action);
      return state;
    }
    if (services.isDisconnected && action.type !== COMM_ERROR) disposedGuard.noteUse();
    const isOurs = isLibraryType(action.type);
    dispatcher.noteReducing(action);
    const rule = sync ? ruleFor(services, action, state) : 'never';
    const isForwarded =
      !isOurs &&
      publisher.isSubscribedTo(action.type) &&
      deliveryOf(action)?.via !== 'subscription';
    const isSent = rule === 'always' || isForwarded || sync?.relays?.(action);
    const text = isSent ? encodeAhead(link, action) : undefined;
    const memberTexts = isBatch(action) ? encodeMembers(action) : undefined;

    const [before, after, members] = step(state, action, isOurs, true);
    dispatcher.noteReduced(action);
    const shared = sync?.share({
      action,
      before,
      after,
      text,
      rule: finalRule(rule, action, after, members),
    });
    const next = shared ? shared[0] : after;
    if (next !== services.state) {
      services.state = next;
      const isMerge = action.type === SUBSCRIPTION_CHANGED;
      publisher.noteState(next, isMerge ? (action as MergeAction).payload.trail : undefined);
    }
    const syncId = shared?.[1]?.();
    if (isForwarded) publisher.forward(action, text, syncId);
    if (members.length > 0) sendMembers(action, members, memberTexts, syncId);
    services.checkMutations?.(isOurs || state === undefined ? undefined : action.type);
    services.inspector.noteReduced(action);
    appReducer.showFinalState(next);
    return next;
  }

  return {
    live,
    replay: (state, action) => step(state, action, isLibraryType(action.type), false)[1],
  };
}
