import { toPayload } from '../../errors.js';
import { embed } from '../../link/message-encoding.js';
import { handleEach } from '../../link/inbox.js';
import { MAX_VIEWS } from '../../link/limits.js';
import type {
  Cause,
  Inspection,
  Sender,
  SubscriptionMessage,
  Provenance,
  ViewRequest,
  WireAction,
} from '../../link/protocol.js';
import type { LinkHandlers } from '../../link/types.js';
import { ARRAY, expect, TEXTS } from '../../values/check-arguments.js';
import { encodeAction } from '../dispatching/encode-action.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isReservedType } from '../slice/action-types.js';
import type { Exposure } from './expose-option.js';
import { createFeed, type Feed, type Follower, type Moment } from './state-feed.js';

/** Serves other windows' subscriptions to this store. */
export interface Publisher {
  handlers: LinkHandlers;
  /** It has a `trail` if a merge made it. Patches go out when the tick ends. */
  noteState(state: unknown, trail?: Provenance): void;
  isSubscribedTo(type: string): boolean;
  /**
   * @param text is the action as it was dispatched, if it was encoded before the reducer ran.
   * @param batch holds the action. Those that get the batch do not get the action a second time.
   */
  forward(
    action: WireAction,
    text: string | undefined,
    syncId: number | undefined,
    batch?: WireAction,
  ): void;
  /** The top-level keys that subscribers' filters name. */
  followedSlices(): string[];
  findWithheld(): Inspection['withheld'];
  reset(): void;
}

type Wish = Extract<SubscriptionMessage, { kind: 'subscribe' }>;

interface Subscriber {
  /** The serial of the store that asked. */
  store: number;
  types: string[];
  /** By serial. A view whose filter was refused has no follower. */
  views: Map<number, { key: string; follower: Follower } | undefined>;
}

const isSameTrail = (a: Provenance | undefined, b: Provenance | undefined): boolean =>
  a === b || JSON.stringify(a) === JSON.stringify(b);

