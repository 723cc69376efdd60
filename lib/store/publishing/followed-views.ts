/** The state subscriptions that a publisher serves, and which feed each one follows. */
import { toPayload } from '../../errors.js';
import { truncateError } from '../../link/frames.js';
import { MAX_VIEWS } from '../../link/limits.js';
import type { ViewRequest } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import type { Exposure } from './expose-option.js';
import type { Restriction } from './restriction.js';
import { createFeed, type Feed, type Follower } from './state-feed.js';

export interface FollowedView {
  /** The key of its feed. */
  key: string;
  /** The filter, as JSON. */
  filterText: string;
  follower: Follower;
}

/** One subscriber's views. */
export interface FollowedViews {
  /** By serial. The value is `undefined` if the filter was refused. */
  all: ReadonlyMap<number, FollowedView | undefined>;
  /** Carries out a `subscribe` message. Without `ended`, `requests` is the complete list. */
  change(requests: ViewRequest[], ended: number[] | undefined): void;
  clear(): void;
  /** Present in main, if the subscriber is restricted. */
  restriction: Restriction | undefined;
}

/** @param feeds has the feeds of all subscribers, by key. */
export function createFollowedViews(
  link: Link,
  exposure: Exposure,
  feeds: Map<string, Feed>,
  peer: number,
  restriction: Restriction | undefined,
): FollowedViews {
  const views = new Map<number, FollowedView | undefined>();
  const reader = restriction?.reader;

  function change(requests: ViewRequest[], ended: number[] | undefined): void {
    // Look up the base views before removing anything, because a new view may be based on one that
    // this same request ends.
    const baseViews = requests.map(findBaseView);
    const named = new Set(requests.map(({ serial }) => serial));
    (ended ?? [...views.keys()].filter((serial) => !named.has(serial))).forEach(unfollow);
    for (const [index, request] of requests.slice(0, MAX_VIEWS).entries()) {
      // Views beyond the limit are ignored without an error. A well-behaved subscriber never
      // requests them, and reports the excess to its own app.
      if (views.size < MAX_VIEWS || views.has(request.serial)) follow(request, baseViews[index]);
    }
  }

  /** The view that a request names as similar, if this publisher still has that version of it. */
  function findBaseView({ like }: ViewRequest): Follower['baseView'] {
    const known = like && views.get(like.serial);
    return known ? feeds.get(known.key)!.viewAt(like.version) : undefined;
  }

  function follow({ serial, filter, have }: ViewRequest, baseView: Follower['baseView']): void {
    if (!Number.isInteger(serial)) throw new Error('a subscription is malformed');
    // `have` is set after messages were dropped. The subscriber may have missed a patch, a stall or
    // the refusal of its filter, so it is answered again.
    const known = views.get(serial);
    if (known && have !== undefined) feeds.get(known.key)!.recheck(known.follower, have);
    if (known || (views.has(serial) && have === undefined)) return;

    const granted = restriction ? restriction.narrow(serial, filter) : { filter };
    if (!granted) return;
    try {
      add(serial, JSON.stringify(granted.filter), baseView);
    } catch (thrown) {
      refuse(serial, thrown);
    }
  }

  function add(serial: number, filterText: string, baseView: Follower['baseView']): void {
    const key = reader ? `${reader.id} ${filterText}` : filterText;
    if (!feeds.has(key)) {
      // Compile the parsed text, not the filter. Two different filters can have the same JSON, and
      // one subscriber must not be able to change the feed that another subscriber gets.
      const filter: unknown = JSON.parse(filterText);
      const feed = createFeed(link, (countWork) =>
        reader ? exposure.compileOn(reader.view, filter, countWork) : exposure.compile(filter),
      );
      feeds.set(key, feed);
    }
    const follower: Follower = { peer, serial, status: 'new', baseView };
    feeds.get(key)!.followers.add(follower);
    views.set(serial, { key, filterText, follower });
    restriction?.meter(follower, filterText, (error) => refuseFrom(serial, error));
  }

  /** Ends this view and the later ones, before they cost more. */
  function refuseFrom(first: number, error: unknown): void {
    const serials = [...views.keys()];
    for (const serial of serials.slice(serials.indexOf(first))) {
      unfollow(serial);
      refuse(serial, error);
    }
  }

  function refuse(serial: number, thrown: unknown): void {
    if (!restriction) views.set(serial, undefined);
    const error = truncateError(toPayload(thrown, 'INVALID_FILTER'));
    link.send([peer], 'subscription', { kind: 'stalled', serial, error });
  }

  function unfollow(serial: number): void {
    const view = views.get(serial);
    views.delete(serial);
    if (!view) return;
    restriction?.release(view.follower);
    const { followers } = feeds.get(view.key)!;
    followers.delete(view.follower);
    if (followers.size === 0) feeds.delete(view.key);
  }

  return { all: views, change, clear: () => [...views.keys()].forEach(unfollow), restriction };
}
