/**
 * The records of this store's subscriptions, and how subscribe and unsubscribe actions change them.
 * The library's slice holds only a summary of each record: see `entryOf`.
 */
import { findOverlap, parseFilter } from '../../filter/parse.js';
import { formatPath } from '../../values/error-text.js';
import type { PlainObject } from '../../values/container-kinds.js';
import { reservedTypeError } from '../dispatching/dispatcher.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { createMerger, type Layout, type Merger } from '../merge-into-state.js';
import {
  GLOBAL_ACTION,
  HOOKS_CHANGED,
  isReservedType,
  SUBSCRIBE_TO_ACTIONS,
  SUBSCRIBE_TO_STATE,
  UNSUBSCRIBE_FROM_ACTIONS,
  UNSUBSCRIBE_FROM_STATE,
} from '../slice/action-types.js';
import type { RequestAction } from '../slice/actions.js';
import type { SubscriptionState, SubscriptionStatus } from '../slice/slice-reducer.js';
import { createCycleGuard, MAX_ROUNDS, type CycleGuard } from './merge-cycles.js';

/** One subscription of this store: to a window's actions if `id` is null, else to its state. */
export interface Subscription {
  windowName: string;
  id: string | null;
  status: SubscriptionStatus;
  /** Present for an action subscription. */
  types?: ReadonlySet<string>;
  filter?: unknown;
  mirror?: PlainObject;
  /** Present if the mirror's values are also merged into this store's own state. */
  merge?: Layout & { merger: Merger; guard: CycleGuard };
  /**
   * When the subscription was made, as a `nextSerial()` number that can be compared with the
   * arrival of a message. Absent for subscriptions from the `subscribeTo` option.
   */
  createdAt?: number;
  /** Set if `useWindowState` made the subscription. */
  isFromHook?: boolean;
  /** Set once it has been reported that this restricted window may not reach `windowName`. */
  wasDenied?: boolean;
  /** Set from a change of `read` until the next snapshot. The mirror may hold what is now denied. */
  isOutdated?: boolean;
  /** Set while the subscription is not requested, because its publisher already has `MAX_VIEWS`. */
  isOverLimit?: boolean;
  /** Present once a publisher has been found. */
  binding?: Binding;
  /** The cached result of `entryOf`. */
  entry?: SubscriptionState;
}

/** Connects a subscription to one store of one page load. A new binding starts with a snapshot. */
export interface Binding {
  /** The publisher's peer id. */
  peer: number;
  /** Identifies the page loads and stores of both sides. If it changes, the binding is replaced. */
  key: string;
  /** Identifies this binding in requests and in the publisher's answers. */
  serial: number;
  view: ViewState;
  /** The last denial that was reported for this view. Main repeats it at each request. */
  reportedDenial?: string;
  /**
   * Until the first snapshot: a similar mirror from another binding. The publisher may send the
   * snapshot as a patch against that mirror.
   */
  like?: { serial: number; version: number; mirror: unknown };
}

/** Whether a binding has its publisher's view. */
export type ViewState =
  /** Waiting for a snapshot, because the binding is new or the publisher has stalled. */
  | { is: 'awaited' }
  /** The mirror is at this version, and accepts patches that are based on it. */
  | { is: 'held'; version: number }
  /**
   * A message could not be applied. The publisher's next patch triggers a request for a snapshot.
   */
  | { is: 'broken' };

/** The version of a subscription's mirror; `undefined` unless the mirror can accept patches. */
export function versionOf(subscription: Subscription): number | undefined {
  const view = subscription.binding?.view;
  return view?.is === 'held' ? view.version : undefined;
}

/**
 * A subscription's entry in the library's slice. It is the same object until its content changes.
 */
export function entryOf(subscription: Subscription): SubscriptionState {
  const { windowName, id, status, mirror, entry } = subscription;
  if (entry?.status === status && entry.mirror === mirror) return entry;
  return (subscription.entry = { windowName, id, status, mirror });
}

/** What this store has subscribed to. */
export interface SubscriptionList {
  all: ReadonlySet<Subscription>;
  find(windowName: string, id: string | null): Subscription | undefined;
  boundTo(peer: number): Subscription[];
  /**
   * Applies a subscribe or unsubscribe action. A record is replaced, never edited, so changing a
   * subscription gives both an ended and a created record.
   */
  change(request: RequestAction): { ended?: Subscription; created?: Subscription };
  clear(): void;
  /** The subscriptions as the library's slice lists them. */
  list(): SubscriptionState[];
}

