/** The subscription to the actions of `ALL_WINDOWS`. It has no one publisher, so each store is asked. */
import { ALL_WINDOWS } from '../../link/window-names.js';
import type { Peer } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { Link } from '../../link/types.js';
import type { Mirrors } from './mirrors.js';
import type { SubscriptionList } from './subscription-list.js';

export interface AllWindows {
  /** The types that a peer is to be asked for. */
  typesFor(peer: number): string[];
  /** Call it when the peers, this store or the subscription have changed. Gives the peers to tell. */
  update(ownStore: number | undefined): number[];
  /** A peer has agreed to send these types. */
  noteAnswer(peer: number, types: string[]): void;
}

export const isOtherStore = (link: Link, { id, store, isTester }: Peer): boolean =>
  !!store && !isTester && id !== link.self?.id;

export function followAllWindows(link: Link, list: SubscriptionList, mirrors: Mirrors): AllWindows {
  /** By peer: what it was asked for, and by and of which store. */
  let asked = new Map<number, string>();
  const unanswered = new Set<number>();
  let isServing = false;
  const types = (): string[] => [...(list.find(ALL_WINDOWS, null)?.types ?? [])];

  /** It is `live` once the stores that were there have answered. One that joins later changes nothing. */
  function updateStatus(): void {
    const subscription = list.find(ALL_WINDOWS, null);
    if (!subscription) return;
    if (isServing && unanswered.size === 0) mirrors.setStatus(subscription, 'live');
    if (!isServing && subscription.status === 'live') mirrors.setStatus(subscription, 'stale');
  }

  return {
    typesFor: (peer) => (asked.has(peer) ? types() : []),
    update(ownStore) {
      const before = asked;
      const wanted = types();
      if (wanted.length + before.size === 0) return [];
      isServing = ownStore !== undefined && !!link.self;
      const publishers =
        isServing && wanted.length > 0 ? link.peers.filter((peer) => isOtherStore(link, peer)) : [];
      asked = new Map(
        publishers.map(({ id, store }) => [
          id,
          JSON.stringify([link.self!.id, ownStore, store!.serial, wanted]),
        ]),
      );
      const changed = [...new Set([...before.keys(), ...asked.keys()])].filter(
        (id) => before.get(id) !== asked.get(id),
      );
      for (const id of changed) {
        if (asked.has(id)) unanswered.add(id);
        else unanswered.delete(id);
      }
      // This may be running inside a reducer.
      inMicrotask(() => mirrors.run(updateStatus));
      return changed;
    },
    noteAnswer(peer, agreed) {
      if (types().every((type) => agreed.includes(type)) && unanswered.delete(peer)) updateStatus();
    },
  };
}
