/** Handles each envelope that the router sends to a link. */
import { returnProvisionalActions, sendToRouter } from './flushing.js';
import { join, setPeers, setStatus } from './joining.js';
import type { LinkState } from './link-state.js';
import { notifyHandlers } from './notify-handlers.js';
import type { FromRouter } from './protocol.js';
import { ignoreUnknownKind } from './unknown-kind.js';

export function receiveEnvelope(state: LinkState, envelope: FromRouter, body: string): void {
  const { link, status } = state;
  const { attempt } = state.hello;
  if (status.is === 'out') return;
  switch (envelope.kind) {
    case 'welcome':
      if (envelope.attempt !== attempt) return;
      link.limits = envelope.limits;
      return setStatus(state, { is: 'joined', id: envelope.id, isObserved: false });
    case 'refused':
      if ((envelope.attempt ?? attempt) !== attempt || status.is === 'refused') return;
      // Once main has joined, it is refused only because it stopped the router. That is no error.
      if (!link.isMain || status.is !== 'joined') link.report(envelope.error);
      setStatus(state, { is: 'refused' }, envelope.error);
      return returnProvisionalActions(state);
    case 'restart':
      return status.is === 'joining' ? undefined : join(state, envelope.isReadmitted);
    case 'error':
      return link.report(envelope.error);
    case 'returned':
      return state.inbox.handleReturned(envelope.topic, body, envelope.error, envelope.by);

    // The kinds below are dropped unless the link is joined. Such an envelope was meant for an
    // earlier join attempt, and the router has already treated it as undelivered.
    case 'deliver':
      if (status.is === 'joined') state.causalOrder.receive(envelope, body);
      return;
    case 'peers':
      if (status.is !== 'joined') return;
      status.isObserved = envelope.isObserved;
      if (!link.isMain) link.setEpoch(envelope.epoch);
      return setPeers(state, envelope.peers);
    case 'gap':
      if (status.is !== 'joined') return;
      return notifyHandlers(state, (handlers) => handlers.messagesDropped?.(envelope.peer));
    case 'ping':
      if (status.is === 'joined') sendToRouter(state, { kind: 'ack', upTo: envelope.upTo });
      return;
    default:
      return ignoreUnknownKind(envelope);
  }
}
