/** A window is one peer, or two if its preload uses the library as well as its page. */
import { ELECTRON_PROCESS_NAME, MAIN } from './window-names.js';
import type { Peer } from './protocol.js';

const rankOf = ({ store, isPreload }: Peer): number => (store ? 2 : 0) + (isPreload ? 0 : 1);

/** The one that stands for them all: one with a store, and the page before its preload. */
export function primaryPeer(peers: readonly Peer[]): Peer | undefined {
  return peers.reduce((best, peer) => (rankOf(peer) > rankOf(best!) ? peer : best), peers[0]);
}

export function peersNamed(peers: readonly Peer[], name: string): Peer[] {
  return peers.filter((peer) =>
    name === ELECTRON_PROCESS_NAME ? peer.id === MAIN : peer.name === name,
  );
}

type Listed = Pick<Peer, 'id' | 'name' | 'isProcess'>;

/** The windows and utility processes, each once. An `id` lasts as long as the page load and its name. */
export function listPeers(peers: readonly Peer[]): Listed[] {
  const listed = peers
    .filter(({ id, isTester, isEarly }) => id !== MAIN && !isTester && !isEarly)
    .map(({ id, load = id, name, isProcess }) => ({ id: load, name, isProcess }));
  return [...new Map(listed.map((each) => [each.name, each])).values()];
}

export const windowsAmong = (peers: readonly Peer[]): Listed[] =>
  listPeers(peers).filter(({ isProcess }) => !isProcess);
