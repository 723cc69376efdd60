/** The state subscriptions of one store's hooks. However many there are, the store has one listener. */
import type { Store } from 'redux';
import { inMicrotask } from '../link/timers.js';
import { HOOKS_CHANGED, SUBSCRIBE_TO_STATE } from '../store/slice/action-types.js';
import { unsubscribeFromWindowState, type Request } from '../store/slice/actions.js';
import { getElectronReduxCommState, getWindowState } from '../store/slice/selectors.js';
import { processSingleton } from '../values/process-singleton.js';

export type StateRequest = Extract<Request, { payload: { filter: unknown } }>;

/** Subscribes, unless another hook has, and returns what ends that. */
type Follow = (request: StateRequest, onChange: () => void) => () => void;

interface Entry {
  request: StateRequest;
  listeners: Set<() => void>;
  isSubscribed: boolean;
  mirror?: unknown;
}

export function followIn(store: Store): Follow {
  const all = processSingleton('hook-subscriptions', () => new WeakMap<Store, Follow>());
  if (!all.has(store)) all.set(store, createFollow(store));
  return all.get(store)!;
}

function createFollow(store: Store): Follow {
  const entries = new Map<string, Entry>();
  /** The keys of those that may have gained their first hook, or lost their last. */
  const touched = new Set<string>();
  let unsubscribe: (() => void) | undefined;
  let lastList: unknown;

  function tellChanged(): void {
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

  /** After the commit, in which one component may take up what another lets go. */
  function sendRequests(): void {
    const requests = [...touched].flatMap((key) => {
      const entry = entries.get(key)!;
      const isWanted = entry.listeners.size > 0;
      if (!isWanted) entries.delete(key);
      if (isWanted === entry.isSubscribed) return [];
      entry.isSubscribed = isWanted;
      const { windowName, id } = entry.request.payload;
      return isWanted ? entry.request : unsubscribeFromWindowState(windowName, id);
    });
    touched.clear();
    if (entries.size === 0) unsubscribe = void unsubscribe?.();
    // A new filter may start from the mirror of one that is ending.
    requests.sort(
      (a, b) => Number(b.type === SUBSCRIBE_TO_STATE) - Number(a.type === SUBSCRIBE_TO_STATE),
    );
    if (requests.length > 0) store.dispatch({ type: HOOKS_CHANGED, payload: requests });
  }

  function touch(key: string): void {
    if (touched.size === 0) inMicrotask(sendRequests);
    touched.add(key);
  }

  return (request, onChange) => {
    const key = JSON.stringify([request.payload.windowName, request.payload.id]);
    if (!entries.has(key)) entries.set(key, { request, listeners: new Set(), isSubscribed: false });
    const { listeners } = entries.get(key)!;
    listeners.add(onChange);
    unsubscribe ??= store.subscribe(tellChanged);
    touch(key);
    return () => {
      listeners.delete(onChange);
      touch(key);
    };
  };
}
