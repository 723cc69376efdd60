import { listPeers, windowsAmong } from '../../link/find-peers.js';
import type { Peer } from '../../link/protocol.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { WINDOW_JOINED, WINDOW_LEFT, WINDOWS_CHANGED } from '../slice/action-types.js';
import type { SliceAction } from '../slice/slice-reducer.js';

/**
 * Returns a function that dispatches the changes to the list of windows, with `WINDOW_LEFT` and
 * `WINDOW_JOINED`. A reload counts as leaving and then joining.
 */
export function createPresence({ link, options, dispatcher }: StoreContext): () => void {
  let known: readonly Peer[] = [];
  let windowName = options.windowName;
  let ownId: number | undefined;

  function update(peers: readonly Peer[], self: Peer | undefined): void {
    const present = listPeers(peers);
    const notIn = (others: readonly Peer[]) => (peer: Peer) =>
      !others.some(({ id, name }) => id === peer.id && name === peer.name);
    const left = known.filter(notIn(present));
    const joined = present.filter(notIn(known));
    const [oldName, oldId] = [windowName, ownId];
    ownId = self?.load ?? self?.id;
    known = present;
    windowName = self?.name ?? windowName;
    if (left.length + joined.length === 0 && windowName === oldName) return;

    const payload = { windowName, windows: windowsAmong(peers).map(({ name }) => name) };
    dispatcher.dispatch({ type: WINDOWS_CHANGED, payload } satisfies SliceAction);
    for (const [type, changed] of [
      [WINDOW_LEFT, left],
      [WINDOW_JOINED, joined],
    ] as const) {
      for (const { id, name } of changed) {
        if (id === oldId || id === ownId) continue;
        dispatcher.dispatch({ type, payload: { windowName: name } });
      }
    }
  }

  return () => {
    const { peers, self } = link;
    // A window's final messages must be dispatched before its `WINDOW_LEFT`.
    if (link.departedSenders().length > 0) return;
    // Until the router knows of this store, its list may have this page under an earlier name.
    if (!self || self.store) dispatcher.run(() => update(peers, self));
  };
}
