import { CommError, toPayload } from '../errors.js';
import { embed } from '../link/bodies.js';
import { handleEach } from '../link/inbox.js';
import type { Sender, ViewRequest, WireAction } from '../link/protocol.js';
import type { Plug } from '../link/types.js';
import { ARRAY, expect, TEXTS } from '../values/expect.js';
import { isReservedType } from './action-types.js';
import { encodeAction, type StoreContext } from './context.js';
import type { Exposure } from './exposure.js';
import { createFeed, type Feed, type Follower } from './feed.js';
import { stampOf } from './stamp.js';

/** Serves other windows' subscriptions to this store. */
export interface Publisher {
  plug: Plug;
  /** `via` lists the peers whose merges made this state. Patches go out when the tick ends. */
  noteState(state: unknown, via?: readonly number[]): void;
  forward(action: WireAction, syncId: number | undefined): void;
  reset(): void;
}

interface Subscriber {
  /** The serial of the store that asked. */
  store: number;
  types: string[];
  /** By serial. A view whose filter was refused has no follower. */
  views: Map<number, { key: string; follower: Follower } | undefined>;
}

const MAX_VIEWS = 1000;
const NO_PEERS: readonly number[] = [];

export function createPublisher({ link, getState }: StoreContext, exposure: Exposure): Publisher {
  const subscribers = new Map<number, Subscriber>();
  const feeds = new Map<string, Feed>();
  let audiences = new Map<string, number[]>();
  /** The states to publish: one for each run of changes that have the same cause. */
  let changes: { state: unknown; via: readonly number[] }[] = [];

  const storeOf = (id: number): number | undefined =>
    link.peers.find((peer) => peer.id === id)?.store?.serial;

  function subscribe(from: Sender, types: string[], views: ViewRequest[]): void {
    expect(types, 'types', TEXTS, 'INVALID_MESSAGE');
    expect(views, 'views', ARRAY, 'INVALID_MESSAGE');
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

    const wanted = new Set(views.map(({ serial }) => serial));
    for (const serial of subscriber.views.keys())
      if (!wanted.has(serial)) unfollow(subscriber, serial);
    for (const request of views.slice(0, 2 * MAX_VIEWS)) follow(from.id, subscriber, request);
    if (types.length + views.length === 0) subscribers.delete(from.id);
    noteState(getState());
  }

  function follow(
    peer: number,
    { views }: Subscriber,
    { serial, filter, have }: ViewRequest,
  ): void {
    if (!Number.isInteger(serial)) throw new Error('a subscription is malformed');
    // After a gap, the subscriber may have missed a patch, a stall, or the refusal of its filter.
    const known = views.get(serial);
    if (known && have !== undefined) feeds.get(known.key)!.recheck(known.follower, have);
    if (known || (views.has(serial) && have === undefined)) return;
    try {
      if (views.size >= MAX_VIEWS) {
        throw new CommError('LIMIT_EXCEEDED', `more than ${MAX_VIEWS} subscriptions to one window`);
      }
      // Made from the key alone, so that no subscriber's filter can pass for another's.
      const key = JSON.stringify(filter);
      if (!feeds.has(key)) feeds.set(key, createFeed(link, exposure.compile(JSON.parse(key))));
      const follower: Follower = { peer, serial, status: 'new' };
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

  function noteState(state: unknown, via = NO_PEERS): void {
    if (feeds.size === 0) return;
    const last = changes.at(-1);
    if (last && (last.via === via || String(last.via) === String(via))) last.state = state;
    else changes.push({ state, via });
    link.schedule();
  }

  /** Runs before a flush, so that every message finds the mirror as new as it is, or newer. */
  function publish(): void {
    if (changes.length === 0) return;
    const toPublish = changes;
    changes = [];
    for (const { state, via } of toPublish) feeds.forEach((feed) => feed.update(state, via));
    feeds.forEach((feed) => feed.catchUp());
  }

  return {
    plug: {
      subscription: {
        receive: (messages, from) =>
          handleEach(link, messages, from, (message) => {
            if (message.kind === 'subscribe') subscribe(from, message.types, message.views);
          }),
        returned: (_, error) => link.report(error),
      },
      peersChanged: () => dropSubscribers((id, { store }) => storeOf(id) !== store),
      beforeFlush: publish,
    },
    noteState,
    forward(action, syncId) {
      const audience = audiences.size > 0 && audiences.get(action.type);
      if (!audience || stampOf(action)?.via === 'subscription') return;
      const text = encodeAction(link, action);
      if (text === undefined) return;
      link.post(audience, 'subscription', embed({ kind: 'action', syncId }, 'action', text));
    },
    reset() {
      dropSubscribers(() => true);
      changes = [];
    },
  };
}
