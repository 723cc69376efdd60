/**
 * The publishing side of a store: it serves other stores' subscriptions (`../subscribing`).
 *
 * - This file keeps the list of subscribers, and collects state changes until the link flushes.
 * - `action-forwarder.ts` sends them the actions that they subscribe to.
 * - `followed-views.ts` has each subscriber's state subscriptions. `restriction.ts` limits those of a
 *   restricted window.
 * - `state-feed.ts` turns those changes into snapshots and patches, once for each distinct filter.
 * - `expose-option.ts` limits what subscribers may see.
 */
import { toPayload } from '../../errors.js';
import { handleEach } from '../../link/inbox.js';
import { mayRequest } from '../../link/check-requests.js';
import {
  actionTypesDenial,
  isViewChanged,
  peerDenial,
  SYNC,
  type ChangedViews,
} from '../../link/permissions.js';
import type {
  Cause,
  Inspection,
  Sender,
  SubscriptionMessage,
  Provenance,
} from '../../link/protocol.js';
import type { LinkHandlers } from '../../link/types.js';
import { ignoreUnknownKind } from '../../link/unknown-kind.js';
import { ARRAY, expect, TEXTS } from '../../values/check-arguments.js';
import { shorten } from '../../values/error-text.js';
import type { StoreContext } from '../dispatching/store-context.js';
import {
  createActionForwarder,
  type ActionForwarder,
  type ActionSubscriber,
} from './action-forwarder.js';
import type { Exposure } from './expose-option.js';
import { createFollowedViews, type FollowedViews } from './followed-views.js';
import { createRestriction } from './restriction.js';
import type { Feed, RecordedState } from './state-feed.js';

export interface Publisher extends Omit<ActionForwarder, 'reindex'> {
  handlers: LinkHandlers;
  /**
   * Call this with each new state. Pass `provenance` if a merge produced the state. The patches are
   * sent at the end of the tick.
   */
  stateChanged(state: unknown, provenance?: Provenance): void;
  /** The top-level keys that subscribers' filters name. */
  subscribedSlices(): string[];
  /** For the debugger: what each subscriber has requested but `expose` hides. */
  findWithheld(): Inspection['withheld'];
  /** Drops all subscribers and unpublished changes. */
  reset(): void;
}

type SubscriptionRequest = Extract<SubscriptionMessage, { kind: 'subscribe' }>;

interface RemoteSubscriber extends ActionSubscriber {
  /** The serial of the subscriber's store. The subscriptions end when that store does. */
  store: number;
  views: FollowedViews;
}

/** A restricted subscriber is told of at most this many action types that it may not hear. */
const MAX_DENIED_TYPES = 100;

const isSameProvenance = (a: Provenance | undefined, b: Provenance | undefined): boolean =>
  a === b || JSON.stringify(a) === JSON.stringify(b);

const filterTextsOf = ({ views }: RemoteSubscriber): string[] =>
  [...views.all.values()].flatMap((view) => view?.filterText ?? []);

