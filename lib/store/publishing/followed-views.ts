/** The state subscriptions that a publisher serves: which feed each one follows, and what it may read. */
import { toPayload } from '../../errors.js';
import type { View } from '../../filter/compile.js';
import { isSwitchedOff } from '../../filter/parse.js';
import { truncateError } from '../../link/frames.js';
import { MAX_VIEWS } from '../../link/limits.js';
import { readDenial, type Permissions } from '../../link/permissions.js';
import type { Sender, ViewRequest } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { createWorkAllowance, PARSING_WORK, tooMuchWork } from '../../link/work-allowance.js';
import { isPlainObject, type PlainObject } from '../../values/container-kinds.js';
import { nextSerial } from '../../values/next-serial.js';
import type { Exposure } from './expose-option.js';
import { createFeed, type Feed, type Follower } from './state-feed.js';

export interface FollowedView {
  /** The key of its feed. */
  key: string;
  /** The filter, as JSON. */
  filterText: string;
  follower: Follower;
  /** The most work that one snapshot or patch of this view has taken. */
  work: number;
}

/** One subscriber's views. */
export interface FollowedViews {
  /** By serial. The value is `undefined` if the filter was refused. */
  all: ReadonlyMap<number, FollowedView | undefined>;
  /** Carries out a `subscribe` message. Without `ended`, `requests` is the complete list. */
  change(requests: ViewRequest[], ended: number[] | undefined): void;
  clear(): void;
  /** Present in main, if the subscriber is restricted. */
  reader: Reader | undefined;
}

/** A `read` permission, compiled. Subscribers with equal permissions share one, and so share feeds. */
export interface Reader {
  id: number;
  text: string;
  slices: ReadonlySet<string>;
  view: View;
}

export function createReader(
  exposure: Exposure,
  { read = {} }: Permissions,
  inUse: Reader[],
): Reader {
  const text = JSON.stringify(read);
  const slices = new Set(Object.keys(read).filter((name) => !isSwitchedOff(read[name])));
  const equal = inUse.find((reader) => reader.text === text);
  return equal ?? { id: nextSerial(), text, slices, view: exposure.compile(read) };
}

/** @param feeds has the feeds of all subscribers, by key. */
export function createFollowedViews(
  link: Link,
  exposure: Exposure,
  feeds: Map<string, Feed>,
  subscriber: Sender,
  reader: Reader | undefined,
): FollowedViews {
  const peer = subscriber.id;
  const views = new Map<number, FollowedView | undefined>();
  const allowance = reader && createWorkAllowance();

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

    const granted = reader && isPlainObject(filter) ? readablePart(serial, filter, reader) : filter;
    if (reader && isPlainObject(granted) && Object.keys(granted).length === 0) {
      // Nothing in this view can ever change, so main answers once and keeps nothing.
      return link.send([peer], 'subscription', { kind: 'snapshot', serial, version: 0, view: {} });
    }
    try {
      add(serial, JSON.stringify(granted), baseView);
    } catch (thrown) {
      refuse(serial, thrown);
    }
  }

  /** Leaves out the rules for the slices that the subscriber may not read, and tells it so. */
  function readablePart(serial: number, filter: PlainObject, { slices }: Reader): PlainObject {
    const rules = Object.entries(filter).filter(([, rule]) => !isSwitchedOff(rule));
    const denied = rules.map(([name]) => name).filter((name) => !slices.has(name));
    if (denied.length > 0) {
      const error = toPayload(readDenial(denied), 'NOT_ALLOWED');
      link.send([peer], 'subscription', { kind: 'denied', serial, error });
    }
    return Object.fromEntries(rules.filter(([name]) => slices.has(name)));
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
    const view = { key, filterText, follower, work: 0 };
    feeds.get(key)!.followers.add(follower);
    views.set(serial, view);
    if (!allowance) return;
    follower.charge = (work, size, wasAsked) => {
      if (wasAsked) link.chargeFor(subscriber, work, size);
      charge(view, work, size);
    };
    follower.charge(filterText.length * PARSING_WORK, 0, true);
  }

  /** Once the allowance is used up, this view and the later ones end, before they cost more. */
  function charge(view: FollowedView, work: number, size: number): void {
    if (views.get(view.follower.serial) !== view) return;
    const increase = Math.max(0, work - view.work);
    view.work += increase;
    allowance!.add(increase, size);
    if (!allowance!.isExceeded()) return;
    const serials = [...views.keys()];
    const error = tooMuchWork();
    for (const serial of serials.slice(serials.indexOf(view.follower.serial))) {
      unfollow(serial);
      refuse(serial, error);
    }
  }

  function refuse(serial: number, thrown: unknown): void {
    if (!reader) views.set(serial, undefined);
    const error = truncateError(toPayload(thrown, 'INVALID_FILTER'));
    link.send([peer], 'subscription', { kind: 'stalled', serial, error });
  }

  function unfollow(serial: number): void {
    const view = views.get(serial);
    views.delete(serial);
    if (!view) return;
    allowance?.remove(view.work);
    const { followers } = feeds.get(view.key)!;
    followers.delete(view.follower);
    if (followers.size === 0) feeds.delete(view.key);
  }

  return { all: views, change, clear: () => [...views.keys()].forEach(unfollow), reader };
}
