/** Moves a link from one standing to the next. */
import type { CommErrorPayload } from '../errors.js';
import { flush, isAgreed, schedule } from './flushing.js';
import type { Hello, LinkState, Standing } from './link-state.js';
import { notifyHandlers } from './notify-handlers.js';
import type { Peer } from './protocol.js';

export function announce(state: LinkState, changes?: Hello['identity']): void {
  const { is } = state.standing;
  state.link.askedName = Object.assign(state.hello.identity, changes).name;
  if (is === 'out' || (is === 'refused' && changes && !('store' in changes))) join(state);
  else if (changes) greet(state);
}

export function join(state: LinkState): void {
  state.hello.attempt++;
  setStanding(state, { is: 'joining' });
  greet(state);
  notifyHandlers(state, (plug) => plug.joining?.());
}

/** Tells the router who this process is now, unless it is out or was refused. */
export function greet(state: LinkState): void {
  if (state.standing.is === 'out' || state.standing.is === 'refused') return;
  state.hello.isDue = true;
  schedule(state);
}

export function leaveIfIdle(state: LinkState): void {
  // Main stays: it is the router's own process.
  if (state.plugs.size > 0 || state.standing.is === 'out' || state.link.isMain) return;
  // With nothing to take them, they go back to their senders.
  state.order.release();
  state.outbox.add({ kind: 'bye' });
  flush(state);
  state.unagreed = [];
  setStanding(state, { is: 'out' });
}

export function setStanding(state: LinkState, next: Standing, refusal?: CommErrorPayload): void {
  const hadPeers = state.link.peers.length > 0;
  state.standing = next;
  state.link.refusal = refusal;
  state.order.clear();
  if (hadPeers || refusal) setPeers(state, []);
}

export function setPeers(state: LinkState, peers: Peer[]): void {
  const { link, standing } = state;
  link.peers = peers;
  link.self = peers.find(({ id }) => standing.is === 'joined' && id === standing.id);
  link.windowName = link.self?.name;
  state.unagreed = state.unagreed.filter(({ name }) => !isAgreed(state, name));
  notifyHandlers(state, (plug) => plug.peersChanged?.());
}
