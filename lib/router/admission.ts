/** Admission: decides which pages may join and under which name, and removes those that leave. */
import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { writeEnvelope } from '../link/frames.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';
import type { Sender, ToRouter } from '../link/protocol.js';
import { createBackpressureQueue } from './backpressure-queue.js';
import type { Delivery } from './delivery.js';
import { notifyObservers, findMember, sendToMember, broadcastPeers } from './notify-members.js';
import type { RouterContext, Member, Port } from './types.js';
import type { Permissions } from '../link/permissions.js';

export type Hello = Extract<ToRouter, { kind: 'hello' }>;

/** The router's record of one open port, whether or not its page has joined. */
export interface Client {
  port: Port;
  /** The latest `hello` from this port. */
  hello?: Hello;
  /** Set while the page is joined. */
  member?: Member;
  /**
   * The identity that the page last had. It outlives `member`, because a page's final messages can
   * arrive after the router has learned that the page is gone.
   */
  sender?: Sender;
  /** The join attempt that the router ended. Any further `hello` of that attempt is stale. */
  endedAttempt?: number;
  /** Set after the first refusal, so that only the first is reported to the router's `onError`. */
  wasRefused?: boolean;
}

interface Grant {
  name: string;
  /** `undefined` for a page that is not restricted. */
  permissions?: Permissions;
}

/** Manages the router's members and their names. */
export interface Admission {
  /** Admits or refuses a page, or updates a member's name or store. */
  handleHello(client: Client, hello: Hello): void;
  /** What a page would get if it joined now. Reserves nothing. Throws if it would be refused. */
  authorize(client: Client, asked: string | undefined): Grant;
  /**
   * Ends a membership. Global Actions that the member had not acknowledged return to their senders.
   */
  removeMember(client: Client): void;
  /**
   * Removes a page that seems to be gone, and sends it `restart`. If the page is in fact still
   * there, it joins again.
   */
  evict(client: Client): void;
  /** Removes a page if it had joined, and sends it the reason why it may not join. */
  refuse(client: Client, error: CommErrorPayload): void;
  /** The clients that are currently members. */
  clients: ReadonlySet<Client>;
}

/**
 * Many windows can show one URL, so main's report of a refusal also names the window. The page's
 * own error does not, because a refused page must not learn the name that main gave its window.
 */
function withWindowName(error: CommErrorPayload, name: string): CommErrorPayload {
  if (error.code !== 'NOT_ALLOWED') return error;
  return { ...error, message: `${error.message} (in the window "${name}")` };
}

