/** Delivery: sends each parcel to its targets, holds it for absent ones, or returns it. */
import { inlineBlocks } from '../codec/json-with-binary.js';
import { toPayload, type CommErrorPayload } from '../errors.js';
import { writeEnvelope, writeRouterEnvelope } from '../link/frames.js';
import { waitingBytes } from '../link/limits.js';
import {
  actionDenial,
  denial,
  maySendActions,
  peerDenial,
  type ChangedViews,
} from '../link/permissions.js';
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';
import type { Address, Peer, Sender, Topic } from '../link/protocol.js';
import { nextSerial } from '../values/next-serial.js';
import { createHoldQueue } from './hold-queue.js';
import { applyLimits, type Rates } from './message-limits.js';
import { notifyObservers, findMember } from './notify-members.js';
import type { Parcel } from './parcel.js';
import { abridge, censor } from './returned-messages.js';
import type { RouterContext, Member } from './types.js';
import { withhold } from './withhold.js';

/** Routes the parcels of one router. */
export interface Delivery {
  route(parcel: Parcel, to: Address, rates: Rates): void;
  /** Returns a parcel to its sender, because `target` did not get it or rejected it. */
  sendBack(parcel: Parcel, target: Member | string, error: CommErrorPayload): void;
  /** Delivers the held parcels whose targets have joined with a store. */
  release(): void;
  /** Returns to their senders the parcels that were held too long; with a `reason`, all of them. */
  expire(reason?: CommErrorPayload): void;
  heldSize(): number;
}

/**
 * Each target that a restricted window may not reach costs main a copy of the parcel. So the parcel
 * comes back for only this many of them, and one more error stands for the rest.
 */
const MAX_DENIED_TARGETS = 8;

/**
 * Whether a parcel goes back to its sender when backpressure rejects it. State is not returned,
 * because the receiver requests it again once it has caught up.
 */
const IS_RETURNED_ON_OVERFLOW: Record<Topic, boolean> = {
  action: true,
  call: true,
  subscription: false,
  replica: false,
  receipt: false,
  inspect: false,
};

/**
 * Main's own states are few. But a page can make up any number of views, so a restricted page has
 * one key for all that it publishes, and one for all that it subscribes to in another store.
 */
function snapshotKeyFor({ from, topic, snapshotOf }: Parcel, to: Peer): string | undefined {
  if (snapshotOf === undefined) return undefined;
  const isTrusted = !from.isRestricted && (!to.isRestricted || topic === 'replica');
  return isTrusted ? `${from.id} ${topic} ${snapshotOf}` : `${from.id}`;
}

