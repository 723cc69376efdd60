import { handleEach } from '../link/inbox.js';
import { perLink } from '../link/per-link-singleton.js';
import type { CallMessage, Sender } from '../link/protocol.js';
import type { Link, LinkHandlers } from '../link/types.js';
import { createCaller, type Caller } from './caller.js';
import { createServer, type Server } from './server.js';

/** Both ends of calls for one link. Main and windows have the same, so every direction is alike. */
export interface Endpoint {
  caller: Caller;
  server: Server;
  /** Plugs it into the link. It unplugs when it has nothing to do, so that the page can leave. */
  wake(): void;
  sleepIfIdle(): void;
}

export function endpointOf(link: Link): Endpoint {
  return perLink(link, 'endpoints', () => createEndpoint(link));
}

function createEndpoint(link: Link): Endpoint {
  const caller = createCaller(link, sleepIfIdle);
  const server = createServer(link, sleepIfIdle);
  let unplug: (() => void) | undefined;

  function sleepIfIdle(): void {
    if (!caller.isIdle() || !server.isIdle()) return;
    unplug?.();
    unplug = undefined;
  }

  function receive(message: CallMessage, from: Sender): void {
    if (message.kind === 'call' || message.kind === 'cancel') server.receive(message, from);
    else caller.receive(message, from);
  }

  const plug: LinkHandlers = {
    call: {
      receive: (messages, from) =>
        handleEach(link, messages, from, (message) => receive(message, from)),
      unreadable(json, from, error) {
        const { kind, id } = json;
        if (typeof id !== 'number' || kind === 'cancel') return false;
        if (kind === 'call') server.fail(id, from, error);
        // If only the cause cannot be read, the caller still learns what the handler said.
        else caller.fail(id, from.id, (json.kind === 'failure' && json.error) || error);
        return true;
      },
      returned(messages, error, by) {
        for (const { kind, id } of messages) if (kind === 'call') caller.fail(id, by, error);
      },
    },
    peersChanged() {
      caller.peersChanged();
      server.peersChanged();
    },
    messagesDropped(peer) {
      if (peer === link.self?.id)
        caller.failAll('LIMIT_EXCEEDED', 'the answer may have been dropped while this window hung');
    },
  };

  return { caller, server, wake: () => void (unplug ??= link.plug(plug)), sleepIfIdle };
}
