import { toPayload, type CommErrorPayload } from '../errors.js';
import { tooLarge } from '../link/message-encoding.js';
import { joinMessages, splitMessages, writeDownward } from '../link/frames.js';
import { MiB, waitingBytes } from '../link/limits.js';
import { ALL_WINDOWS } from '../link/window-names.js';
import type { Address } from '../link/protocol.js';
import { nextSerial } from '../values/next-serial.js';
import { createHold } from './hold-queue.js';
import { emit, findMember, tell } from './notify-members.js';
import type { Parcel } from './parcel.js';
import type { Context, Member } from './types.js';

/** Takes each parcel to its targets, holds it for them, or returns it to its sender. */
export interface Delivery {
  route(parcel: Parcel, to: Address): void;
  /** Returns a parcel that `target` did not get, or would not take. */
  sendBack(parcel: Parcel, target: Member | string, error: CommErrorPayload): void;
  /** Delivers what is held for names that now have a store. */
  release(): void;
  /** Returns what has been held too long; with a reason, all that is held. */
  expire(reason?: CommErrorPayload): void;
  heldSize(): number;
}

/** Connections cut bursts into small frames, so a longer body has one large message in it. */
const BATCH_ALLOWANCE = MiB;

export function createDelivery(context: Context, onDeadline: () => void): Delivery {
  const { limits, members, observers } = context;
  const hold = createHold(limits, onDeadline);

  const nameOf = (target: Member | string): string =>
    typeof target === 'string' ? target : target.sender.name;

  function show(
    outcome: 'sent' | 'held' | 'expired' | 'refused',
    { topic, from, body, serial, why }: Parcel,
    target: Member | string,
    error?: CommErrorPayload,
  ): void {
    if (observers.size === 0) return;
    emit(context, {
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

  /** The members that an address stands for, and the names in it that have no store yet. */
  function resolve(to: Address, senderId: number): Set<Member | string> {
    const targets = new Set<Member | string>();
    for (const part of to) {
      if (part === ALL_WINDOWS) {
        for (const member of members.values()) {
          if (member.peer.store && member.peer.id !== senderId) targets.add(member);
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
    const targets = resolve(to, parcel.from.id);
    const fitting = parcel.body.length > limits.messageBytes ? trim(parcel, targets) : parcel;
    if (!fitting) return;
    if (context.epoch !== undefined) fitting.serial = nextSerial();
    for (const target of targets) {
      if (typeof target === 'string') keep(fitting, target);
      else deliver(fitting, target);
    }
  }

  /** Returns to the sender the messages that are over the limit, and gives the rest. */
  function trim(parcel: Parcel, targets: Set<Member | string>): Parcel | undefined {
    const isBatch = parcel.body.length <= limits.messageBytes + BATCH_ALLOWANCE;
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
    const { topic, from, body, after, serial } = parcel;
    const { backlog } = member;
    const tracked = topic === 'action' ? parcel : undefined;
    const number = tracked && backlog.nextNumber();
    const [text, longBody] = writeDownward(
      { kind: 'deliver', topic, from, after, parcel: number, serial },
      body,
    );
    const hasRoom = !tracked || backlog.keptSize() <= waitingBytes(limits);
    if (hasRoom && backlog.offer(text, tracked, longBody)) return show('sent', parcel, member);

    const message = `it is not responding, and ${limits.backlogBytes} bytes are waiting for it already (backlogBytes)`;
    const error: CommErrorPayload = { code: 'LIMIT_EXCEEDED', message };
    // State needs no returning: the member asks for it afresh when it has caught up.
    if (topic === 'action' || topic === 'call') sendBack(parcel, member, error);
    else show('refused', parcel, member, error);
  }

  function keep(parcel: Parcel, name: string): void {
    const limit = hold.add(name, parcel);
    if (!limit) return show('held', parcel, name);
    const message = `it is absent, and no more than ${limits[limit]} bytes may wait (${limit})`;
    sendBack(parcel, name, { code: 'LIMIT_EXCEEDED', message });
  }

  function sendBack(parcel: Parcel, target: Member | string, reason: CommErrorPayload): void {
    const error: CommErrorPayload = { delivered: 'no', ...reason, target: nameOf(target) };
    show(error.code === 'PEER_NOT_FOUND' ? 'expired' : 'refused', parcel, target, error);

    const { topic, from, body } = parcel;
    const sender = members.get(from.id);
    const by = typeof target === 'string' ? undefined : target.peer.id;
    if (sender) {
      tell(sender, { kind: 'returned', topic, by, error }, body);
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
      for (const { name, parcel } of hold.take(
        ({ name }) => !!findMember(context, name)?.peer.store,
      )) {
        const member = findMember(context, name)!;
        // Main has two names, and a parcel may have been waiting for both.
        if (last?.[0] !== parcel || last[1] !== member) deliver(parcel, member);
        last = [parcel, member];
      }
    },
    expire(reason) {
      const now = performance.now();
      for (const { name, parcel } of hold.take(({ deadline }) => !!reason || deadline <= now)) {
        const what = findMember(context, name)
          ? 'it has had no store with a running ElectronReduxCommSaga for'
          : 'no window of that name joined within';
        const message = `${what} ${limits.holdMs} ms (holdMs)`;
        sendBack(parcel, name, reason ?? { code: 'PEER_NOT_FOUND', message });
      }
    },
    heldSize: hold.size,
  };
}
