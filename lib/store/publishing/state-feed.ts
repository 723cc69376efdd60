import { toPayload, type CommErrorPayload } from '../../errors.js';
import type { View } from '../../filter/compile.js';
import { writeStateMessage } from '../../link/message-encoding.js';
import type { SubscriptionMessage, Provenance } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { diffForWire } from '../../patch/compact-for-sending.js';
import type { PlainObject } from '../../values/container-kinds.js';
import { nextSerial } from '../../values/next-serial.js';

/** One state subscription of one peer. */
export interface Follower {
  peer: number;
  serial: number;
  status: 'new' | 'current' | 'stalled';
  /** A view that it has already, from which its first snapshot can be made. */
  start?: PlainObject;
}

/** While main records: a state on the way to the one that is published, and the step that made it. */
export interface Moment {
  state: unknown;
  step: number | undefined;
}

/** One filter's view of a store, and all who follow it. It is filtered, diffed and encoded once. */
export interface Feed {
  followers: Set<Follower>;
  /** Starts afresh with a follower, unless it is current and has the latest version. */
  recheck(follower: Follower, have: number): void;
  /** `undefined` unless that version is the latest. */
  viewAt(version: number): PlainObject | undefined;
  /** Sends the current followers a patch, if the view of this state differs from the last. */
  update(state: unknown, trail: Provenance | undefined, steps: Moment[]): void;
  /** Sends the other followers a snapshot. Call `update` first. */
  catchUp(): void;
}

export function createFeed(link: Link, viewOf: View): Feed {
  const followers = new Set<Follower>();
  let view: PlainObject | undefined;
  /** No two feeds use the same number, so a patch need not say which it is of. */
  let version = 0;
  /** Why the view cannot be sent, until it changes. Only a filter's own fault is told to others. */
  let fault: { error?: CommErrorPayload } | undefined;
  let hasReported = false;

  function send(to: number[], message: SubscriptionMessage): boolean {
    try {
      link.post(to, 'subscription', writeStateMessage('subscription', message, view, link.limits));
      hasReported = false;
      return true;
    } catch (thrown) {
      fail(thrown);
      return false;
    }
  }

  function fail(thrown: unknown): void {
    if (!hasReported)
      link.report(toPayload(thrown, 'INVALID_MESSAGE', 'cannot publish the state: '));
    hasReported = true;
    fault = {};
  }

  /** The steps that changed this view. */
  function findCauses(steps: Moment[]): number[] {
    let last = view;
    return steps.flatMap(({ state, step }) =>
      last === (last = viewOf(state)) ? [] : (step ?? []),
    );
  }

  function update(state: unknown, trail: Provenance | undefined, steps: Moment[]): void {
    const before = fault ? undefined : view;
    let causes: number[];
    try {
      causes = findCauses(steps);
      const next = viewOf(state);
      if (next === view) return;
      view = next;
      fault = undefined;
    } catch (thrown) {
      view = undefined;
      fault = { error: toPayload(thrown, 'INVALID_FILTER') };
      return;
    }

    const peers = new Set<number>();
    for (const follower of followers) {
      if (follower.status !== 'current') continue;
      if (before) peers.add(follower.peer);
      else follower.status = 'new';
    }
    try {
      const patch = peers.size > 0 ? diffForWire(before, view) : undefined;
      if (!patch && peers.size > 0) return;
      const base = version;
      version = nextSerial();
      if (!patch) return;
      link.trace.explaining(causes, { patch, before, after: view }, () =>
        send([...peers], { kind: 'patch', base, version, patch, ...(trail && { trail }) }),
      );
    } catch (thrown) {
      fail(thrown);
    }
  }

  function sendSnapshot(follower: Follower): void {
    const { peer, serial, start } = follower;
    try {
      const patch = start && diffForWire(start, view);
      const content = start ? patch && { patch } : { view };
      if (send([peer], { kind: 'snapshot', serial, version, ...content }))
        follower.status = 'current';
    } catch (thrown) {
      fail(thrown);
    }
  }

  function catchUp(): void {
    for (const follower of followers) {
      if (!fault && follower.status !== 'current') sendSnapshot(follower);
      follower.start = undefined;
    }
    if (!fault) return;
    for (const follower of followers) {
      if (follower.status === 'stalled') continue;
      follower.status = 'stalled';
      link.send([follower.peer], 'subscription', {
        kind: 'stalled',
        serial: follower.serial,
        ...fault,
      });
    }
  }

  function recheck(follower: Follower, have: number): void {
    const { peer, serial, status } = follower;
    if (status !== 'current' || have !== version) follower.status = 'new';
    else link.send([peer], 'subscription', { kind: 'current', serial });
  }

  const viewAt: Feed['viewAt'] = (wanted) => (wanted === version && !fault ? view : undefined);

  return { followers, recheck, viewAt, update, catchUp };
}