export function createDelivery(context: RouterContext, onDeadline: () => void): Delivery {
  const { limits, members, grants, restricted, observers } = context;
  const holdQueue = createHoldQueue(limits, onDeadline);

  const nameOf = (target: Member | string): string =>
    typeof target === 'string' ? target : target.sender.name;

  function reportParcel(
    outcome: 'sent' | 'held' | 'expired' | 'refused',
    { topic, from, body, blocks, serial, why }: Parcel,
    target: Member | string,
    error?: CommErrorPayload,
  ): void {
    if (observers.size === 0) return;
    notifyObservers(context, {
      kind: 'parcel',
      outcome,
      topic,
      from: from.name,
      to: nameOf(target),
      body,
      blocks,
      serial,
      why,
      error,
    });
  }

  /** `ALL_WINDOWS` never includes a restricted window. From one, it means main and its `peers`. */
  const getsBroadcast = ({ id, name, store, isRestricted }: Peer, from: Sender): boolean =>
    !!store &&
    id !== from.id &&
    !isRestricted &&
    (id === MAIN || restricted.mayAddress(from, name));

  /**
   * Resolves an address to members. A name that has no store yet is left as a string, to be held.
   */
  function resolveTargets(to: Address, from: Sender): Set<Member | string> {
    const targets = new Set<Member | string>();
    for (const part of to) {
      if (part === ALL_WINDOWS) {
        for (const member of to.length === 1 ? members.values() : []) {
          if (getsBroadcast(member.peer, from)) targets.add(member);
        }
      } else if (typeof part === 'string') {
        const member = findMember(context, part);
        targets.add(member?.peer.store ? member : part);
      } else if (members.has(part)) {
        targets.add(members.get(part)!);
      }
    }
    return targets;
  }

  function route(parcel: Parcel, to: Address, rates: Rates): void {
    const { from, topic } = parcel;
    const permissions = from.isRestricted && grants.permissionsOf(from);
    if (permissions) {
      to = withFewDenied(parcel, to);
      parcel.after &&= restricted.dependenciesFrom(from, parcel.after);
    }
    parcel.isBroadcast = to[0] === ALL_WINDOWS;
    const targets = resolveTargets(to, from);
    // Only the debugger and a tester get what a window sends with the topic `inspect`.
    const ownLimits = topic === 'inspect' ? undefined : permissions?.limits;
    const { passed, refused } = applyLimits(parcel, limits, ownLimits, rates);
    for (const each of refused) {
      for (const target of targets) sendBack(each.parcel, target, each.error);
    }
    if (!passed) return;
    if (context.epoch !== undefined) passed.serial = nextSerial();
    for (const target of targets) {
      if (typeof target === 'string') holdParcel(passed, target);
      else deliver(passed, target);
    }
  }

  /** Leaves out of an address the names beyond `MAX_DENIED_TARGETS` that its sender may not reach. */
  function withFewDenied(parcel: Parcel, to: Address): Address {
    if (to.length <= MAX_DENIED_TARGETS || parcel.topic !== 'action') return to;
    const ownNames = [ALL_WINDOWS, parcel.from.name, members.get(MAIN)?.peer.name];
    const isDenied = (name: string): boolean =>
      !ownNames.includes(name) && !restricted.mayAddress(parcel.from, name);
    const names = [...new Set(to as string[])];
    const excess = new Set(names.filter(isDenied).slice(MAX_DENIED_TARGETS));
    if (excess.size === 0) return names;
    const error = denial('peers', `reach that window, or ${excess.size - 1} more of the targets`);
    sendBack(parcel, [...excess][0]!, toPayload(error, 'NOT_ALLOWED'));
    return names.filter((name) => !excess.has(name));
  }

  /** @param changed is set if the parcel was queued before the member's permissions changed. */
  function deliver(sent: Parcel, member: Member, changed?: ChangedViews): void {
    const { peer, backlog } = member;
    const from = restricted.admitParcel(sent.from, peer, sent.topic);
    if (!from || (sent.isBroadcast && peer.isRestricted)) return deny(sent, member);
    // The debugger has its answer once the parcel is reported, so no store need read the parcel.
    if (sent.topic === 'inspect' && from.isRestricted && !peer.isTester) {
      return reportParcel('sent', sent, member);
    }
    // Main stops answering a window the moment that the window loses a permission.
    const mayBeOutdated = changed || (peer.isRestricted && from.id !== MAIN);
    const parcel = mayBeOutdated ? withholdFrom(peer, sent, changed ?? []) : sent;
    if (!parcel) return;

    const { topic, serial } = parcel;
    const blocks = member.takesBlocks ? parcel.blocks : undefined;
    const body = parcel.blocks && !blocks ? inlineBlocks(parcel.body, parcel.blocks) : parcel.body;
    const after =
      parcel.after && peer.isRestricted
        ? restricted.dependenciesFor(peer, parcel.after)
        : parcel.after;
    const tracked = topic === 'action' ? parcel : undefined;
    const number = tracked && backlog.nextNumber();
    const [text, longBody] = writeRouterEnvelope(
      { kind: 'deliver', topic, from, after, parcel: number, serial, blocks: blocks?.length },
      body,
    );
    const offerAgain = (views: ChangedViews): void => deliver(parcel, members.get(peer.id)!, views);
    const hasRoom = !tracked || backlog.keptSize() <= waitingBytes(limits);
    const snapshotKey = snapshotKeyFor(parcel, peer);
    if (hasRoom && backlog.offer(text, { tracked, snapshotKey, longBody, blocks, offerAgain })) {
      return changed ? undefined : reportParcel('sent', parcel, member);
    }

    const message = `it is not responding, and ${limits.backlogBytes} bytes are waiting for it already (backlogBytes)`;
    const error: CommErrorPayload = { code: 'LIMIT_EXCEEDED', message };
    if (IS_RETURNED_ON_OVERFLOW[topic]) sendBack(parcel, member, error);
    else reportParcel('refused', parcel, member, error);
  }

  function withholdFrom(peer: Peer, parcel: Parcel, changed: ChangedViews): Parcel | undefined {
    const sender = members.get(parcel.from.id)?.peer ?? parcel.from;
    const mayAskSender = restricted.mayRequest(peer, sender);
    return withhold(parcel, { permissions: grants.permissionsOf(peer), mayAskSender, changed });
  }

  /** The error is the same whether or not the target exists. */
  function deny(parcel: Parcel, target: Member | string): void {
    const isForAll = parcel.isBroadcast && typeof target !== 'string' && target.peer.isRestricted;
    const error: CommErrorPayload = isForAll
      ? { code: 'NOT_ALLOWED', message: 'it has become restricted, and so is not in ALL_WINDOWS' }
      : toPayload(peerDenial(), 'NOT_ALLOWED');
    sendBack(parcel, target, error);
  }

  function holdParcel(parcel: Parcel, name: string): void {
    if (!restricted.mayAddress(parcel.from, name)) return deny(parcel, name);
    const permissions = grants.permissionsOf(parcel.from);
    if (permissions && name === ELECTRON_PROCESS_NAME && !maySendActions(permissions)) {
      return sendBack(parcel, name, toPayload(actionDenial(permissions, 'actions'), 'NOT_ALLOWED'));
    }
    const limit = holdQueue.add(name, parcel);
    if (!limit) return reportParcel('held', parcel, name);
    const message = `it is absent, and no more than ${limits[limit]} bytes may wait (${limit})`;
    sendBack(parcel, name, { code: 'LIMIT_EXCEEDED', message });
  }

  function sendBack(parcel: Parcel, target: Member | string, reason: CommErrorPayload): void {
    const error: CommErrorPayload = { delivered: 'no', ...reason, target: nameOf(target) };
    reportParcel(error.code === 'PEER_NOT_FOUND' ? 'expired' : 'refused', parcel, target, error);

    const { topic, from } = parcel;
    if (members.has(from.id)) {
      offerReturned(parcel, target, error);
    } else if (topic === 'action' && error.delivered === 'no') {
      const message = `Global Actions from "${from.name}", which is gone, did not reach "${error.target}": ${error.message}`;
      context.onError({ ...error, message, source: from.name });
    }
  }

  function offerReturned(parcel: Parcel, target: Member | string, reason: CommErrorPayload): void {
    const { topic, from } = parcel;
    const { peer, backlog } = members.get(from.id)!;
    const by = typeof target === 'string' ? undefined : target.peer.id;
    let [error, body] = [reason, parcel.body];
    if (peer.isRestricted) {
      // The sender has addressed a Global Action by name, and so knows that name.
      const isAddressedByName = typeof target === 'string' || topic === 'action';
      error = censor(reason, isAddressedByName || restricted.maySee(peer, target.sender));
      body = abridge(body);
    }
    const kept = { topic, from, body };
    const offerAgain = (): void => offerReturned(kept, target, error);
    backlog.offer(writeEnvelope({ kind: 'returned', topic, by, error }, body), { offerAgain });
  }

  return {
    route,
    sendBack,
    release() {
      let last: [Parcel, Member] | undefined;
      for (const { name, parcel } of holdQueue.remove(
        ({ name }) => !!findMember(context, name)?.peer.store,
      )) {
        const member = findMember(context, name)!;
        // Main answers to its store's name and to `ELECTRON_PROCESS_NAME`. A parcel that was held
        // for both names must be delivered only once.
        if (last?.[0] !== parcel || last[1] !== member) deliver(parcel, member);
        last = [parcel, member];
      }
    },
    expire(reason) {
      const now = performance.now();
      for (const { name, parcel } of holdQueue.remove(
        ({ deadline }) => !!reason || deadline <= now,
      )) {
        const what = findMember(context, name)
          ? 'it has had no store with a running ElectronReduxCommSaga for'
          : 'no window of that name joined within';
        const message = `${what} ${limits.holdMs} ms (holdMs)`;
        sendBack(parcel, name, reason ?? { code: 'PEER_NOT_FOUND', message });
      }
    },
    heldSize: holdQueue.size,
  };
}
