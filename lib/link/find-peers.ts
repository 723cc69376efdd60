/**
 * Looks up peers by name. One name can belong to two peers: a page and its preload, if both use the
 * library.
 */
import { ELECTRON_PROCESS_NAME, MAIN } from './window-names.js';
import type { Peer } from './protocol.js';

const rankOf = ({ store, isPreload }: Peer): number => (store ? 2 : 0) + (isPreload ? 0 : 1);

/**
 * Of the peers that share a name, the one that represents the window. A peer with a store is
 * preferred, and then the page over its preload.
 */
export function primaryPeer(peers: readonly Peer[]): Peer | undefined {
  return peers.reduce((best, peer) => (rankOf(peer) > rankOf(best!) ? peer : best), peers[0]);
}

export function peersNamed(peers: readonly Peer[], name: string): Peer[] {
  return peers.filter((peer) =>
    name === ELECTRON_PROCESS_NAME ? peer.id === MAIN : peer.name === name && !peer.isHidden,
  );
}

type ListedPeer = Pick<Peer, 'id' | 'name' | 'isProcess'>;

/**
 * The windows and utility processes, one entry for each name. A page and its preload are listed
 * under the id of whichever joined first, so the `id` is stable for the whole page load.
 */
export function listPeers(peers: readonly Peer[]): ListedPeer[] {
  const listed = peers
    .filter(
      ({ id, isTester, isEarly, isHidden }) => id !== MAIN && !isTester && !isEarly && !isHidden,
    )
    .map(({ id, load = id, name, isProcess }) => ({ id: load, name, isProcess }));
  return [...new Map(listed.map((each) => [each.name, each])).values()];
}

export const windowsAmong = (peers: readonly Peer[]): ListedPeer[] =>
  listPeers(peers).filter(({ isProcess }) => !isProcess);

/** `ALL_WINDOWS` stands for every store, except those that are restricted or hidden from this window. */
export const isInAllWindows = ({ store, isRestricted, isHidden }: Peer): boolean =>
  !!store && !isRestricted && !isHidden;
