/** Admission: decides which pages may join and under which name, and removes those that leave. */
import { CommError, messageOf, toPayload, type CommErrorPayload } from '../errors.js';
import { writeEnvelope } from '../link/frames.js';
import { ALL_VIEWS, type ChangedViews, type Permissions } from '../link/permissions.js';
import type { Peer, Sender } from '../link/protocol.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';
import { createBackpressureQueue } from './backpressure-queue.js';
import type { Client, Hello } from './client.js';
import { asData, comparePermissions } from './compare-permissions.js';
import type { Delivery } from './delivery.js';
import { notifyObservers, findMember, sendToMember } from './notify-members.js';
import { broadcastPeers } from './peer-lists.js';
import type { RouterContext, Member } from './types.js';

interface Answer {
  name: string;
  /** `undefined` for a page that is not restricted. */
  permissions?: Permissions;
}

/** Manages the router's members and their names. */
export interface Admission {
  /**
   * Admits or refuses a page, or updates a member's name or store. A member that keeps its name also
   * keeps its permissions, unless `mustAsk` is set.
   */
  handleHello(client: Client, hello: Hello, mustAsk?: boolean): void;
  /** What a page would get if it joined now. Reserves nothing. Throws if it would be refused. */
  authorize(client: Client, asked: string | undefined): Answer;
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
  /** The pages that `authorize` has refused and that are still loaded, with the name that each had. */
  refused: Map<Client, string>;
}

/**
 * Main's report of a refusal says more than the page's own error. It names the window, because many
 * windows can show one URL. It also has the text of whatever `authorize` threw.
 */
function describeRefusal(thrown: unknown, name: string): CommErrorPayload {
  const error = toPayload(thrown, 'NOT_ALLOWED');
  if (error.code !== 'NOT_ALLOWED') return error;
  const cause = thrown instanceof CommError && 'cause' in thrown && messageOf(thrown.cause);
  const message = `${error.message}${cause ? `: ${cause}` : ''} (in the window "${name}")`;
  return { ...error, message };
}

/** Numbers one more change of a peer's permissions: see `Peer.changes`. */
function countChange(changes: Peer['changes'], changed: ChangedViews): Peer['changes'] {
  const count = (changes?.count ?? 0) + 1;
  const views = Object.fromEntries(changed.map((name) => [name, count]));
  return { count, views: { ...changes?.views, ...views } };
}

/** @param onReauthorized is called when a peer's permissions have changed, or have been taken away. */
export function createAdmission(
  context: RouterContext,
  delivery: Delivery,
  onReauthorized: (peer: Sender, changed: ChangedViews) => void,
): Admission {
  const { limits, members, grants, restricted } = context;
  const clients = new Set<Client>();
  const refused = new Map<Client, string>();
  let lastId = MAIN;

  function handleHello(client: Client, hello: Hello, mustAsk = false): void {
    if (hello.attempt === client.endedAttempt) return;
    if (hello.attempt !== client.hello?.attempt) removeMember(client);
    client.hello = hello;
    refused.delete(client);

    let answer: Answer;
    try {
      answer = authorize(client, hello.name, mustAsk);
    } catch (thrown) {
      if (!client.port.isMain) return handleRefusal(client, thrown);
      // Main is never refused. It joins under its default name, and gets the error.
      addOrUpdateMember(client, { name: ELECTRON_PROCESS_NAME }, hello);
      const error = toPayload(thrown, 'NOT_ALLOWED');
      return void sendToMember(client.member!, { kind: 'error', error });
    }
    addOrUpdateMember(client, answer, hello);
    // A page and its preload share a name. The one that asked for no name follows the other.
    const sibling = siblingOf(client);
    if (sibling && sibling.hello!.name === undefined && sibling.member!.peer.name !== answer.name) {
      handleHello(sibling, sibling.hello!);
    }
  }

  function handleRefusal(client: Client, thrown: unknown): void {
    const name = client.hello!.name ?? client.port.defaultName();
    const report = describeRefusal(thrown, name);
    if (!client.wasRefused) context.onError(report);
    client.wasRefused = true;
    notifyObservers(context, { kind: 'error', name, error: report });

    const error = toPayload(thrown, 'NOT_ALLOWED');
    const { sender } = client;
    if (error.code !== 'NOT_ALLOWED') return refuse(client, error);

    refused.set(client, sender?.name ?? name);
    // The page gets nothing that is still queued for it, and what it has sent is denied.
    client.member?.backlog.pause();
    refuse(client, error);
    if (!sender) return;
    grants.revoke(sender.id);
    onReauthorized(sender, [ALL_VIEWS]);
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

  function authorize(client: Client, asked: string | undefined, mustAsk = false): Answer {
    const { port, member } = client;
    const holderOf = (name: string): Member | undefined => {
      const holder = findMember(context, name);
      return holder?.port.place === port.place ? undefined : holder;
    };
    let name = asked ?? siblingOf(client)?.hello?.name ?? port.defaultName();
    while (asked === undefined && holderOf(name)) name += '+';
    if (name === member?.peer.name && !mustAsk) {
      return { name, permissions: grants.permissionsOf(member.sender) };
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
    { name, permissions }: Answer,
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
    const before = previous && grants.permissionsOf(previous.sender);
    const changed = previous && comparePermissions(before, permissions);
    // While a page was unrestricted, any peer may have called it or subscribed to it.
    if (changed && !before) restricted.addContacts(id, members.keys());
    grants.set(id, port, permissions);
    client.hasRateLimit = permissions?.limits?.messagesPerSecond !== undefined;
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
    const peer: Peer = {
      id,
      name,
      store,
      load,
      isPreload,
      isEarly: isPreload && isEarly,
      isTester: port.isTester,
      isProcess: port.isProcess,
      ...restriction,
      mayReach: permissions?.peers,
      changes: changed ? countChange(previous.peer.changes, changed) : previous?.peer.changes,
    };
    if (JSON.stringify(peer) === JSON.stringify(previous?.peer)) return;

    const member = { peer, sender, port, backlog, takesBlocks: !!client.hello?.takesBlocks };
    Object.assign(client, { member, sender });
    members.set(id, member);
    clients.add(client);

    if (!previous) port.send(writeEnvelope({ kind: 'welcome', attempt, id, limits }));
    broadcastPeers(context);
    delivery.release();
    if (!changed) return;
    const reauthorized = {
      before: before && asData(before),
      after: permissions && asData(permissions),
    };
    notifyObservers(context, { kind: 'joined', name: sender.name, reauthorized });
    backlog.pause();
    onReauthorized(sender, changed);
  }

  function removeMember(client: Client): void {
    const { member } = client;
    if (!member) return;
    client.member = undefined;
    clients.delete(client);
    members.delete(member.peer.id);
    grants.onLeft(member.sender, client.port);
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

  return { handleHello, authorize, removeMember, evict, refuse, clients, refused };
}
