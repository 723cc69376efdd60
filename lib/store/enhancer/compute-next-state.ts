/**
 * Computes a store's next state: the app's reducer, and the library's changes around it. Nothing here
 * sends a message, so Redux DevTools can replay an action through it.
 */
import { membersOf, startRecordingMembers } from '../../libraries/redux-batched-actions.js';
import type { WireAction } from '../../link/protocol.js';
import { valueAt } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import { read, withEntry, type AnyMap } from '../../values/maps.js';
import { deliveryOf } from '../dispatching/action-source.js';
import { GLOBAL_ACTION, HOOKS_CHANGED, SUBSCRIPTION_CHANGED } from '../slice/action-types.js';
import type { RequestAction } from '../slice/actions.js';
import type { SliceAction, SubscriptionState } from '../slice/slice-reducer.js';
import { isSubscriptionRequest } from '../subscribing/subscription-list.js';
import { withRestored } from './persist-adapter.js';
import type { StoreServices } from './store-services.js';

export type MergeAction = SliceAction & { type: typeof SUBSCRIPTION_CHANGED };

export interface Transition {
  /** The state that the action ran on. It includes the starting values of any new slices. */
  before: unknown;
  after: unknown;
  /** The actions that the reducer took out of this action, if it is a batch. */
  members: readonly WireAction[];
}

/** In a `replay`, a request to subscribe is not carried out again. Only its recorded result is shown. */
export type ComputeNextState = (
  state: unknown,
  action: WireAction,
  isLibraryAction: boolean,
  mode: 'live' | 'replay',
) => Transition;

export function createComputeNextState(services: StoreServices): ComputeNextState {
  const { appReducer, sync, subscriptionList, reducerName } = services;
  /** The list of subscriptions as it was after each request. */
  const listAfterRequest = new WeakMap<object, SubscriptionState[]>();

  /** Runs the app's reducer. If that resets the state, the subscriptions' values are merged in again. */
  function reduce(state: unknown, action: WireAction): unknown {
    const result = appReducer.reduce(state, action);
    const resetKind = appReducer.resetKind();
    if (!resetKind) return result;
    const isLost = (path: readonly unknown[]): boolean =>
      resetKind === 'reset' || !Object.is(valueAt(state, path), valueAt(result, path));
    let next = result;
    for (const { merge, mirror } of subscriptionList.all) {
      if (!merge || !mirror) continue;
      next = appReducer.write(next, merge.merger.plan(next, mirror, merge, { isLost }));
    }
    return next;
  }

  function reduceMerge(state: unknown, action: MergeAction): unknown {
    const { windowName, id, writes = [] } = action.payload;
    const next = reduce(appReducer.write(state, writes), action);
    // A nested `combineReducers` drops a merged key that has no reducer.
    const dropped = writes.find(
      ({ path, value }) => value !== undefined && valueAt(next, path) === ABSENT,
    );
    if (dropped) subscriptionList.find(windowName, id)?.merge?.merger.reportConflict(dropped.path);
    return next;
  }

  /** The library changes the state first, so that the app's reducers see the result. */
  function reduceLibraryAction(state: unknown, action: WireAction): unknown {
    if (action.type === GLOBAL_ACTION) return state;
    if (action.type === SUBSCRIPTION_CHANGED) return reduceMerge(state, action as MergeAction);

    const subscriptions = listAfterRequest.get(action);
    if (!subscriptions) return reduce(withRestored(state, action), action);
    const slice = { ...(read(state, reducerName) as object), subscriptions };
    return reduce(withEntry(state as AnyMap, reducerName, slice), action);
  }

  function carryOutSubscriptionRequest(request: WireAction): void {
    if (!isSubscriptionRequest(request) || services.isDisconnected) return;
    if (request.type !== HOOKS_CHANGED) services.subscriber.change(request as RequestAction);
    else
      for (const each of request.payload as RequestAction[]) services.subscriber.change(each, true);
    listAfterRequest.set(request, subscriptionList.list());
  }

  /** A slice that has just got its reducer starts from main's value, or from its saved value. */
  function seedNewSlices(before: unknown, after: unknown): unknown {
    if (sync?.seedNewSlices) return sync.seedNewSlices(before, after);
    for (const adopt of services.sliceSeeders) before = adopt(before, after);
    return before;
  }

  const computeNextState: ComputeNextState = (state, action, isLibraryAction, mode) => {
    // 1. A request to subscribe or unsubscribe takes effect before the reducers see it.
    if (isLibraryAction && mode === 'live') carryOutSubscriptionRequest(action);

    // 2. Run the reducer, and learn which actions it takes out of a batch.
    startRecordingMembers(action);
    let after = isLibraryAction
      ? reduceLibraryAction(state, action)
      : reduce(sync ? sync.prepare(state, action) : state, action);
    const members = membersOf(action);

    // 3. If new slices have appeared, start again with their real starting values. Step 1 is not repeated.
    const seeded = after === state ? state : seedNewSlices(state, after);
    if (seeded !== state) {
      return computeNextState(seeded, action, isLibraryAction, isLibraryAction ? 'replay' : mode);
    }

    // 4. Carry out the requests in a batch, unless the batch came from another window.
    for (const member of members) {
      if (!isSubscriptionRequest(member) || deliveryOf(action)) continue;
      if (mode === 'live') carryOutSubscriptionRequest(member);
      after = reduceLibraryAction(after, member);
    }

    // 5. An action that arrived by sync may change only the synced slices.
    if (sync && state !== undefined) after = sync.limitChanges(state, after, action);
    return { before: state, after, members };
  };
  return computeNextState;
}
