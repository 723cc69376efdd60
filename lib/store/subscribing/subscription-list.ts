import { findOverlap, parseFilter } from '../../filter/parse.js';
import { formatPath } from '../../values/error-text.js';
import type { PlainObject } from '../../values/container-kinds.js';
import { reserved } from '../dispatching/dispatcher.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { createMerger, type Layout, type Merger } from '../merge-into-state.js';
import {
  HOOKS_CHANGED,
  isReservedType,
  SUBSCRIBE_TO_ACTIONS,
  SUBSCRIBE_TO_STATE,
  UNSUBSCRIBE_FROM_ACTIONS,
  UNSUBSCRIBE_FROM_STATE,
} from '../slice/action-types.js';
import type { Request } from '../slice/actions.js';
import type { SubscriptionState, SubscriptionStatus } from '../slice/slice-reducer.js';
import { createCycleGuard, MOST_ROUNDS, type CycleGuard } from './merge-cycles.js';

/** One subscription of this store: to a window's actions if `id` is null, else to its state. */
export interface Subscription {
  windowName: string;
  id: string | null;
  status: SubscriptionStatus;
  types?: ReadonlySet<string>;
  filter?: unknown;
  mirror?: PlainObject;
  /** Present if it merges. */
  merge?: Layout & { merger: Merger; guard: CycleGuard };
  /** A serial from when it was asked for, unless it is as old as its store. */
  since?: number;
  isOfHook?: boolean;
  /** Set while it is past the limit on their number. */
  isSurplus?: boolean;
  /** Present once a publisher has been found. */
  bond?: Bond;
  /** What `entryOf` last gave. */
  entry?: SubscriptionState;
}

/** A subscription's tie to one store of one page load. A new bond starts with a snapshot. */
export interface Bond {
  peer: number;
  /** Changes when either side's page load or store does. */
  key: string;
  serial: number;
  view: ViewState;
  /** Until its first snapshot: another bond's mirror, of which that snapshot may be a patch. */
  like?: { serial: number; version: number; mirror: unknown };
}

/** Where a bond stands with its publisher's view. */
export type ViewState =
  /** It has asked, or the publisher has stalled. A snapshot ends this. */
  | { is: 'awaited' }
  | { is: 'held'; version: number }
  /** A message could not be applied. It asks again when the publisher next has news. */
  | { is: 'broken' };

export const versionOf = ({ bond }: Subscription): number | undefined =>
  bond?.view.is === 'held' ? bond.view.version : undefined;

/** A subscription as the library's slice lists it: the same object, until it has changed. */
export function entryOf(subscription: Subscription): SubscriptionState {
  const { windowName, id, status, mirror, entry } = subscription;
  if (entry?.status === status && entry.mirror === mirror) return entry;
  return (subscription.entry = { windowName, id, status, mirror });
}

/** What this store has subscribed to. */
export interface SubscriptionList {
  all: ReadonlySet<Subscription>;
  find(windowName: string, id: string | null): Subscription | undefined;
  bondedTo(peer: number): Subscription[];
  change(request: Request): { ended?: Subscription; made?: Subscription };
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

  function withTypes(windowName: string, types: string[]): Subscription | undefined {
    for (const { code, message } of types.filter(isReservedType).map(reserved)) {
      link.report({ code, message, target: windowName });
    }
    const allowed = new Set(types.filter((type) => !isReservedType(type)));
    return allowed.size > 0
      ? { windowName, id: null, status: 'waiting', types: allowed }
      : undefined;
  }

  function mergeOf(windowName: string, filter: unknown, old?: Subscription): Subscription['merge'] {
    const conflict = (path: string, why: string): void => {
      const message = `${path}: the state of "${windowName}" ${why}; use editPath, or merge: false`;
      link.report({ code: 'MERGE_CONFLICT', message, path, target: windowName });
    };
    const { rules, reducers } = parseFilter(filter);
    const targets = rules.map(({ target }) => target);
    if (targets.some(([name]) => name === reducerName))
      conflict(reducerName, "cannot go in the library's slice");

    for (const other of all) {
      if (other === old || !other.merge) continue;
      const overlap = findOverlap(
        [...other.merge.targets, ...targets].map((target) => ({ target })),
      );
      if (overlap)
        conflict(formatPath(overlap[1].target), `goes where that of "${other.windowName}" does`);
    }
    const routes = rules.filter(({ target }) => target[0] !== reducerName);
    const endless = `depends on itself through a cycle of merges, which was stopped after ${MOST_ROUNDS} rounds`;
    return {
      guard: createCycleGuard(routes, ({ target }) => conflict(formatPath(target), endless)),
      merger:
        old?.merge?.merger ??
        createMerger((path) =>
          conflict(path, 'does not fit in what is there, or its reducer drops it'),
        ),
      targets: routes.map(({ target }) => target),
      names: reducers.map(([, name]) => name),
    };
  }

  function successor(request: Request, old: Subscription | undefined): Subscription | undefined {
    const oldTypes = [...(old?.types ?? [])];
    switch (request.type) {
      case SUBSCRIBE_TO_ACTIONS: {
        const { windowName, types, add } = request.payload;
        return withTypes(windowName, add ? [...oldTypes, ...types] : types);
      }
      case UNSUBSCRIBE_FROM_ACTIONS: {
        const { windowName, types } = request.payload;
        return withTypes(windowName, types ? oldTypes.filter((type) => !types.includes(type)) : []);
      }
      case SUBSCRIBE_TO_STATE: {
        const { windowName, id, merge } = request.payload;
        // A copy, since it is sent again whenever the publisher comes back.
        const filter: unknown = JSON.parse(JSON.stringify(request.payload.filter));
        const merging = merge ? mergeOf(windowName, filter, old) : undefined;
        return { windowName, id, status: 'waiting', filter, mirror: old?.mirror, merge: merging };
      }
      default:
        return undefined;
    }
  }

  return {
    all,
    find,
    bondedTo: (peer) => [...all].filter(({ bond }) => bond?.peer === peer),
    change(request) {
      const payload = request.payload as { windowName: string; id?: string };
      const key = keyOf(payload.windowName, payload.id ?? null);
      const old = byKey.get(key);
      const next = successor(request, old);
      if (old) all.delete(old);
      if (next) all.add(next);
      if (next) byKey.set(key, next);
      else byKey.delete(key);
      return { ended: old, made: next };
    },
    clear() {
      all.clear();
      byKey.clear();
    },
    list: () => [...all].map(entryOf),
  };
}

export function isSubscriptionRequest({ type }: { type: string }): boolean {
  return (
    type === HOOKS_CHANGED ||
    type === SUBSCRIBE_TO_ACTIONS ||
    type === UNSUBSCRIBE_FROM_ACTIONS ||
    type === SUBSCRIBE_TO_STATE ||
    type === UNSUBSCRIBE_FROM_STATE
  );
}
