/**
 * What happens around the app's reducer. It is the one place that every action passes, in order,
 * wherever the enhancer stands among the middleware; so it is here that actions are sent on.
 */
import { notify } from '../errors.js';
import type { WireAction } from '../link/protocol.js';
import { soon } from '../link/timers.js';
import { read, withEntry, type AnyMap } from '../values/maps.js';
import { GLOBAL_ACTION, isLibraryType, SUBSCRIPTION_CHANGED } from './action-types.js';
import type { Request } from './actions.js';
import type { Parts } from './parts.js';
import type { SliceAction, SubscriptionState } from './reducer.js';
import type { RootReducer } from './root.js';
import { isSubscriptionRequest } from './subscriptions.js';

export interface Reducers {
  /** Gives the next state, and sends what others should know of it. */
  live: RootReducer;
  /** Gives the next state and does nothing else, for an action that DevTools runs again. */
  replay: RootReducer;
}

export function createReducers(parts: Parts): Reducers {
  const { root, sync, publisher, subscriptions, dispatcher, reducerName } = parts;
  /** What the subscriptions were after each request, which a replay must not carry out again. */
  const lists = new WeakMap<object, SubscriptionState[]>();

  function reduce(state: unknown, action: WireAction): unknown {
    let next = root.reduce(state, action);
    if (root.wasReset()) {
      for (const { merge, mirror } of subscriptions.all) {
        if (merge && mirror) next = root.write(next, merge.merger.plan(next, mirror, merge, true));
      }
    }
    return next;
  }

  /** The library's actions change the state first, so that the app's reducers see the result. */
  function reduceLibraryAction(state: unknown, action: WireAction): unknown {
    const own = action as SliceAction | Request;
    if (own.type === GLOBAL_ACTION) return state;
    if (own.type === SUBSCRIPTION_CHANGED) {
      return reduce(root.write(state, own.payload.writes ?? []), action);
    }

    const list = lists.get(action);
    if (!list) return reduce(state, action);
    const slice = { ...(read(state, reducerName) as object), subscriptions: list };
    return reduce(withEntry(state as AnyMap, reducerName, slice), action);
  }

  function replay(
    state: unknown,
    action: WireAction,
    isOurs = isLibraryType(action.type),
  ): unknown {
    const next = isOurs ? reduceLibraryAction(state, action) : reduce(state, action);
    return sync && state !== undefined ? sync.restrict(state, next, action) : next;
  }

  function carryOut(request: Request): void {
    if (request.type === GLOBAL_ACTION) {
      const { action, target } = request.payload;
      if (!parts.isDisconnected) return parts.globalActions.send(action, target);
      const message = `${action.type} was not sent: this store is disconnected`;
      soon(() =>
        notify(parts.options.onError, {
          code: 'PEER_GONE',
          message,
          actions: [action],
          delivered: 'no',
        }),
      );
    } else if (isSubscriptionRequest(request) && !parts.isDisconnected) {
      parts.subscriber.change(request);
      lists.set(request, subscriptions.list());
    }
  }

  function live(state: unknown, action: WireAction): unknown {
    const isOurs = isLibraryType(action.type);
    if (isOurs) carryOut(action as Request);
    let next = replay(state, action, isOurs);
    dispatcher.noteReduced(action);

    let syncId: number | undefined;
    if (sync && action.type !== GLOBAL_ACTION) [next, syncId] = sync.share(state, next, action);
    if (next !== parts.state) {
      parts.state = next;
      const own = action as SliceAction;
      publisher.noteState(next, own.type === SUBSCRIPTION_CHANGED ? own.payload.via : undefined);
    }
    if (!isOurs) publisher.forward(action, syncId);
    parts.inspector.noteReduced(action);
    return next;
  }

  return { live, replay: (state, action) => replay(state, action) };
}