export function createPublisher(
  { link, getState }: StoreContext,
  exposure: Exposure,
  onSubscribed?: () => void,
): Publisher {
  const subscribers = new Map<number, Subscriber>();
  const feeds = new Map<string, Feed>();
  let audiences = new Map<string, number[]>();
  /** The states to publish: one for each run of changes that have the same cause. */
  let changes: { state: unknown; trail: Provenance | undefined; steps: Moment[] }[] = [];

  const storeOf = (id: number): number | undefined =>
    link.peers.find((peer) => peer.id === id)?.store?.serial;

  function subscribe(from: Sender, { types, views, ended }: Wish): void {
    expect(types, 'types', TEXTS, 'INVALID_MESSAGE');
    expect(views, 'views', ARRAY, 'INVALID_MESSAGE');
    expect(ended ?? [], 'ended', ARRAY, 'INVALID_MESSAGE');
    const store = storeOf(from.id);
    if (store === undefined) return;

    const subscriber: Subscriber = subscribers.get(from.id) ?? {
      store,
      types: [],
      views: new Map(),
    };
    subscribers.set(from.id, subscriber);
    const known = new Set(subscriber.types);
    subscriber.types = types;
    listAudiences();
    if (types.length > 0) {
      const withheld = types.filter((type) => !known.has(type) && !exposure.allowsType(type));
      link.send([from.id], 'subscription', { kind: 'subscribed', types, withheld });
    }

    // First, since a view that is ending may be the one that a new view is like.
    const starts = views.map((request) => startOf(subscriber, request));
    const named = new Set(views.map(({ serial }) => serial));
    const unwanted = ended ?? [...subscriber.views.keys()].filter((serial) => !named.has(serial));
    for (const serial of unwanted) unfollow(subscriber, serial);
    for (const [index, request] of views.entries()) {
      // A subscriber keeps to the limit by itself, and reports what is past it.
      const fits = subscriber.views.size < MAX_VIEWS || subscriber.views.has(request.serial);
      if (fits) follow(from.id, subscriber, request, starts[index]);
    }
    if (types.length + subscriber.views.size === 0) subscribers.delete(from.id);
    noteState(getState());
    onSubscribed?.();
  }

  function startOf({ views }: Subscriber, { like }: ViewRequest): Follower['start'] {
    const known = like && views.get(like.serial);
    return known ? feeds.get(known.key)!.viewAt(like.version) : undefined;
  }

  function follow(
    peer: number,
    { views }: Subscriber,
    { serial, filter, have }: ViewRequest,
    start: Follower['start'],
  ): void {
    if (!Number.isInteger(serial)) throw new Error('a subscription is malformed');
    // After a gap, the subscriber may have missed a patch, a stall, or the refusal of its filter.
    const known = views.get(serial);
    if (known && have !== undefined) feeds.get(known.key)!.recheck(known.follower, have);
    if (known || (views.has(serial) && have === undefined)) return;
    try {
      // Made from the key alone, so that no subscriber's filter can pass for another's.
      const key = JSON.stringify(filter);
      if (!feeds.has(key)) feeds.set(key, createFeed(link, exposure.compile(JSON.parse(key))));
      const follower: Follower = { peer, serial, status: 'new', start };
      feeds.get(key)!.followers.add(follower);
      views.set(serial, { key, follower });
    } catch (thrown) {
      views.set(serial, undefined);
      const error = toPayload(thrown, 'INVALID_FILTER');
      link.send([peer], 'subscription', { kind: 'stalled', serial, error });
    }
  }

  function unfollow({ views }: Subscriber, serial: number): void {
    const view = views.get(serial);
    views.delete(serial);
    if (!view) return;
    const { followers } = feeds.get(view.key)!;
    followers.delete(view.follower);
    if (followers.size === 0) feeds.delete(view.key);
  }

  function dropSubscribers(isGone: (id: number, subscriber: Subscriber) => boolean): void {
    for (const [id, subscriber] of subscribers) {
      if (!isGone(id, subscriber)) continue;
      for (const serial of subscriber.views.keys()) unfollow(subscriber, serial);
      subscribers.delete(id);
    }
    listAudiences();
  }

  function listAudiences(): void {
    audiences = new Map();
    for (const [id, { types }] of subscribers) {
      for (const type of new Set(types)) {
        if (isReservedType(type) || !exposure.allowsType(type)) continue;
        audiences.set(type, [...(audiences.get(type) ?? []), id]);
      }
    }
  }

  function noteState(state: unknown, trail?: Provenance): void {
    if (feeds.size === 0) return;
    const last = changes.at(-1);
    if (last && isSameTrail(last.trail, trail)) last.state = state;
    else changes.push({ state, trail, steps: [] });
    const { epoch, cause } = link.trace;
    if (epoch !== undefined) noteStep(changes.at(-1)!.steps, state, cause);
    link.scheduleFlush();
  }

  /** Of a run of steps that are not recorded one by one, only the last state is kept. */
  function noteStep(steps: Moment[], state: unknown, cause: Cause | undefined): void {
    const step = typeof cause === 'number' ? cause : undefined;
    if (step === undefined && steps.at(-1)?.step === undefined) steps.pop();
    steps.push({ state, step });
  }

  function findWithheld(): Inspection['withheld'] {
    return [...subscribers].flatMap(([id, { types, views }]) => {
      const subscriber = link.peers.find((peer) => peer.id === id)?.name ?? '';
      const parts = types.filter((type) => !exposure.allowsType(type));
      const ofViews = [...views].flatMap(([serial, view]) =>
        view ? { subscriber, serial, ...exposure.hiddenFrom(view.key, getState()) } : [],
      );
      const ofActions = { subscriber, parts, isAll: parts.length === types.length };
      return [ofActions, ...ofViews].filter((each) => each.parts.length > 0);
    });
  }

  /** Runs before a flush, so that every message finds the mirror as new as it is, or newer. */
  function publish(): void {
    if (changes.length === 0) return;
    const toPublish = changes;
    changes = [];
    for (const { state, trail, steps } of toPublish)
      feeds.forEach((feed) => feed.update(state, trail, steps));
    feeds.forEach((feed) => feed.catchUp());
  }

  return {
    handlers: {
      subscription: {
        receive: (messages, from) =>
          handleEach(link, messages, from, (message) => {
            if (message.kind === 'subscribe') subscribe(from, message);
          }),
        returned: (_, error) => link.report(error),
      },
      peersChanged: () => dropSubscribers((id, { store }) => storeOf(id) !== store),
      beforeFlush: publish,
    },
    noteState,
    findWithheld,
    isSubscribedTo: (type) => audiences.size > 0 && audiences.has(type),
    followedSlices: () =>
      [...feeds.keys()].flatMap((filter) => Object.keys(JSON.parse(filter) as object)),
    forward(action, early, syncId, batch) {
      let audience = audiences.size > 0 ? audiences.get(action.type) : undefined;
      if (batch) audience = audience?.filter((id) => !audiences.get(batch.type)?.includes(id));
      if (!audience?.length) return;
      const text = early ?? encodeAction(link, action);
      if (text === undefined) return;
      const message = {
        kind: 'action',
        syncId,
        inBatch: batch && true,
        isRelayed: deliveryOf(batch ?? action) && true,
      };
      link.post(audience, 'subscription', embed(message, 'action', text), true);
    },
    reset() {
      dropSubscribers(() => true);
      changes = [];
    },
  };
}
