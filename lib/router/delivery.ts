/** Delivery: sends each parcel to its targets, holds it for absent ones, or returns it. */
import { toPayload, type CommErrorPayload } from '../errors.js';
import { tooLarge } from '../link/message-encoding.js';
import { joinMessages, splitMessages, writeRouterEnvelope } from '../link/frames.js';
import { MiB, waitingBytes } from '../link/limits.js';
import { ALL_WINDOWS, MAIN } from '../link/window-names.js';
import type { Address, Peer, Sender, Topic } from '../link/protocol.js';
import { nextSerial } from '../values/next-serial.js';
import { createHoldQueue } from './hold-queue.js';
import { notifyObservers, findMember, sendToMember } from './notify-members.js';
import type { Parcel } from './parcel.js';
import type { RouterContext, Member } from './types.js';
import { denial, HIDDEN_FAILURE, HIDDEN_NAME } from '../link/permissions.js';

/** Routes the parcels of one router. */
export interface Delivery {
  route(parcel: Parcel, to: Address): void;
  /** Returns a parcel to its sender, because `target` did not get it or rejected it. */
  sendBack(parcel: Parcel, target: Member | string, error: CommErrorPayload): void;
  /** Delivers the held parcels whose targets have joined with a store. */
  release(): void;
  /** Returns to their senders the parcels that were held too long; with a `reason`, all of them. */
  expire(reason?: CommErrorPayload): void;
  heldSize(): number;
}

/**
 * Links split bursts into small frames. So a body that exceeds the message limit by more than this
 * is treated as one oversized message, without scanning it for separators.
 */
const MAX_BATCH_EXCESS = MiB;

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

export function createDelivery(context: RouterContext, onDeadline: () => void): Delivery {
  const { limits, members, restricted, observers } = context;
  const holdQueue = createHoldQueue(limits, onDeadline);

  const nameOf = (target: Member | string): string =>
    typeof target === 'string' ? target : target.sender.name;

  function reportParcel(
    outcome: 'sent' | 'held' | 'expired' | 'refused',
    { topic, from, body, serial, why }: Parcel,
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
        for (const member of members.values()) {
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

  function route(parcel: Parcel, to: Address): void {
    const targets = resolveTargets(to, parcel.from);
    const fitting =
      parcel.body.length > limits.messageBytes ? rejectOversized(parcel, targets) : parcel;
    if (!fitting) return;
    if (context.epoch !== undefined) fitting.serial = nextSerial();
    for (const target of targets) {
      if (typeof target === 'string') holdParcel(fitting, target);
      else deliver(fitting, target);
    }
  }

  /** Sends back the messages that are over the size limit. Returns a parcel of the rest, if any. */
  function rejectOversized(parcel: Parcel, targets: Set<Member | string>): Parcel | undefined {
    const isBatch = parcel.body.length <= limits.messageBytes + MAX_BATCH_EXCESS;
    const messages = isBatch ? splitMessages(parcel.body) : [parcel.body.slice(1, -1)];
    const large = messages.filter(({ length }) => length > limits.messageBytes);
    if (large.length === 0) return parcel;

    const error = toPayload(tooLarge(large[0]!.length, limits), 'LIMIT_EXCEEDED');
    const refused = { ...parcel, body: joinMessages(large) };
    for (const target of targets) sendBack(refused, target, error);
    const rest = messages.filter(({ length }) => length <= limits.messageBytes);
    return rest.length > 0 ? { ...parcel, body: joinMessages(rest) } : undefined;
  }

  function deliver(parcel: Parcel, member: Member): void {
    const { topic, body, serial } = parcel;
    const { peer, backlog } = member;
    const from = restricted.admitParcel(parcel.from, peer, topic);
    if (!from) return deny(parcel, member);
    const after =
      parcel.after && peer.isRestricted
        ? restricted.dependenciesFor(peer, parcel.after)
        : parcel.after;
    const tracked = topic === 'action' ? parcel : undefined;
    const number = tracked && backlog.nextNumber();
    const [text, longBody] = writeRouterEnvelope(
      { kind: 'deliver', topic, from, after, parcel: number, serial },
      body,
    );
    const hasRoom = !tracked || backlog.keptSize() <= waitingBytes(limits);
    if (hasRoom && backlog.offer(text, tracked, longBody))
      return reportParcel('sent', parcel, member);

    const message = `it is not responding, and ${limits.backlogBytes} bytes are waiting for it already (backlogBytes)`;
    const error: CommErrorPayload = { code: 'LIMIT_EXCEEDED', message };
    if (IS_RETURNED_ON_OVERFLOW[topic]) sendBack(parcel, member, error);
    else reportParcel('refused', parcel, member, error);
  }

  /** The error is the same whether or not the target exists. */
  function deny(parcel: Parcel, target: Member | string): void {
    sendBack(parcel, target, toPayload(denial('peers', 'reach that window'), 'NOT_ALLOWED'));
  }

  /** Removes from an error what a restricted sender may not know. */
  function censor(
    error: CommErrorPayload,
    parcel: Parcel,
    target: Member | string,
  ): CommErrorPayload {
    // The sender has addressed a Global Action by name, and so knows that name.
    const isNameKnown =
      typeof target === 'string' ||
      parcel.topic === 'action' ||
      restricted.maySee(parcel.from, target.sender);
    const message = error.code === 'DISPATCH_FAILED' ? HIDDEN_FAILURE : error.message;
    const name = error.target!;
    return isNameKnown
      ? { ...error, message }
      : { ...error, target: HIDDEN_NAME, message: message.replaceAll(`"${name}"`, HIDDEN_NAME) };
  }

  function holdParcel(parcel: Parcel, name: string): void {
    if (!restricted.mayAddress(parcel.from, name)) return deny(parcel, name);
    const limit = holdQueue.add(name, parcel);
    if (!limit) return reportParcel('held', parcel, name);
    const message = `it is absent, and no more than ${limits[limit]} bytes may wait (${limit})`;
    sendBack(parcel, name, { code: 'LIMIT_EXCEEDED', message });
  }

  function sendBack(parcel: Parcel, target: Member | string, reason: CommErrorPayload): void {
    const error: CommErrorPayload = { delivered: 'no', ...reason, target: nameOf(target) };
    reportParcel(error.code === 'PEER_NOT_FOUND' ? 'expired' : 'refused', parcel, target, error);

    const { topic, from, body } = parcel;
    const sender = members.get(from.id);
    const by = typeof target === 'string' ? undefined : target.peer.id;
    if (sender) {
      const shown = from.isRestricted ? censor(error, parcel, target) : error;
      sendToMember(sender, { kind: 'returned', topic, by, error: shown }, body);
    } else if (topic === 'action' && error.delivered === 'no') {
      const message = `Global Actions from "${from.name}", which is gone, did not reach "${error.target}": ${error.message}`;
      context.onError({ ...error, message, source: from.name });
    }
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
