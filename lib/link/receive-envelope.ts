/** Acts on each envelope that the router sends. */
import { takeBackUnagreed, tellRouter } from './flushing.js';
import { join, setPeers, setStanding } from './joining.js';
import type { LinkState } from './link-state.js';
import { notifyHandlers } from './notify-handlers.js';
import type { FromRouter } from './protocol.js';

export function receive(state: LinkState, envelope: FromRouter, body: string): void {
  const { link, standing } = state;
  const { attempt } = state.hello;
  if (standing.is === 'out') return;
  switch (envelope.kind) {
    case 'welcome':
      if (envelope.attempt !== attempt) return;
      link.limits = envelope.limits;
      return setStanding(state, { is: 'joined', id: envelope.id, isObserved: false });
    case 'refused':
      if ((envelope.attempt ?? attempt) !== attempt || standing.is === 'refused') return;
      // Main is refused after joining only when it has stopped the router itself.
      if (!link.isMain || standing.is !== 'joined') link.report(envelope.error);
      setStanding(state, { is: 'refused' }, envelope.error);
      return takeBackUnagreed(state);
    case 'restart':
      return standing.is === 'joining' ? undefined : join(state);
    case 'error':
      return link.report(envelope.error);
    case 'returned':
      return state.inbox.takeBack(envelope.topic, body, envelope.error, envelope.by);
  }
  // What was on its way to an earlier attempt has been given up by the router.
  if (standing.is !== 'joined') return;
  switch (envelope.kind) {
    case 'deliver':
      return state.order.admit(envelope, body);
    case 'peers':
      standing.isObserved = envelope.isObserved;
      if (!link.isMain) link.setEpoch(envelope.epoch);
      return setPeers(state, envelope.peers);
    case 'gap':
      return notifyHandlers(state, (plug) => plug.messagesDropped?.(envelope.peer));
    case 'ping':
      return tellRouter(state, { kind: 'ack', upTo: envelope.upTo });
  }
}