export function createSubscriptionList({ link, reducerName }: StoreContext): SubscriptionList {
  const all = new Set<Subscription>();
  const byKey = new Map<string, Subscription>();
  const keyOf = (windowName: string, id: string | null): string => JSON.stringify([windowName, id]);

  function find(windowName: string, id: string | null): Subscription | undefined {
    return byKey.get(keyOf(windowName, id));
  }

  /** Reports reserved types and leaves them out. Returns `undefined` if no type is left. */
  function createActionSubscription(windowName: string, types: string[]): Subscription | undefined {
    for (const { code, message } of types.filter(isReservedType).map(reservedTypeError)) {
      link.report({ code, message, target: windowName });
    }
    const allowed = new Set(types.filter((type) => !isReservedType(type)));
    return allowed.size > 0
      ? { windowName, id: null, status: 'waiting', types: allowed }
      : undefined;
  }

  /** Prepares a subscription for merging, and reports targets that conflict with something else. */
  function prepareMerge(
    windowName: string,
    filter: unknown,
    old?: Subscription,
  ): Subscription['merge'] {
    const reportConflict = (path: string, why: string): void => {
      const message = `${path}: the state of "${windowName}" ${why}; use editPath, or merge: false`;
      link.report({ code: 'MERGE_CONFLICT', message, path, target: windowName });
    };
    const { rules, reducers } = parseFilter(filter);
    const targets = rules.map(({ target }) => target);
    if (targets.some(([name]) => name === reducerName))
      reportConflict(reducerName, "cannot go in the library's slice");

    for (const other of all) {
      if (other === old || !other.merge) continue;
      const overlap = findOverlap(
        [...other.merge.targets, ...targets].map((target) => ({ target })),
      );
      if (overlap)
        reportConflict(
          formatPath(overlap[1].target),
          `is merged at the same path as the state of "${other.windowName}"`,
        );
    }
    const routes = rules.filter(({ target }) => target[0] !== reducerName);
    const endless = `depends on itself through a cycle of merges, which was stopped after ${MAX_ROUNDS} rounds`;
    return {
      guard: createCycleGuard(routes, ({ target }) => reportConflict(formatPath(target), endless)),
      merger:
        old?.merge?.merger ??
        createMerger((path) =>
          reportConflict(path, 'does not fit in what is there, or its reducer drops it'),
        ),
      targets: routes.map(({ target }) => target),
      names: reducers.map(([, name]) => name),
    };
  }

  /** The record that replaces `old` after a request; `undefined` if the subscription ends. */
  function nextSubscription(
    request: RequestAction,
    old: Subscription | undefined,
  ): Subscription | undefined {
    const oldTypes = [...(old?.types ?? [])];
    switch (request.type) {
      case SUBSCRIBE_TO_ACTIONS: {
        const { windowName, types, add } = request.payload;
        return createActionSubscription(windowName, add ? [...oldTypes, ...types] : types);
      }
      case UNSUBSCRIBE_FROM_ACTIONS: {
        const { windowName, types } = request.payload;
        return createActionSubscription(
          windowName,
          types ? oldTypes.filter((type) => !types.includes(type)) : [],
        );
      }
      case SUBSCRIBE_TO_STATE: {
        const { windowName, id, merge } = request.payload;
        // Copy the filter: it is sent again whenever the publisher rejoins, and the app may have
        // mutated its own object by then.
        const filter: unknown = JSON.parse(JSON.stringify(request.payload.filter));
        const merging = merge ? prepareMerge(windowName, filter, old) : undefined;
        const { mirror, isOutdated } = old ?? {};
        return { windowName, id, status: 'waiting', filter, mirror, isOutdated, merge: merging };
      }
      case UNSUBSCRIBE_FROM_STATE:
      case GLOBAL_ACTION:
        return undefined;
    }
  }

  return {
    all,
    find,
    boundTo: (peer) => [...all].filter((each) => each.binding?.peer === peer),
    change(request) {
      const payload = request.payload as { windowName: string; id?: string };
      const key = keyOf(payload.windowName, payload.id ?? null);
      const old = byKey.get(key);
      const next = nextSubscription(request, old);
      if (old) all.delete(old);
      if (next) all.add(next);
      if (next) byKey.set(key, next);
      else byKey.delete(key);
      return { ended: old, created: next };
    },
    clear() {
      all.clear();
      byKey.clear();
    },
    list: () => [...all].map(entryOf),
  };
}

/** Whether an action asks the library to subscribe or unsubscribe. */
export function isSubscriptionRequest({ type }: { type: string }): boolean {
  return (
    type === HOOKS_CHANGED ||
    type === SUBSCRIBE_TO_ACTIONS ||
    type === UNSUBSCRIBE_FROM_ACTIONS ||
    type === SUBSCRIBE_TO_STATE ||
    type === UNSUBSCRIBE_FROM_STATE
  );
}
