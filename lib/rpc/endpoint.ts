/**
 * Remote procedure calls between processes. `remote.ts` and `serve.ts` are the public API.
 * `caller.ts` tracks the calls that this process makes, and `server.ts` runs the calls that it
 * receives. This file connects both to a link, and passes each call message to the right one.
 *
 * If a handler returns a stream, `stream-producer.ts` reads it through `stream-source.ts`, and the caller
 * gets the iterable of `stream-consumer.ts`. `flow-control.ts` keeps the two in step.
 */
import { toPayload, type CommErrorPayload } from '../errors.js';
import { handleEach } from '../link/inbox.js';
import { perLink } from '../link/per-link-singleton.js';
import { checkCall } from '../link/check-requests.js';
import type { CallMessage, Sender } from '../link/protocol.js';
import type { Link, LinkHandlers } from '../link/types.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import type { PlainObject } from '../values/container-kinds.js';
import { createCaller, readFailure, type Caller } from './caller.js';
import { END_DROPPED, NOT_SERVED, sendFailure } from './replies.js';
import type { Server } from './server.js';

/**
 * The caller and the server of one link. Main and windows are alike, so calls work in any
 * direction.
 */
export interface Endpoint {
  caller: Caller;
  /** The first `serve` sets this, so that a page which only makes calls does not load a server. */
  server: Server | undefined;
  /** Plugs the endpoint's handlers into the link, unless they are plugged in already. */
  plugIn(): void;
  /** Unplugs the handlers if no call is open and nothing is served, so that the link can leave. */
  unplugIfIdle(): void;
}

export function endpointOf(link: Link): Endpoint {
  return perLink(link, 'endpoints', () => createEndpoint(link));
}

/** The messages that a caller sends about a call that it has made. */
const FROM_CALLER: unknown[] = ['cancel', 'more', 'ask'];

function createEndpoint(link: Link): Endpoint {
  const caller = createCaller(link, unplugIfIdle);
  let unplug: (() => void) | undefined;

  function unplugIfIdle(): void {
    if (!caller.isIdle() || endpoint.server?.isIdle() === false) return;
    unplug?.();
    unplug = undefined;
  }

  function receive(message: CallMessage, from: Sender): void {
    const { server } = endpoint;
    switch (message.kind) {
      case 'call':
        return server ? server.run(message, from) : refuseCall(message, from);
      case 'cancel':
        return server?.cancel(message.id, from);
      case 'more':
        return server?.allow(message.id, from, message);
      case 'ask':
        return server ? server.answer(message.id, from) : refuse(message, from, END_DROPPED);
      case 'progress':
      case 'result':
      case 'failure':
      case 'stream':
      case 'items':
      case 'end':
      case 'check':
        return caller.receive(message, from);
      default:
        return ignoreUnknownKind(message);
    }
  }

  function refuseCall(call: CallMessage & { kind: 'call' }, from: Sender): void {
    const denied = checkCall(link, from, call.method);
    refuse(call, from, denied ? toPayload(denied, 'NOT_ALLOWED') : NOT_SERVED);
  }

  function refuse({ id }: CallMessage, from: Sender, error: CommErrorPayload): void {
    if (!Number.isInteger(id)) throw new Error('a call is malformed');
    sendFailure(link, { id, from }, error);
  }

  /** Only a permitted call, or a reply that a call of main's is waiting for, may hold values. */
  function screen({ kind, id, method }: PlainObject, from: Sender): boolean {
    if (kind !== 'call')
      return !FROM_CALLER.includes(kind) && caller.isWaitingFor(id as number, from);
    const denied = checkCall(link, from, method);
    if (denied) throw denied;
    return true;
  }

  /** Fails the call that an undecodable message belongs to, so that its caller does not hang. */
  function unreadable(json: Partial<CallMessage>, from: Sender, error: CommErrorPayload): boolean {
    const { id } = json;
    if (typeof id !== 'number') return false;
    switch (json.kind) {
      // These can be refused because too much is waiting for causal order. The call must not run on unseen.
      case 'cancel':
      case 'more':
      case 'ask':
        endpoint.server?.cancel(id, from);
        if (json.kind !== 'cancel') sendFailure(link, { id, from }, error);
        return false;
      case 'call':
        sendFailure(link, { id, from }, error);
        return true;
      case 'failure':
        // If only the `cause` is undecodable, the caller still gets the handler's error message.
        caller.fail(id, from.id, json.error ? readFailure(json.error) : error);
        return true;
      case 'progress':
      case 'result':
      case 'stream':
      case 'items':
      case 'end':
      case 'check':
      case undefined:
        break;
      default:
        ignoreUnknownKind(json);
    }
    caller.fail(id, from.id, error);
    return true;
  }

  const handlers: LinkHandlers = {
    call: {
      screen,
      receive: (messages, from) =>
        handleEach(link, messages, from, (message) => receive(message, from)),
      unreadable,
      returned(messages, error, by) {
        // After an overflow, its `gap` makes both sides ask again. Otherwise the peer has no calls at all.
        const isIdlePeer = error.code === 'METHOD_NOT_FOUND';
        for (const { kind, id } of messages) {
          if (kind === 'call') caller.fail(id, by, error);
          else if (kind === 'ask' && isIdlePeer) caller.fail(id, by, END_DROPPED);
          else if (kind === 'check' && isIdlePeer) endpoint.server?.cancel(id, { id: by! });
        }
      },
    },
    peersChanged() {
      caller.peersChanged();
      endpoint.server?.checkCallers();
    },
    peerReauthorized: () => endpoint.server?.checkCallers(),
    messagesDropped(peer) {
      caller.recoverFromGap(peer);
      endpoint.server?.checkAfterGap((caller) => peer === link.self?.id || peer === caller);
    },
    beforeExit: () => endpoint.server?.flushStreams(),
  };

  const plugIn = (): void => void (unplug ??= link.plug(handlers));
  const endpoint: Endpoint = { caller, server: undefined, plugIn, unplugIfIdle };
  return endpoint;
}
