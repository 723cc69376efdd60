/** Joins and leaves the router, and keeps the link's connection status and list of peers. */
import type { CommErrorPayload } from '../errors.js';
import { flush, isNameAccepted, scheduleFlush } from './flushing.js';
import { limitsFor } from './limits.js';
import type { Hello, LinkState, LinkStatus } from './link-state.js';
import { notifyHandlers } from './notify-handlers.js';
import type { Peer } from './protocol.js';

/** Implements `link.updateIdentity`. A change of store alone does not retry after a refusal. */
export function updateIdentity(state: LinkState, changes?: Hello['identity']): void {
  const { is } = state.status;
  state.link.askedName = Object.assign(state.hello.identity, changes).name;
  if (is === 'out' || (is === 'refused' && changes && !('store' in changes))) join(state);
  else if (changes) scheduleHello(state);
}

/** Starts a new join attempt. */
export function join(state: LinkState, isReadmitted = false): void {
  state.hello.attempt++;
  setStatus(state, { is: 'joining' });
  scheduleHello(state);
  notifyHandlers(state, (handlers) => handlers.joining?.(isReadmitted));
}

/** Sends this process's current name and store with the next frame, unless it is out or refused. */
export function scheduleHello(state: LinkState): void {
  if (state.status.is === 'out' || state.status.is === 'refused') return;
  state.hello.isDue = true;
  scheduleFlush(state);
}

export function leaveIfIdle(state: LinkState): void {
  // Main never leaves, because the router runs in main.
  if (state.pluggedHandlers.size > 0 || state.status.is === 'out' || state.link.isMain) return;
  // No handlers are left, so this returns the messages that were waiting to their senders.
  state.causalOrder.release();
  state.outbox.add({ kind: 'bye' });
  flush(state);
  state.provisionalActions = [];
  setStatus(state, { is: 'out' });
}

export function setStatus(state: LinkState, next: LinkStatus, refusal?: CommErrorPayload): void {
  const hadPeers = state.link.peers.length > 0;
  state.status = next;
  state.link.refusal = refusal;
  state.causalOrder.clear();
  if (hadPeers || refusal) setPeers(state, []);
}

export function setPeers(state: LinkState, peers: Peer[]): void {
  const { link, status } = state;
  const known = link.self?.changes?.count ?? 0;
  link.peers = peers;
  link.self = peers.find(({ id }) => status.is === 'joined' && id === status.id);
  link.windowName = link.self?.name;
  if (link.self) link.limits = limitsFor(link.limits, link.self);
  state.provisionalActions = state.provisionalActions.filter(
    ({ name }) => !isNameAccepted(state, name),
  );
  notifyHandlers(state, (handlers) => handlers.peersChanged?.());

  const { count = 0, views = {} } = link.self?.changes ?? {};
  if (count <= known) return;
  const changed = Object.keys(views).filter((name) => views[name]! > known);
  notifyHandlers(state, (handlers) => handlers.reauthorized?.(changed));
}
