import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { writeEnvelope } from '../link/frames.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';
import type { Sender, ToRouter } from '../link/protocol.js';
import { createBacklog } from './backpressure-queue.js';
import type { Delivery } from './delivery.js';
import { emit, findMember, tell, tellPeers } from './notify-members.js';
import type { Context, Member, Port } from './types.js';

export type Hello = Extract<ToRouter, { kind: 'hello' }>;

/** What the router knows of a port. */
export interface Visitor {
  port: Port;
  hello?: Hello;
  member?: Member;
  /** Who it last was. This outlives its membership, since a page's last words can come late. */
  sender?: Sender;
  /** The attempt that the router ended. More hellos of that attempt are an old page's. */
  endedAttempt?: number;
  wasRefused?: boolean;
}

/** Decides who is a member, and under which name. */
export interface Admission {
  greet(visitor: Visitor, hello: Hello): void;
  /** The name that a page would get. Throws if it would be refused. */
  chooseName(visitor: Visitor, asked: string | undefined): string;
  /** Ends a membership. The Global Actions that it had not acknowledged go back to their senders. */
  dismiss(visitor: Visitor): void;
  /** Dismisses a page that seems to be gone. If it is not, it says hello again. */
  retire(visitor: Visitor): void;
  refuse(visitor: Visitor, error: CommErrorPayload): void;
  /** Those that are members. */
  visitors: ReadonlySet<Visitor>;
}

export function createAdmission(context: Context, delivery: Delivery): Admission {
  const { limits, members } = context;
  const visitors = new Set<Visitor>();
  let lastId = MAIN;

  function greet(visitor: Visitor, hello: Hello): void {
    if (hello.attempt === visitor.endedAttempt) return;
    if (hello.attempt !== visitor.hello?.attempt) dismiss(visitor);
    visitor.hello = hello;

    let name: string;
    try {
      name = chooseName(visitor, hello.name);
    } catch (thrown) {
      const error = toPayload(thrown, 'NOT_ALLOWED');
      if (!visitor.port.isMain) {
        if (!visitor.wasRefused) context.onError(error);
        visitor.wasRefused = true;
        emit(context, { kind: 'error', name: hello.name ?? visitor.port.defaultName(), error });
        return refuse(visitor, error);
      }
      seat(visitor, ELECTRON_PROCESS_NAME, hello);
      return void tell(visitor.member!, { kind: 'error', error });
    }
    seat(visitor, name, hello);
    const twin = twinOf(visitor);
    if (twin && twin.hello!.name === undefined && twin.member!.peer.name !== name) {
      greet(twin, twin.hello!);
    }
  }

  /** The page of a preload, or the preload of a page, if that has joined. */
  function twinOf(visitor: Visitor): Visitor | undefined {
    const { place, load, isPreload } = visitor.port;
    return [...visitors].find(
      ({ port }) => port.place === place && port.load === load && !port.isPreload !== !isPreload,
    );
  }

  /** Tells the debugger of a window, for which one of two twins is enough. */
  function show(kind: 'joined' | 'left', visitor: Visitor, name: string): void {
    if (twinOf(visitor)?.sender?.name !== name) emit(context, { kind, name });
  }

  function chooseName(visitor: Visitor, asked: string | undefined): string {
    const { port, member } = visitor;
    const holderOf = (name: string): Member | undefined => {
      const holder = findMember(context, name);
      return holder?.port.place === port.place ? undefined : holder;
    };
    let name = asked ?? twinOf(visitor)?.hello?.name ?? port.defaultName();
    while (asked === undefined && holderOf(name)) name += '+';
    if (name === member?.peer.name) return name;

    port.admit(name);
    if (name === ELECTRON_PROCESS_NAME && !port.isMain) {
      throw new CommError('NAME_TAKEN', `"${name}" is main's name; give this window another`);
    }
    if (holderOf(name)) {
      const hint = 'give this one another windowName, or none to have one generated';
      throw new CommError('NAME_TAKEN', `the name "${name}" is in use; ${hint}`);
    }
    return name;
  }

  function seat(visitor: Visitor, name: string, { attempt, store, isEarly }: Hello): void {
    const { port } = visitor;
    const twin = twinOf(visitor);
    for (const other of visitors) {
      if (other !== visitor && other !== twin && other.port.place === port.place) retire(other);
    }

    const before = visitor.member;
    const id = before?.peer.id ?? (port.isMain ? MAIN : ++lastId);
    const sender = { id, name: port.isMain ? ELECTRON_PROCESS_NAME : name };
    if (before?.sender.name !== sender.name) {
      if (before) show('left', visitor, before.sender.name);
      show('joined', visitor, sender.name);
    }
    // Main cannot hang while its router runs.
    const backlog =
      before?.backlog ?? createBacklog(port.send, port.isMain ? Infinity : limits.backlogBytes);
    const load = before ? before.peer.load : (twin?.member!.peer.load ?? twin?.member!.peer.id);
    const isPreload = port.isPreload || undefined;
    const peer = {
      id,
      name,
      store,
      load,
      isPreload,
      isEarly: isPreload && isEarly,
      isTester: port.isTester,
      isProcess: port.isProcess,
    };
    const member = { peer, sender, port, backlog };
    Object.assign(visitor, { member, sender });
    members.set(id, member);
    visitors.add(visitor);

    if (!before) port.send(writeEnvelope({ kind: 'welcome', attempt, id, limits }));
    tellPeers(context);
    delivery.release();
  }

  function dismiss(visitor: Visitor): void {
    const { member } = visitor;
    if (!member) return;
    visitor.member = undefined;
    visitors.delete(visitor);
    members.delete(member.peer.id);
    show('left', visitor, member.sender.name);
    tellPeers(context);

    for (const { parcel, wasSent } of member.backlog.abandon()) {
      const message = 'it closed, reloaded or crashed';
      const delivered = wasSent ? 'unknown' : 'no';
      delivery.sendBack(parcel, member, { code: 'PEER_GONE', message, delivered });
    }
  }

  function retire(visitor: Visitor): void {
    visitor.endedAttempt = visitor.hello?.attempt;
    if (!visitor.member) return;
    dismiss(visitor);
    visitor.port.send(writeEnvelope({ kind: 'restart' }));
  }

  function refuse(visitor: Visitor, error: CommErrorPayload): void {
    const attempt = visitor.hello?.attempt;
    visitor.member?.backlog.flush();
    dismiss(visitor);
    visitor.sender = undefined;
    visitor.endedAttempt = attempt;
    visitor.port.send(writeEnvelope({ kind: 'refused', attempt, error }));
  }

  return { greet, chooseName, dismiss, retire, refuse, visitors };
}