export function createAdmission(context: RouterContext, delivery: Delivery): Admission {
  const { limits, members, restricted } = context;
  const clients = new Set<Client>();
  let lastId = MAIN;

  function handleHello(client: Client, hello: Hello): void {
    if (hello.attempt === client.endedAttempt) return;
    if (hello.attempt !== client.hello?.attempt) removeMember(client);
    client.hello = hello;

    let grant: Grant;
    try {
      grant = authorize(client, hello.name);
    } catch (thrown) {
      const error = toPayload(thrown, 'NOT_ALLOWED');
      if (!client.port.isMain) {
        const name = hello.name ?? client.port.defaultName();
        if (!client.wasRefused) context.onError(withWindowName(error, name));
        client.wasRefused = true;
        notifyObservers(context, { kind: 'error', name, error });
        return refuse(client, error);
      }
      // Main is never refused. It joins under its default name, and gets the error.
      addOrUpdateMember(client, { name: ELECTRON_PROCESS_NAME }, hello);
      return void sendToMember(client.member!, { kind: 'error', error });
    }
    const { name, permissions } = grant;
    const peer = client.member?.peer;
    // A peer's permissions never change, because its subscriptions were granted under them. A new
    // name may bring other permissions, so the page joins again as a new peer.
    if (peer && peer.name !== name && (peer.isRestricted || permissions)) return evict(client);
    addOrUpdateMember(client, grant, hello);
    // A page and its preload share a name. The one that asked for no name follows the other.
    const sibling = siblingOf(client);
    if (sibling && sibling.hello!.name === undefined && sibling.member!.peer.name !== name) {
      handleHello(sibling, sibling.hello!);
    }
  }

  /** A page and its preload are siblings. Returns this client's sibling, if that has joined. */
  function siblingOf(client: Client): Client | undefined {
    const { place, load, isPreload } = client.port;
    return [...clients].find(
      ({ port }) => port.place === place && port.load === load && !port.isPreload !== !isPreload,
    );
  }

  /** Reports to the debugger that a window joined or left. Two siblings count as one window. */
  function reportMembership(kind: 'joined' | 'left', client: Client, name: string): void {
    if (siblingOf(client)?.sender?.name !== name) notifyObservers(context, { kind, name });
  }

  function authorize(client: Client, asked: string | undefined): Grant {
    const { port, member } = client;
    const holderOf = (name: string): Member | undefined => {
      const holder = findMember(context, name);
      return holder?.port.place === port.place ? undefined : holder;
    };
    let name = asked ?? siblingOf(client)?.hello?.name ?? port.defaultName();
    while (asked === undefined && holderOf(name)) name += '+';
    if (name === member?.peer.name) {
      const { id, isRestricted } = member.peer;
      return { name, permissions: isRestricted && restricted.permissionsOf(id) };
    }

    const permissions = port.admit(name) ?? undefined;
    if (name === ELECTRON_PROCESS_NAME && !port.isMain) {
      throw new CommError('NAME_TAKEN', `"${name}" is main's name; give this window another`);
    }
    if (holderOf(name)) {
      const hint = 'give this one another windowName, or none to have one generated';
      throw new CommError('NAME_TAKEN', `the name "${name}" is in use; ${hint}`);
    }
    return { name, permissions };
  }

  function addOrUpdateMember(
    client: Client,
    { name, permissions }: Grant,
    { attempt, store, isEarly }: Hello,
  ): void {
    const { port } = client;
    const sibling = siblingOf(client);
    // A new page in a window replaces the page that was loaded there before.
    for (const other of clients) {
      if (other !== client && other !== sibling && other.port.place === port.place) evict(other);
    }

    const previous = client.member;
    const id = previous?.peer.id ?? (port.isMain ? MAIN : ++lastId);
    if (permissions && !previous) restricted.add(id, permissions);
    const restriction = permissions && ({ isRestricted: true } as const);
    const sender = { id, name: port.isMain ? ELECTRON_PROCESS_NAME : name, ...restriction };
    if (previous?.sender.name !== sender.name) {
      if (previous) reportMembership('left', client, previous.sender.name);
      reportMembership('joined', client, sender.name);
    }
    // Main needs no backpressure limit: it cannot hang while the router, which runs in main, goes
    // on.
    const backlog =
      previous?.backlog ??
      createBackpressureQueue(port.send, port.isMain ? Infinity : limits.backlogBytes);
    const load = previous
      ? previous.peer.load
      : (sibling?.member!.peer.load ?? sibling?.member!.peer.id);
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
      ...restriction,
    };
    const member = { peer, sender, port, backlog };
    Object.assign(client, { member, sender });
    members.set(id, member);
    clients.add(client);

    if (!previous) port.send(writeEnvelope({ kind: 'welcome', attempt, id, limits }));
    broadcastPeers(context);
    delivery.release();
  }

  function removeMember(client: Client): void {
    const { member } = client;
    if (!member) return;
    client.member = undefined;
    clients.delete(client);
    members.delete(member.peer.id);
    restricted.onLeft(member.peer.id);
    reportMembership('left', client, member.sender.name);
    broadcastPeers(context);

    for (const { parcel, wasSent } of member.backlog.abandon()) {
      const message = 'it closed, reloaded or crashed';
      const delivered = wasSent ? 'unknown' : 'no';
      delivery.sendBack(parcel, member, { code: 'PEER_GONE', message, delivered });
    }
  }

  function evict(client: Client): void {
    client.endedAttempt = client.hello?.attempt;
    if (!client.member) return;
    removeMember(client);
    client.port.send(writeEnvelope({ kind: 'restart' }));
  }

  function refuse(client: Client, error: CommErrorPayload): void {
    const attempt = client.hello?.attempt;
    client.member?.backlog.flush();
    removeMember(client);
    client.sender = undefined;
    client.endedAttempt = attempt;
    client.port.send(writeEnvelope({ kind: 'refused', attempt, error }));
  }

  return { handleHello, authorize, removeMember, evict, refuse, clients };
}
