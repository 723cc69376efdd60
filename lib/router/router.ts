/**
 * The router runs in main, and all traffic between processes passes through it. This file has its
 * event loop, and handles each kind of envelope.
 *
 * - `validate-envelope.ts` checks everything that a page sends.
 * - `admission.ts` decides who may join, and under which name.
 * - `delivery.ts` routes each parcel, and `hold-queue.ts` holds Global Actions for absent windows.
 * - `backpressure-queue.ts` is each member's backlog, which applies backpressure to slow windows.
 * - `allow-only.ts` and `restricted-peers.ts` admit a window with limited permissions, and confine it.
 * - `notify-members.ts` sends the router's own notifications.
 * - `main-port.ts` connects main's own link.
 */
import { buffers, channel, runSaga, type SagaIterator } from 'redux-saga';
import { take } from 'redux-saga/effects';
import { notify, toPayload, type CommErrorPayload, type ErrorHandler } from '../errors.js';
import { readFrame } from '../link/frames.js';
import { DEFAULT_LIMITS, type Limits } from '../link/limits.js';
import { isName } from '../link/window-names.js';
import type { ToRouter } from '../link/protocol.js';
import { readStartUpRequest, writeStartUpReply } from '../link/synchronous-start-up.js';
import { inMicrotask } from '../link/timers.js';
import { isStartUpRequest } from '../link/transports/transport.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import { expectOptions, POSITIVE, type Expectation } from '../values/check-arguments.js';
import { createAdmission, type Client } from './admission.js';
import { createDelivery } from './delivery.js';
import { parseEnvelope } from './validate-envelope.js';
import {
  notifyObservers,
  findMember,
  recoverFromOverflow,
  sendToMember,
  broadcastPeers,
} from './notify-members.js';
import type { RouterContext, ReadStartUpState, Router } from './types.js';
import { createRestrictedPeers } from './restricted-peers.js';

export interface RouterOptions {
  /** Overrides some of the size and time limits. `Limits` gives the default of each. */
  limits?: Partial<Limits>;
  /** Gets the errors that cannot be reported to any store. Default: `console.error`. */
  onError?: ErrorHandler;
}

type Input =
  | { kind: 'frame'; client: Client; frame: unknown }
  | { kind: 'close' | 'rename'; client: Client }
  | { kind: 'deadline' | 'observers' | 'stop' };

const STOPPED: CommErrorPayload = { code: 'NO_ROUTER', message: 'the router was stopped' };

