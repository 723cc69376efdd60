/**
 * The publishing side of a store: it serves other stores' subscriptions (`../subscribing`).
 *
 * - This file keeps the list of subscribers, and collects state changes until the link flushes.
 * - `action-forwarder.ts` sends them the actions that they subscribe to.
 * - `state-feed.ts` turns those changes into snapshots and patches, once for each distinct filter.
 * - `expose-option.ts` limits what subscribers may see.
 */
import { toPayload, type CommError } from '../../errors.js';
import { handleEach } from '../../link/inbox.js';
import { MAX_VIEWS } from '../../link/limits.js';
import type {
  Cause,
  Inspection,
  Sender,
  SubscriptionMessage,
  Provenance,
  ViewRequest,
} from '../../link/protocol.js';
import type { LinkHandlers } from '../../link/types.js';
import { ignoreUnknownKind } from '../../link/unknown-kind.js';
import { ARRAY, expect, TEXTS } from '../../values/check-arguments.js';
import type { StoreContext } from '../dispatching/store-context.js';
import {
  createActionForwarder,
  mayHear,
  type ActionForwarder,
  type ActionSubscriber,
} from './action-forwarder.js';
import type { Exposure } from './expose-option.js';
import { createFeed, type Feed, type Follower, type RecordedState } from './state-feed.js';
import { unreadableSlices } from '../../filter/shape.js';
import { checkRequester, denial, readDenial } from '../../link/permissions.js';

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
  /**
   * The state subscriptions by serial. `filterText` is the filter as JSON, and `key` is the key of its
   * feed. The value is `undefined` if the filter was refused.
   */
  views: Map<number, { key: string; filterText: string; follower: Follower } | undefined>;
}

const isSameProvenance = (a: Provenance | undefined, b: Provenance | undefined): boolean =>
  a === b || JSON.stringify(a) === JSON.stringify(b);

const filterTextsOf = ({ views }: RemoteSubscriber): string[] =>
  [...views.values()].flatMap((view) => view?.filterText ?? []);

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

  function subscribe(from: Sender, { types, views, ended }: SubscriptionRequest): void {
    expect(types, 'types', TEXTS, 'INVALID_MESSAGE');
    expect(views, 'views', ARRAY, 'INVALID_MESSAGE');
    expect(ended ?? [], 'ended', ARRAY, 'INVALID_MESSAGE');
    const store = storeOf(from.id);
    if (store === undefined) return;
    const denied = checkRequester(from);
    if (denied) return link.sendBack(from, 'subscription', [], toPayload(denied, 'NOT_ALLOWED'));

    const subscriber: RemoteSubscriber = subscribers.get(from.id) ?? {
      store,
      isRestricted: !!from.isRestricted,
      permissions: link.permissionsOf(from),
      types: [],
      views: new Map(),
    };
    subscribers.set(from.id, subscriber);
    const known = new Set(subscriber.types);
    subscriber.types = types;
    forwarder.reindex();
    if (types.length > 0) {
      const added = types.filter((type) => !known.has(type));
      const forbidden = added.filter((type) => !mayHear(subscriber, type));
      if (forbidden.length > 0)
        deny(from.id, denial('actionTypes', `subscribe to ${forbidden.join(', ')}`));
      const withheld = added.filter(
        (type) => mayHear(subscriber, type) && !exposure.allowsType(type),
      );
      link.send([from.id], 'subscription', { kind: 'subscribed', types, withheld });
    }

    // Look up the base views before removing anything, because a new view may be based on one that
    // this same request ends.
    const baseViews = views.map((request) => findBaseView(subscriber, request));
    const named = new Set(views.map(({ serial }) => serial));
    // A request without `ended` is a complete list, so every view that it leaves out has ended.
    const unwanted = ended ?? [...subscriber.views.keys()].filter((serial) => !named.has(serial));
    for (const serial of unwanted) unfollow(subscriber, serial);
    for (const [index, request] of views.entries()) {
      // Views beyond the limit are ignored without an error. A well-behaved subscriber never
      // requests them, and reports the excess to its own app.
      const fits = subscriber.views.size < MAX_VIEWS || subscriber.views.has(request.serial);
      if (fits) follow(from.id, subscriber, request, baseViews[index]);
    }
    if (types.length + subscriber.views.size === 0) subscribers.delete(from.id);
    stateChanged(getState());
    onSubscribed?.();
  }

  function deny(peer: number, error: CommError): void {
    link.send([peer], 'subscription', { kind: 'denied', error: toPayload(error, 'NOT_ALLOWED') });
  }

  /** The view that a request names as similar, if this publisher still has that version of it. */
  function findBaseView({ views }: RemoteSubscriber, { like }: ViewRequest): Follower['baseView'] {
    const known = like && views.get(like.serial);
    return known ? feeds.get(known.key)!.viewAt(like.version) : undefined;
  }

  function follow(
    peer: number,
    { views, permissions }: RemoteSubscriber,
    { serial, filter, have }: ViewRequest,
    baseView: Follower['baseView'],
  ): void {
    if (!Number.isInteger(serial)) throw new Error('a subscription is malformed');
    // `have` is set after messages were dropped. The subscriber may have missed a patch, a stall or
    // the refusal of its filter, so it is answered again.
    const known = views.get(serial);
    if (known && have !== undefined) feeds.get(known.key)!.recheck(known.follower, have);
    if (known || (views.has(serial) && have === undefined)) return;
    try {
      // Compile the parsed text, not `filter`. Two different filters can have the same JSON, and one
      // subscriber must not be able to change the feed that another subscriber gets.
      const filterText = JSON.stringify(filter);
      const read = permissions && (permissions.read ?? {});
      const key = read ? filterText + JSON.stringify(read) : filterText;
      if (!feeds.has(key)) {
        feeds.set(key, createFeed(link, exposure.compile(JSON.parse(filterText), read)));
      }
      const unreadable = read ? unreadableSlices(JSON.parse(filterText), read) : [];
      if (unreadable.length > 0) deny(peer, readDenial(unreadable));
      const follower: Follower = { peer, serial, status: 'new', baseView };
      feeds.get(key)!.followers.add(follower);
      views.set(serial, { key, filterText, follower });
    } catch (thrown) {
      views.set(serial, undefined);
      const error = toPayload(thrown, 'INVALID_FILTER');
      link.send([peer], 'subscription', { kind: 'stalled', serial, error });
    }
  }

  function unfollow({ views }: RemoteSubscriber, serial: number): void {
    const view = views.get(serial);
    views.delete(serial);
    if (!view) return;
    const { followers } = feeds.get(view.key)!;
    followers.delete(view.follower);
    if (followers.size === 0) feeds.delete(view.key);
  }

  function dropSubscribers(isGone: (id: number, subscriber: RemoteSubscriber) => boolean): void {
    for (const [id, subscriber] of subscribers) {
      if (!isGone(id, subscriber)) continue;
      for (const serial of subscriber.views.keys()) unfollow(subscriber, serial);
      subscribers.delete(id);
    }
    forwarder.reindex();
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
      const ofViews = [...views].flatMap(([serial, view]) =>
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
      peersChanged: () => dropSubscribers((id, { store }) => storeOf(id) !== store),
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