export function createPublisher(
  { link, getState }: StoreContext,
  exposure: Exposure,
  onSubscribed?: () => void,
): Publisher {
  const subscribers = new Map<number, RemoteSubscriber>();
  const feeds = new Map<string, Feed>();
  const forwarder = createActionForwarder(link, exposure, subscribers);
  /**
   * The states to publish at the next flush. Consecutive changes with the same provenance are
   * collapsed into their last state, since a patch can carry only one provenance.
   */
  let changes: { state: unknown; provenance: Provenance | undefined; steps: RecordedState[] }[] =
    [];

  const storeOf = (id: number): number | undefined =>
    link.peers.find((peer) => peer.id === id)?.store?.serial;

  function receive(message: SubscriptionMessage, from: Sender): void {
    switch (message.kind) {
      case 'subscribe':
        return subscribe(from, message);
      case 'subscribed':
      case 'action':
      case 'snapshot':
      case 'patch':
      case 'current':
      case 'stalled':
      case 'denied':
        // For this store's subscriber, which handles the same topic.
        return;
      default:
        return ignoreUnknownKind(message);
    }
  }

  function subscribe(from: Sender, request: SubscriptionRequest): void {
    const { types, localTypes = [], views, ended } = request;
    expect(types, 'types', TEXTS, 'INVALID_MESSAGE');
    expect(localTypes, 'localTypes', TEXTS, 'INVALID_MESSAGE');
    expect(views, 'views', ARRAY, 'INVALID_MESSAGE');
    expect(ended ?? [], 'ended', ARRAY, 'INVALID_MESSAGE');
    const store = storeOf(from.id);
    if (store === undefined) return;
    if (!mayRequest(link, from)) {
      return link.sendBack(from, 'subscription', [], toPayload(peerDenial(), 'NOT_ALLOWED'));
    }

    const subscriber: RemoteSubscriber = subscribers.get(from.id) ?? {
      store,
      isRestricted: isRestricted(from),
      types: [],
      localTypes: new Set(),
      views: createViewsFor(from),
    };
    subscribers.set(from.id, subscriber);
    subscribeToTypes(from, subscriber, types, new Set(localTypes));
    try {
      subscriber.views.change(views, ended);
    } finally {
      if (subscriber.types.length + subscriber.views.all.size === 0) subscribers.delete(from.id);
    }
    stateChanged(getState());
    onSubscribed?.();
  }

  /** Another window learns of a peer's restriction from the list of peers. Main knows at once. */
  const isRestricted = (peer: Sender): boolean =>
    link.isRestricted(link.peers.find(({ id }) => id === peer.id) ?? peer);

  function createViewsFor(peer: Sender): FollowedViews {
    const inUse = [...subscribers.values()].flatMap(({ views }) => views.restriction?.reader ?? []);
    const restriction = link.permissionsOf(peer) && createRestriction(link, exposure, peer, inUse);
    return createFollowedViews(link, exposure, feeds, peer.id, restriction);
  }

  function mayHear(peer: Sender, type: string): boolean {
    const permissions = link.permissionsOf(peer);
    return !permissions || !!permissions.actionTypes?.includes(type);
  }

  function subscribeToTypes(
    from: Sender,
    subscriber: RemoteSubscriber,
    asked: string[],
    askedLocal: Set<string>,
  ): void {
    const known = new Set(subscriber.types);
    subscriber.types = [...new Set(asked)].filter((type) => mayHear(from, type));
    const localTypes = subscriber.types.filter((type) => askedLocal.has(type));
    subscriber.localTypes = new Set(localTypes);
    forwarder.reindex();
    if (asked.length === 0) return;

    const denied = asked.filter((type) => !mayHear(from, type));
    const types = denied.slice(0, MAX_DENIED_TYPES).map(shorten);
    if (denied.length > 0) {
      const error = toPayload(actionTypesDenial(types), 'NOT_ALLOWED');
      link.send([from.id], 'subscription', { kind: 'denied', types, error });
    }
    const withheld = subscriber.types.filter(
      (type) => !known.has(type) && !exposure.allowsType(type),
    );
    const answered = [...subscriber.types, ...types];
    link.send([from.id], 'subscription', {
      kind: 'subscribed',
      types: answered,
      withheld,
      ...(localTypes.length > 0 && { localTypes }),
    });
  }

  function dropSubscribers(isGone: (id: number, subscriber: RemoteSubscriber) => boolean): void {
    for (const [id, subscriber] of subscribers) {
      if (!isGone(id, subscriber)) continue;
      subscriber.views.clear();
      subscribers.delete(id);
    }
    forwarder.reindex();
  }

  function peersChanged(): void {
    for (const peer of link.peers) {
      const subscriber = subscribers.get(peer.id);
      if (subscriber) subscriber.isRestricted = link.isRestricted(peer);
    }
    dropSubscribers((id, { store }) => storeOf(id) !== store || !mayRequest(link, { id }));
  }

  /** Ends what the change may have taken away. A subscriber that cooperates asks for it all again. */
  function peerReauthorized(peer: Sender, changed: ChangedViews): void {
    const subscriber = subscribers.get(peer.id);
    if (!subscriber) return;
    subscriber.isRestricted = link.isRestricted(peer);
    subscriber.types = subscriber.types.filter((type) => mayHear(peer, type));
    forwarder.reindex();
    if (!isViewChanged(changed, SYNC)) return;
    subscriber.views.clear();
    subscriber.views = createViewsFor(peer);
  }

  function stateChanged(state: unknown, provenance?: Provenance): void {
    if (feeds.size === 0) return;
    const last = changes.at(-1);
    if (last && isSameProvenance(last.provenance, provenance)) last.state = state;
    else changes.push({ state, provenance, steps: [] });
    const { epoch, cause } = link.trace;
    if (epoch !== undefined) recordStep(changes.at(-1)!.steps, state, cause);
    link.scheduleFlush();
  }

  /**
   * While main records: remembers which recorded action produced a state, so that the debugger can
   * show what caused a patch. Of consecutive states with no recorded action, only the last is kept.
   */
  function recordStep(steps: RecordedState[], state: unknown, cause: Cause | undefined): void {
    const step = typeof cause === 'number' ? cause : undefined;
    if (step === undefined && steps.at(-1)?.step === undefined) steps.pop();
    steps.push({ state, step });
  }

  function findWithheld(): Inspection['withheld'] {
    return [...subscribers].flatMap(([id, { types, views }]) => {
      const subscriber = link.peers.find((peer) => peer.id === id)?.name ?? '';
      const parts = types.filter((type) => !exposure.allowsType(type));
      const ofViews = [...views.all].flatMap(([serial, view]) =>
        view ? { subscriber, serial, ...exposure.hiddenFrom(view.filterText, getState()) } : [],
      );
      const ofActions = { subscriber, parts, isAll: parts.length === types.length };
      return [ofActions, ...ofViews].filter((each) => each.parts.length > 0);
    });
  }

  /**
   * Runs just before the link flushes, and the patches go ahead of the tick's other messages. When
   * a subscriber gets one of those messages, its mirror is at least as new as the message.
   */
  function publish(): void {
    if (changes.length === 0) return;
    const toPublish = changes;
    changes = [];
    for (const { state, provenance, steps } of toPublish)
      feeds.forEach((feed) => feed.update(state, provenance, steps));
    feeds.forEach((feed) => feed.sendSnapshots());
  }

  return {
    handlers: {
      subscription: {
        receive: (messages, from) =>
          handleEach(link, messages, from, (message) => receive(message, from)),
        returned: (_, error) => link.report(error),
      },
      peersChanged,
      peerReauthorized,
      beforeFlush: publish,
    },
    stateChanged,
    findWithheld,
    isSubscribedTo: forwarder.isSubscribedTo,
    subscribedSlices: () =>
      [...new Set([...subscribers.values()].flatMap(filterTextsOf))].flatMap((text) =>
        Object.keys(JSON.parse(text) as object),
      ),
    forward: forwarder.forward,
    reset() {
      dropSubscribers(() => true);
      changes = [];
    },
  };
}
