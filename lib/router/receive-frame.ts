/** Handles each kind of envelope that a port sends to the router. */
import type { Blocks } from '../codec/blocks.js';
import { toPayload, type CommErrorPayload } from '../errors.js';
import { dealBlocks, readFrame } from '../link/frames.js';
import type { ToRouter } from '../link/protocol.js';
import { isStartUpRequest } from '../link/transports/transport.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import { MAIN } from '../link/window-names.js';
import { copyString } from '../values/copy-string.js';
import type { Admission } from './admission.js';
import type { Client, Hello } from './client.js';
import type { Delivery } from './delivery.js';
import { notifyObservers, recoverFromOverflow, sendToMember } from './notify-members.js';
import { verifyRefusal } from './returned-messages.js';
import type { Member, RouterContext } from './types.js';
import { parseEnvelope } from './validate-envelope.js';

/** For a page with a rate limit. Each `hello` sends a list of peers to every window. */
const HELLOS_PER_SECOND = 100;

export function createFrameHandler(
  context: RouterContext,
  admission: Admission,
  delivery: Delivery,
): (client: Client, frame: unknown, blocks?: Blocks) => void {
  function handleFrame(client: Client, frame: unknown, blocks?: Blocks): void {
    // A start-up request arrives here only if its transport passed it on asynchronously. The page
    // is no longer waiting for the reply.
    if (isStartUpRequest(frame)) return;
    try {
      if (typeof frame !== 'string') throw new Error('a frame is not a string');
      let hellos = 0;
      const takeBlocks = blocks && dealBlocks(blocks);
      readFrame(frame, (header, body) => {
        const envelope = parseEnvelope(header);
        // A link puts one `hello` in a frame at most, and each costs main work for every window.
        if (envelope.kind === 'hello' && ++hellos > 1) throw new Error('a frame has two hellos');
        // Copy a small body, so that holding it does not retain a large frame.
        const ownBody = body.length * 2 < frame.length ? copyString(body) : body;
        handleEnvelope(
          client,
          envelope,
          ownBody,
          envelope.kind === 'send' ? takeBlocks?.(envelope.blocks) : undefined,
        );
      });
    } catch (thrown) {
      if (!client.member) return;
      const error = toPayload(thrown, 'INVALID_MESSAGE', 'main refused the rest of a frame: ');
      sendToMember(client.member, { kind: 'error', error });
    }
  }

  function handleEnvelope(client: Client, envelope: ToRouter, body: string, blocks?: Blocks): void {
    if (envelope.kind === 'hello') return handleHello(client, envelope);
    const { member } = client;
    const sender = member ? member.sender : client.sender && context.grants.stampOf(client.sender);
    switch (envelope.kind) {
      // These two need only a `sender`, because a page's final messages can arrive after it has left.
      case 'send': {
        const { topic, to, after, snapshotOf } = envelope;
        const why = context.epoch === undefined ? undefined : envelope.why;
        const rates = context.ratesOf(client.port);
        if (!sender) return;
        return delivery.route(
          { from: sender, topic, body, blocks, after, snapshotOf, why },
          to,
          rates,
        );
      }
      case 'journal':
        if (!sender || context.epoch === undefined) return;
        return notifyObservers(context, {
          kind: 'journal',
          name: sender.name,
          peer: sender.id,
          body,
        });

      // The rest are ignored unless they come from a current member.
      case 'bye':
        if (!member) return;
        client.sender = undefined;
        return admission.removeMember(client);
      case 'ack':
        if (member?.backlog.acknowledge(envelope.upTo)) recoverFromOverflow(context, member);
        return;
      case 'keep':
        return member?.backlog.markWaiting(envelope.parcel);
      case 'done':
        return member?.backlog.markHandled(envelope.parcel);
      case 'return':
        return member && handleReturn(member, envelope, body);
      case 'malformed':
        return member?.port.isMain ? reportMalformed(envelope.peer, envelope.error) : undefined;
      case 'charge': {
        const asker = member?.port.isMain ? context.members.get(envelope.peer) : undefined;
        return asker && context.ratesOf(asker.port).work.add(envelope.work, envelope.size);
      }
      case 'reported':
        if (!member) return;
        return notifyObservers(context, {
          kind: 'error',
          name: member.sender.name,
          error: envelope.error,
        });
      case 'lost':
        if (!member?.port.isMain) return;
        notifyObservers(context, {
          kind: 'error',
          name: member.sender.name,
          error: envelope.error,
        });
        return context.onError(envelope.error);
      default:
        return ignoreUnknownKind(envelope);
    }
  }

  function handleHello(client: Client, hello: Hello): void {
    if (!client.hasRateLimit || context.ratesOf(client.port).hellos(HELLOS_PER_SECOND)) {
      return admission.handleHello(client, hello);
    }
    client.hello = hello;
    const message = `this window has joined, or changed its store, more than ${HELLOS_PER_SECOND} times in a second (messagesPerSecond)`;
    admission.refuse(client, { code: 'LIMIT_EXCEEDED', message });
  }

  function handleReturn(
    member: Member,
    { to, topic, error }: ToRouter & { kind: 'return' },
    body: string,
  ): void {
    const target = context.members.get(to);
    if (!target || !context.restricted.mayAnswer(member.sender, target.peer)) return;
    let refusal: { body: string; error: CommErrorPayload } | undefined = { body, error };
    // A returned call can only fail a call that main has made. Anything else would reach main's store.
    if (member.peer.isRestricted && to === MAIN && topic !== 'call') {
      const sent = topic === 'action' ? member.backlog.unhandled() : [];
      const fromMain = sent.filter(({ from }) => from.id === MAIN);
      refusal = verifyRefusal(member, fromMain, body, error);
    }
    if (!refusal) return;
    delivery.sendBack({ from: target.sender, topic, body: refusal.body }, member, refusal.error);
  }

  /** Main's store is not told, because a page could then dispatch errors there at will. */
  function reportMalformed(peer: number, error: CommErrorPayload): void {
    const client = [...admission.clients].find(({ member }) => member?.peer.id === peer);
    if (!client?.wasMalformed) context.onError(error);
    if (!client) return;
    client.wasMalformed = true;
    sendToMember(client.member!, { kind: 'error', error });
    notifyObservers(context, { kind: 'error', name: client.member!.sender.name, error });
  }

  return handleFrame;
}
