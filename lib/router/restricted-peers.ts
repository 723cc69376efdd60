/**
 * Enforces the `peers` permission: whom a restricted window can see and reach.
 *
 * Anyone may address a restricted window by name, and the window may then answer. The router does
 * not trust the window to say which of its messages are answers. So it marks such a sender as
 * `isAnswerOnly`, and the receiver's own library refuses any request from it.
 */
import { checkSharedAccess, HIDDEN_NAME, mayWrite } from '../link/permissions.js';
import type { Peer, Sender, Topic, WriteDependency } from '../link/protocol.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';
import type { Grants } from './grants.js';

export interface RestrictedPeers {
  /** Lets a peer answer these others, because they may have asked it something. */
  addContacts(id: number, others: Iterable<number>): void;
  /** Call this for every peer that leaves, restricted or not. */
  onLeft(id: number): void;
  /** Whether the sender may send a Global Action to a name that nobody has yet. */
  mayAddress(from: Sender, name: string): boolean;
  /** Whether `from` may send to, call and subscribe to `to`. */
  mayRequest(from: Sender, to: Pick<Peer, 'id' | 'name' | 'isTester'>): boolean;
  /** Whether `from` may send anything at all to `to`, if only an answer. */
  mayAnswer(from: Sender, to: Peer): boolean;
  /** The sender as the target will see it. `undefined` if the parcel may not be delivered. */
  admitParcel(from: Sender, to: Peer, topic: Topic): Sender | undefined;
  /** Whether a peer may know another peer's name. */
  maySee(viewer: Sender, other: Sender): boolean;
  /** The list of peers as a restricted peer may know it. */
  peersSeenBy(viewer: Peer, peers: Peer[]): Peer[];
  /** Leaves out the dependencies that would name a shared store which the target may not open. */
  dependenciesFor(to: Peer, all: readonly WriteDependency[]): readonly WriteDependency[];
  /**
   * Keeps one dependency for each state that the sender may change. A receiver checks a waiting
   * message's dependencies again and again, so a page must not be able to list any number of them.
   */
  dependenciesFrom(from: Sender, all: readonly WriteDependency[]): readonly WriteDependency[];
}

const CAN_BE_ANSWER: Record<Topic, boolean> = {
  action: false,
  subscription: true,
  replica: false,
  call: true,
  receipt: true,
  inspect: false,
};

/** A peer's final answers can arrive after it has left. Beyond this many, its contacts are forgotten. */
const MAX_DEPARTED = 256;

export function createRestrictedPeers({ permissionsOf }: Grants): RestrictedPeers {
  /** For each restricted peer: the ids of the peers that have sent it something. */
  const contacts = new Map<number, Set<number>>();
  const departed: number[] = [];

  function addContacts(id: number, others: Iterable<number>): void {
    if (!contacts.has(id)) contacts.set(id, new Set());
    for (const other of others) contacts.get(id)!.add(other);
  }

  function mayAddress(from: Sender, name: string): boolean {
    const permissions = permissionsOf(from);
    return !permissions || name === ELECTRON_PROCESS_NAME || !!permissions.peers?.includes(name);
  }

  const mayRequest: RestrictedPeers['mayRequest'] = (from, to) =>
    mayAddress(from, to.name) || to.id === MAIN || to.id === from.id || !!to.isTester;

  const mayAnswer = (from: Sender, to: Peer): boolean =>
    mayRequest(from, to) || !!contacts.get(from.id)?.has(to.id);

  const maySee = (viewer: Sender, other: Sender): boolean =>
    mayAddress(viewer, other.name) || other.id === MAIN || other.name === viewer.name;

  /** Another peer's entry, without what the viewer may not know. */
  function showTo(viewer: Peer, { mayReach, changes: _changes, ...peer }: Peer): Peer {
    const reach = mayReach?.includes(viewer.name) && { mayReach: [viewer.name] };
    if (peer.isTester || maySee(viewer, peer)) return { ...peer, ...reach };
    const { id, store, isRestricted } = peer;
    return { id, name: HIDDEN_NAME, store, isRestricted, isHidden: true, ...reach };
  }

  return {
    addContacts,
    onLeft(id) {
      for (const each of contacts.values()) each.delete(id);
      if (contacts.has(id) && departed.push(id) > MAX_DEPARTED) contacts.delete(departed.shift()!);
    },
    mayAddress,
    mayRequest,
    mayAnswer,
    maySee,
    admitParcel(from, to, topic) {
      let seen = from;
      if (!mayRequest(from, to)) {
        if (!CAN_BE_ANSWER[topic] || !mayAnswer(from, to)) return undefined;
        seen = { ...from, isAnswerOnly: true };
      }
      if (!to.isRestricted) return seen;
      addContacts(to.id, [from.id]);
      return maySee(to, from) ? seen : { ...seen, name: HIDDEN_NAME };
    },
    peersSeenBy(viewer, peers) {
      const mainName = peers.find(({ id }) => id === MAIN)?.name ?? [];
      const { peers: listed = [], limits } = permissionsOf(viewer)!;
      const reachableNames = [ELECTRON_PROCESS_NAME, viewer.name].concat(mainName, listed);
      const self = { ...viewer, reachableNames, messageBytes: limits?.messageBytes };
      return peers.map((peer) => (peer.id === viewer.id ? self : showTo(viewer, peer)));
    },
    dependenciesFor: (to, all) =>
      all.filter(([name]) => !checkSharedAccess(permissionsOf(to), name)),
    dependenciesFrom(from, all) {
      const writable = all.filter(([name]) => mayWrite(permissionsOf(from)!, name));
      return [...new Map(writable.map((each) => [each[0], each])).values()];
    },
  };
}