/** Creates a router. It does not depend on Electron, and it parses envelopes but never a body. */
export function createRouter(options: RouterOptions, readStartUpState?: ReadStartUpState): Router {
  const context: RouterContext = {
    limits: resolveLimits(options.limits),
    members: new Map(),
    restricted: createRestrictedPeers(),
    observers: new Set(),
    onError: (error) => inMicrotask(() => notify(options.onError, error)),
  };
  const inputs = channel<Input>(buffers.expanding());
  const delivery = createDelivery(context, () => inputs.put({ kind: 'deadline' }));
  const admission = createAdmission(context, delivery);
  let isStopped = false;

  /**
   * Handles one input at a time, and then sends the frames that the input produced. An input that
   * arrives while another is being handled waits in the channel, so handlers are never re-entered.
   */
  function* routerSaga(): SagaIterator {
    for (;;) {
      const input = (yield take(inputs)) as Input;
      runAndReportErrors(() => handleInput(input));
      for (const { backlog } of context.members.values()) runAndReportErrors(backlog.flush);
    }
  }

  function runAndReportErrors(work: () => void): void {
    try {
      work();
    } catch (thrown) {
      context.onError(toPayload(thrown, 'DISPATCH_FAILED', 'the router could not finish a step: '));
    }
  }

  function handleInput(input: Input): void {
    switch (input.kind) {
      case 'frame':
        return handleFrame(input.client, input.frame);
      case 'close':
        return admission.evict(input.client);
      case 'rename':
        return input.client.member && admission.handleHello(input.client, input.client.hello!);
      case 'deadline':
        return delivery.expire();
      case 'observers':
        return broadcastPeers(context);
      case 'stop':
        isStopped = true;
        delivery.expire(STOPPED);
        for (const client of admission.clients) admission.refuse(client, STOPPED);
        return inputs.close();
      default:
        return ignoreUnknownKind(input);
    }
  }

  function handleFrame(client: Client, frame: unknown): void {
    // A start-up request arrives here only if its transport passed it on asynchronously. The page
    // is no longer waiting for the reply.
    if (isStartUpRequest(frame)) return;
    try {
      if (typeof frame !== 'string') throw new Error('a frame is not a string');
      readFrame(frame, (header, body) => {
        // In V8, a substring keeps its whole parent string alive. Copy a small body, so that
        // holding it does not retain a large frame.
        const ownBody = body.length * 2 < frame.length ? ` ${body}`.slice(1) : body;
        handleEnvelope(client, parseEnvelope(header), ownBody);
      });
    } catch (thrown) {
      if (!client.member) return;
      const error = toPayload(thrown, 'INVALID_MESSAGE', 'main refused the rest of a frame: ');
      sendToMember(client.member, { kind: 'error', error });
    }
  }

  function handleEnvelope(client: Client, envelope: ToRouter, body: string): void {
    const { sender, member } = client;
    switch (envelope.kind) {
      case 'hello':
        return admission.handleHello(client, envelope);

      // These two need only a `sender`, because a page's final messages can arrive after it has left.
      case 'send': {
        const { topic, to, after } = envelope;
        const why = context.epoch === undefined ? undefined : envelope.why;
        return sender && delivery.route({ from: sender, topic, body, after, why }, to);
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
      case 'return': {
        const target = context.members.get(envelope.to);
        if (!member || !target || !context.restricted.mayAnswer(member.sender, target.peer)) return;
        const from = target.sender;
        return delivery.sendBack({ from, topic: envelope.topic, body }, member, envelope.error);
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

  function answerStartUpRequest(client: Client, frame: string): string | undefined {
    try {
      const { name: asked, wantsParams, state } = readStartUpRequest(frame);
      if (isStopped || (asked !== undefined && !isName(asked))) return undefined;
      const { name, permissions } = admission.authorize(client, asked);
      const header = { name, limits: context.limits };
      if (wantsParams) return writeStartUpReply(header, client.port.params?.());
      const found = state && readStartUpState?.(state, permissions);
      return writeStartUpReply({ ...header, revision: found?.revision }, found?.text);
    } catch {
      // The page gets the error when it tries to join.
      return undefined;
    }
  }

  runSaga({}, routerSaga);

  return {
    open(port) {
      const client: Client = { port };
      return {
        receive: (frame) => inputs.put({ kind: 'frame', client, frame }),
        answer: (request) => answerStartUpRequest(client, request),
        close: () => inputs.put({ kind: 'close', client }),
        rename: () => inputs.put({ kind: 'rename', client }),
      };
    },
    find: (name) => findMember(context, name),
    members: () => [...context.members.values()],
    permissionsOf: context.restricted.permissionsOf,
    observe(observer) {
      context.observers.add(observer);
      inputs.put({ kind: 'observers' });
      return () => {
        context.observers.delete(observer);
        inputs.put({ kind: 'observers' });
      };
    },
    setEpoch(epoch) {
      context.epoch = epoch;
      inputs.put({ kind: 'observers' });
    },
    retained: () => ({
      held: delivery.heldSize(),
      backlog: [...context.members.values()].reduce(
        (sum, { backlog }) => sum + backlog.size() + backlog.keptSize(),
        0,
      ),
    }),
    stop: () => inputs.put({ kind: 'stop' }),
  };
}

/**
 * Validates the limits, and fills in the defaults. No limit may be `Infinity`, because limits are
 * sent as JSON. The depth is capped further, because values are walked recursively.
 */
function resolveLimits(given: Partial<Limits> = {}): Limits {
  const upTo = (max: number): Expectation => [
    `a whole number from 1 to ${max}`,
    (value) => POSITIVE[1](value) && Number.isInteger(value) && (value as number) <= max,
  ];
  const any = upTo(Number.MAX_SAFE_INTEGER);
  expectOptions(given, 'limits', {
    holdMs: any,
    holdBytes: any,
    holdTotalBytes: any,
    messageBytes: any,
    depth: upTo(1000),
    backlogBytes: any,
  });
  const defined = Object.entries(given).filter(([, limit]) => limit !== undefined);
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(defined) };
}
