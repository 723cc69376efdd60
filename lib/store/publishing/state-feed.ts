/**
 * A feed publishes one filter's view of the store to all subscriptions that use that filter. The
 * view is computed, diffed and encoded once, however many subscriptions there are.
 */
import { toPayload, type CommErrorPayload } from '../../errors.js';
import type { View } from '../../filter/compile.js';
import { compactPatch, writeStateMessage } from '../../link/state-encoding.js';
import type { SubscriptionMessage, Provenance, Why } from '../../link/protocol.js';
import { oldValuesOf } from '../../link/tracing/old-values.js';
import type { Link } from '../../link/types.js';
import { diff } from '../../patch/diff.js';
import type { Patch } from '../../patch/format.js';
import type { PlainObject } from '../../values/container-kinds.js';
import { nextSerial } from '../../values/next-serial.js';

/** One state subscription of one peer, as its feed sees it. */
export interface Follower {
  peer: number;
  serial: number;
  /**
   * A `new` follower needs a snapshot, and a `current` one gets patches. A `stalled` one has been
   * notified that the view cannot be sent, and gets a snapshot when it can be.
   */
  status: 'new' | 'current' | 'stalled';
  /** A view that the subscriber already has. The first snapshot is sent as a patch against it. */
  baseView?: PlainObject;
  /**
   * Set for a restricted subscriber. Gets the work that each new view, snapshot or patch has taken,
   * and the length of its message. `wasAsked` is false if a change of the state caused the work.
   */
  charge?(work: number, size: number, wasAsked: boolean): void;
}

/**
 * While main records: an intermediate state of a tick, and the id of the recorded action (the
 * trace's step) that produced it.
 */
export interface RecordedState {
  state: unknown;
  step: number | undefined;
}

export interface Feed {
  followers: Set<Follower>;
  /**
   * Answers a follower that may have missed messages, and whose mirror is at version `have`. If
   * that is the latest version, the feed confirms it. Otherwise the follower is due a snapshot.
   */
  recheck(follower: Follower, have: number): void;
  /** The view at this version; `undefined` unless it is the latest version. */
  viewAt(version: number): PlainObject | undefined;
  /** Sends the current followers a patch, if the view of this state differs from the last. */
  update(state: unknown, provenance: Provenance | undefined, steps: RecordedState[]): void;
  /**
   * Sends a snapshot to each follower that is not current, or `stalled` if the view cannot be sent.
   * Call `update` first.
   */
  sendSnapshots(): void;
}

/** @param compile gets the function with which the filter reports its work. */
export function createFeed(
  link: Link,
  compile: (countWork: (steps: number) => void) => View,
): Feed {
  /** The filter's work, and the length of the messages, since the followers were last charged. */
  let [work, size] = [0, 0];
  const viewOf = compile((steps) => void (work += steps));
  const followers = new Set<Follower>();
  let view: PlainObject | undefined;
  /**
   * Versions are unique across the feeds of a process, so a patch's base version identifies its
   * feed.
   */
  let version = 0;
  /**
   * Set while the view cannot be sent, until the view next changes. It has an `error` for the
   * subscribers only if their filter is the cause. Other errors are reported in this process.
   */
  let stall: { error?: CommErrorPayload } | undefined;
  /** Limits reports to one for each series of failures. */
  let isFailureReported = false;

  function encode(message: SubscriptionMessage): string {
    const text = writeStateMessage('subscription', message, view, link.limits);
    size += text.length;
    isFailureReported = false;
    return text;
  }

  function fail(thrown: unknown): void {
    if (!isFailureReported)
      link.report(toPayload(thrown, 'INVALID_MESSAGE', 'cannot publish the state: '));
    isFailureReported = true;
    stall = {};
  }

  function charge(to: Iterable<Follower>): void {
    const [done, sent] = [work + size, size];
    work = size = 0;
    if (done === 0) return;
    for (const follower of to) follower.charge?.(done, sent, follower.status === 'new');
  }

  function diffFrom(before: unknown): Patch | undefined {
    const patch = diff(before, view);
    return patch && compactPatch({ patch, before, after: view }, link.limits);
  }

  /** The ids of the recorded actions that changed this view. */
  function findCauses(steps: RecordedState[]): number[] {
    let last = view;
    return steps.flatMap(({ state, step }) =>
      last === (last = viewOf(state)) ? [] : (step ?? []),
    );
  }

  function update(
    state: unknown,
    provenance: Provenance | undefined,
    steps: RecordedState[],
  ): void {
    const before = stall ? undefined : view;
    let causes: number[];
    try {
      causes = findCauses(steps);
      const next = viewOf(state);
      if (next === view) return;
      view = next;
      stall = undefined;
    } catch (thrown) {
      view = undefined;
      stall = { error: toPayload(thrown, 'INVALID_FILTER') };
      return;
    }

    const peers = new Set<number>();
    for (const follower of followers) {
      if (follower.status !== 'current') continue;
      if (before) peers.add(follower.peer);
      else follower.status = 'new';
    }
    try {
      const patch = peers.size > 0 ? diffFrom(before) : undefined;
      if (!patch && peers.size > 0) return;
      const base = version;
      version = nextSerial();
      if (!patch) return;
      const getOldValues = (): Why['was'] => oldValuesOf({ patch, before, after: view });
      const trail = provenance && { trail: provenance };
      const text = encode({ kind: 'patch', base, version, patch, ...trail });
      link.trace.withCauses(causes, getOldValues, () =>
        link.post([...peers], 'subscription', text),
      );
    } catch (thrown) {
      fail(thrown);
    }
  }

  function sendSnapshot(follower: Follower): void {
    const { peer, serial, baseView } = follower;
    try {
      const patch = baseView && diffFrom(baseView);
      const content = baseView ? patch && { patch } : { view };
      const text = encode({ kind: 'snapshot', serial, version, ...content });
      // The charge ends a subscription that is over its allowance.
      charge([follower]);
      if (!followers.has(follower)) return;
      link.postSnapshot(peer, 'subscription', text, String(serial));
      follower.status = 'current';
    } catch (thrown) {
      fail(thrown);
    }
  }

  function sendSnapshots(): void {
    for (const follower of followers) {
      if (!stall && follower.status !== 'current') sendSnapshot(follower);
      follower.baseView = undefined;
    }
    if (!stall) return;
    for (const follower of followers) {
      if (follower.status === 'stalled') continue;
      follower.status = 'stalled';
      link.send([follower.peer], 'subscription', {
        kind: 'stalled',
        serial: follower.serial,
        ...stall,
      });
    }
  }

  function recheck(follower: Follower, have: number): void {
    const { peer, serial, status } = follower;
    if (status !== 'current' || have !== version) follower.status = 'new';
    else link.send([peer], 'subscription', { kind: 'current', serial });
  }

  const viewAt: Feed['viewAt'] = (wanted) => (wanted === version && !stall ? view : undefined);

  return {
    followers,
    recheck,
    viewAt,
    update(state, provenance, steps) {
      update(state, provenance, steps);
      charge(followers);
    },
    sendSnapshots,
  };
}
