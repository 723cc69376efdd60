/**
 * Enforces the `peers` permission: whom a restricted window can see and reach.
 *
 * Anyone may address a restricted window by name, and the window may then answer. The router cannot
 * tell an answer from a request, because it never reads a body. So it marks such a sender as
 * `isAnswerOnly`, and the receiver's own library refuses any request from it.
 */
import {
  HIDDEN_NAME,
  NO_PERMISSIONS,
  SHARED_PREFIX,
  sharedAccess,
  type Permissions,
} from '../link/permissions.js';
import type { Peer, Sender, Topic, WriteDependency } from '../link/protocol.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';

export interface RestrictedPeers {
  add(id: number, permissions: Permissions): void;
  /** Call this for every peer that leaves, restricted or not. */
  onLeft(id: number): void;
  /** For the id of a restricted peer, even one that has just left. */
  permissionsOf(id: number): Permissions;
  /** Whether the sender may send a Global Action to a name that nobody has yet. */
  mayAddress(from: Sender, name: string): boolean;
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
}

const CAN_BE_ANSWER: Record<Topic, boolean> = {
  action: false,
  subscription: true,
  replica: false,
  call: true,
  receipt: true,
  inspect: false,
};

/** A peer's final messages can arrive after it has left. Beyond this many, it has no permissions. */
const MAX_DEPARTED = 256;

export function createRestrictedPeers(): RestrictedPeers {
  /** `contacts` are the ids of the peers that have sent this peer something. */
  const records = new Map<number, { permissions: Permissions; contacts: Set<number> }>();
  const departed: number[] = [];

  const permissionsOf = (id: number): Permissions => records.get(id)?.permissions ?? NO_PERMISSIONS;

  const mayAddress = (from: Sender, name: string): boolean =>
    !from.isRestricted ||
    name === ELECTRON_PROCESS_NAME ||
    !!permissionsOf(from.id).peers?.includes(name);

  const mayRequest = (from: Sender, to: Peer): boolean =>
    mayAddress(from, to.name) || to.id === MAIN || to.id === from.id || !!to.isTester;

  const mayAnswer = (from: Sender, to: Peer): boolean =>
    mayRequest(from, to) || !!records.get(from.id)?.contacts.has(to.id);

  const maySee = (viewer: Sender, other: Sender): boolean =>
    mayAddress(viewer, other.name) || other.id === MAIN || other.name === viewer.name;

  function hide({ id, store, isRestricted }: Peer): Peer {
    return { id, name: HIDDEN_NAME, store, isRestricted, isHidden: true };
  }

  return {
    add: (id, permissions) => void records.set(id, { permissions, contacts: new Set() }),
    onLeft(id) {
      for (const { contacts } of records.values()) contacts.delete(id);
      if (records.has(id) && departed.push(id) > MAX_DEPARTED) records.delete(departed.shift()!);
    },
    permissionsOf,
    mayAddress,
    mayAnswer,
    maySee,
    admitParcel(from, to, topic) {
      let seen = from;
      if (!mayRequest(from, to)) {
        if (!CAN_BE_ANSWER[topic] || !mayAnswer(from, to)) return undefined;
        seen = { ...from, isAnswerOnly: true };
      }
      if (!to.isRestricted) return seen;
      records.get(to.id)!.contacts.add(from.id);
      return maySee(to, from) ? seen : { ...seen, name: HIDDEN_NAME };
    },
    peersSeenBy(viewer, peers) {
      const mainName = peers.find(({ id }) => id === MAIN)?.name ?? [];
      const { peers: listed = [] } = permissionsOf(viewer.id);
      const reachableNames = [ELECTRON_PROCESS_NAME, viewer.name].concat(mainName, listed);
      return peers.map((peer) => {
        if (peer.id === viewer.id) return { ...peer, reachableNames };
        return peer.isTester || maySee(viewer, peer) ? peer : hide(peer);
      });
    },
    dependenciesFor: ({ id }, all) =>
      all.filter(
        ([name]) => !name.startsWith(SHARED_PREFIX) || sharedAccess(permissionsOf(id), name),
      ),
  };
}
