/**
 * The subscription to the actions of `ALL_WINDOWS`. It has no single publisher and so no binding.
 * Instead, this store sends a subscription request to every other store.
 */
import { ALL_WINDOWS } from '../../link/window-names.js';
import type { Peer } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { Link } from '../../link/types.js';
import type { Mirrors } from './mirrors.js';
import type { SubscriptionList } from './subscription-list.js';
import { isInAllWindows } from '../../link/find-peers.js';

export interface AllWindows {
  /** The action types to request from this peer on behalf of the `ALL_WINDOWS` subscription. */
  typesFor(peer: number): string[];
  /**
   * Call this when the peers, this store or the subscription have changed. Returns the peers that
   * need a new subscription request.
   */
  update(ownStore: number | undefined): number[];
  /** Records that a peer has confirmed a request for these action types. */
  recordAnswer(peer: number, types: string[]): void;
}

export const isOtherStore = (link: Link, peer: Peer): boolean =>
  isInAllWindows(peer) && !peer.isTester && peer.id !== link.self?.id;

export function followAllWindows(link: Link, list: SubscriptionList, mirrors: Mirrors): AllWindows {
  /**
   * For each peer id, a key that identifies the request: both stores, and the action types. The
   * peer needs a new request whenever its key changes.
   */
  let requestKeys = new Map<number, string>();
  const unanswered = new Set<number>();
  /** Whether this store's saga is running and its process has joined. */
  let isServing = false;
  const types = (): string[] => [...(list.find(ALL_WINDOWS, null)?.types ?? [])];

  /**
   * The subscription becomes `live` once every store that was present has answered. A store that
   * joins later does not set the status back.
   */
  function updateStatus(): void {
    const subscription = list.find(ALL_WINDOWS, null);
    if (!subscription) return;
    if (isServing && unanswered.size === 0) mirrors.setStatus(subscription, 'live');
    if (!isServing && subscription.status === 'live') mirrors.setStatus(subscription, 'stale');
  }

  return {
    typesFor: (peer) => (requestKeys.has(peer) ? types() : []),
    update(ownStore) {
      const before = requestKeys;
      const wanted = types();
      if (wanted.length + before.size === 0) return [];
      isServing = ownStore !== undefined && !!link.self;
      const publishers =
        isServing && wanted.length > 0 ? link.peers.filter((peer) => isOtherStore(link, peer)) : [];
      requestKeys = new Map(
        publishers.map(({ id, store }) => [
          id,
          JSON.stringify([link.self!.id, ownStore, store!.serial, wanted]),
        ]),
      );
      const changed = [...new Set([...before.keys(), ...requestKeys.keys()])].filter(
        (id) => before.get(id) !== requestKeys.get(id),
      );
      for (const id of changed) {
        if (requestKeys.has(id)) unanswered.add(id);
        else unanswered.delete(id);
      }
      // Deferred, because `update` may be called inside a reducer, where nothing may dispatch.
      inMicrotask(() => mirrors.run(updateStatus));
      return changed;
    },
    recordAnswer(peer, agreed) {
      if (types().every((type) => agreed.includes(type)) && unanswered.delete(peer)) updateStatus();
    },
  };
}
