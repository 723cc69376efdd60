/**
 * Tells each member who has joined. A member gets the whole list once, and then only what has changed.
 * Otherwise the bytes for opening a number of windows would grow with the cube of that number.
 */
import { writeEnvelope } from '../link/frames.js';
import type { Peer } from '../link/protocol.js';
import type { Offer } from './backpressure-queue.js';
import type { ListedPeers, Member, RouterContext } from './types.js';

/** @param viewer is needed only if it is restricted. */
function listPeers({ members, restricted }: RouterContext, viewer?: Peer): ListedPeers {
  const all = [...members.values()].map(({ peer }) => peer);
  const peers = viewer?.isRestricted ? restricted.peersSeenBy(viewer, all) : all;
  return { peers, texts: new Map(peers.map((peer) => [peer.id, JSON.stringify(peer)])) };
}

function writePeers(
  { observers, epoch }: RouterContext,
  { peers, texts }: ListedPeers,
  known?: ListedPeers,
): string {
  const changed = peers.filter(({ id }) => texts.get(id) !== known?.texts.get(id));
  const left = known?.peers.map(({ id }) => id).filter((id) => !texts.has(id));
  const isObserved = observers.size > 0;
  return writeEnvelope({ kind: 'peers', peers: changed, left, isObserved, epoch });
}

/** A queued list is not offered again, because `requeueFor` puts the whole list first. */
export const LIST_OF_PEERS: Offer = { offerAgain() {} };

/** The whole list, for a member that may have missed changes. The caller must offer it. */
export function writeAllPeers(context: RouterContext, { peer }: Member): string {
  const list = listPeers(context, peer);
  context.knownPeers.set(peer.id, list);
  return writePeers(context, list);
}

/** A member whose backlog rejects a change gets the whole list when it has caught up. */
export function broadcastPeers(context: RouterContext): void {
  const { members, knownPeers } = context;
  const common = listPeers(context);
  /** Most members know the same list, and share one text. */
  const texts = new Map<ListedPeers | undefined, string>();
  for (const id of knownPeers.keys()) if (!members.has(id)) knownPeers.delete(id);
  for (const { peer, backlog } of members.values()) {
    const known = knownPeers.get(peer.id);
    const list = peer.isRestricted ? listPeers(context, peer) : common;
    const text = (list === common && texts.get(known)) || writePeers(context, list, known);
    if (list === common) texts.set(known, text);
    knownPeers.set(peer.id, list);
    backlog.offer(text, LIST_OF_PEERS);
  }
}
