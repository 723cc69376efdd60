/**
 * Manages the state subscriptions of all `useWindowState` hooks of one store. Hooks with the same
 * window and filter share a subscription. However many hooks there are, the store gets one
 * listener, and one action for each React commit.
 */
import type { Store } from 'redux';
import { inMicrotask } from '../link/timers.js';
import { HOOKS_CHANGED, SUBSCRIBE_TO_STATE } from '../store/slice/action-types.js';
import { unsubscribeFromWindowState, type RequestAction } from '../store/slice/actions.js';
import { getElectronReduxCommState, getWindowState } from '../store/slice/selectors.js';
import { processSingleton } from '../values/process-singleton.js';

export type StateRequest = Extract<RequestAction, { payload: { filter: unknown } }>;

/**
 * Adds a hook to a subscription, which is created if no other hook uses it. Returns a function that
 * removes the hook.
 */
type SubscribeHook = (request: StateRequest, onChange: () => void) => () => void;

/** One subscription, and the hooks that use it. */
interface Entry {
  request: StateRequest;
  listeners: Set<() => void>;
  isSubscribed: boolean;
  /** The mirror that the listeners were last notified of. */
  mirror?: unknown;
}

export function hookSubscriberFor(store: Store): SubscribeHook {
  const all = processSingleton('hook-subscriptions', () => new WeakMap<Store, SubscribeHook>());
  if (!all.has(store)) all.set(store, createHookSubscriber(store));
  return all.get(store)!;
}

function createHookSubscriber(store: Store): SubscribeHook {
  const entries = new Map<string, Entry>();
  /** The keys of the entries that may have gained their first hook, or lost their last. */
  const dirtyKeys = new Set<string>();
  let unsubscribe: (() => void) | undefined;
  let lastList: unknown;

  function notifyChangedMirrors(): void {
    const state: unknown = store.getState();
    const { subscriptions } = getElectronReduxCommState(state);
    if (subscriptions === lastList) return;
    lastList = subscriptions;
    for (const entry of entries.values()) {
      const { windowName, id } = entry.request.payload;
      const mirror = getWindowState(state, windowName, id);
      if (mirror === entry.mirror) continue;
      entry.mirror = mirror;
      for (const listener of [...entry.listeners]) listener();
    }
  }

  /**
   * Runs in a microtask after React's commit. If one component unmounts and another mounts with the
   * same filter, the subscription then simply continues.
   */
  function sendRequests(): void {
    const requests = [...dirtyKeys].flatMap((key) => {
      const entry = entries.get(key)!;
      const isWanted = entry.listeners.size > 0;
      if (!isWanted) entries.delete(key);
      if (isWanted === entry.isSubscribed) return [];
      entry.isSubscribed = isWanted;
      const { windowName, id } = entry.request.payload;
      return isWanted ? entry.request : unsubscribeFromWindowState(windowName, id);
    });
    dirtyKeys.clear();
    if (entries.size === 0) unsubscribe = void unsubscribe?.();
    // Subscribe before unsubscribing, because a new subscription may start from the mirror of one
    // that is ending.
    requests.sort(
      (a, b) => Number(b.type === SUBSCRIBE_TO_STATE) - Number(a.type === SUBSCRIBE_TO_STATE),
    );
    if (requests.length > 0) store.dispatch({ type: HOOKS_CHANGED, payload: requests });
  }

  function markDirty(key: string): void {
    if (dirtyKeys.size === 0) inMicrotask(sendRequests);
    dirtyKeys.add(key);
  }

  return (request, onChange) => {
    const key = JSON.stringify([request.payload.windowName, request.payload.id]);
    if (!entries.has(key)) entries.set(key, { request, listeners: new Set(), isSubscribed: false });
    const { listeners } = entries.get(key)!;
    listeners.add(onChange);
    unsubscribe ??= store.subscribe(notifyChangedMirrors);
    markDirty(key);
    return () => {
      listeners.delete(onChange);
      markDirty(key);
    };
  };
}
