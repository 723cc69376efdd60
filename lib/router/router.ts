/**
 * The router runs in main, and all traffic between processes passes through it. This file has its
 * event loop.
 *
 * - `receive-frame.ts` handles each kind of envelope, once `validate-envelope.ts` has checked it.
 * - `admission.ts` decides who may join, and under which name. `reauthorization.ts` asks again.
 * - `delivery.ts` routes each parcel that `message-limits.ts` lets through, and `hold-queue.ts` holds
 *   Global Actions for absent windows.
 * - `backpressure-queue.ts` is each member's backlog, which applies backpressure to slow windows.
 * - `allow-only.ts` admits a window with limited permissions, and `grants.ts` holds them.
 *   `restricted-peers.ts`, `withhold.ts` and `returned-messages.ts` confine that window.
 * - `notify-members.ts` sends the router's own notifications, and `peer-lists.ts` says who has joined.
 * - `main-port.ts` connects main's own link.
 */
import { buffers, channel, runSaga, type SagaIterator } from 'redux-saga';
import { take } from 'redux-saga/effects';
import type { Blocks } from '../codec/blocks.js';
import { notify, toPayload, type CommErrorPayload, type ErrorHandler } from '../errors.js';
import { DEFAULT_LIMITS, limitsFor, type Limits } from '../link/limits.js';
import type { ChangedViews } from '../link/permissions.js';
import type { Sender } from '../link/protocol.js';
import { readStartUpRequest, writeStartUpReply } from '../link/synchronous-start-up.js';
import { inMicrotask } from '../link/timers.js';
import type { MainLink } from '../link/transports/transport.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import { isName, MAIN, NAME } from '../link/window-names.js';
import { expect, expectOptions, wholeNumberUpTo } from '../values/check-arguments.js';
import { createAdmission } from './admission.js';
import type { Client } from './client.js';
import { createDelivery } from './delivery.js';
import { createGrants } from './grants.js';
import { checkRate, createRates, type Rates } from './message-limits.js';
import { findMember, requeueFor } from './notify-members.js';
import { broadcastPeers } from './peer-lists.js';
import { createReauthorizer } from './reauthorization.js';
import { createFrameHandler } from './receive-frame.js';
import { createRestrictedPeers } from './restricted-peers.js';
import type { RouterContext, ReadStartUpState, Router } from './types.js';

export interface RouterOptions {
  /** Overrides some of the size and time limits. `Limits` gives the default of each. */
  limits?: Partial<Limits>;
  /** Gets the errors that cannot be reported to any store. Default: `console.error`. */
  onError?: ErrorHandler;
}

type Input =
  | { kind: 'frame'; client: Client; frame: unknown; blocks: Blocks | undefined }
  | { kind: 'close' | 'rename'; client: Client }
  | { kind: 'reauthorize'; name: string | undefined }
  | { kind: 'reauthorized'; peer: Sender; changed: ChangedViews }
  | { kind: 'deadline' | 'observers' | 'stop' };

const STOPPED: CommErrorPayload = { code: 'NO_ROUTER', message: 'the router was stopped' };

/** Creates a router. It does not depend on Electron. It looks into a body only to confine a restricted window. */
export function createRouter(options: RouterOptions, readStartUpState?: ReadStartUpState): Router {
  const grants = createGrants();
  const rates = new WeakMap<object, Rates>();
  const context: RouterContext = {
    limits: resolveLimits(options.limits),
    members: new Map(),
    knownPeers: new Map(),
    grants,
    restricted: createRestrictedPeers(grants),
    observers: new Set(),
    ratesOf({ place }) {
      if (!rates.has(place)) rates.set(place, createRates());
      return rates.get(place)!;
    },
    onError: (error) => inMicrotask(() => notify(options.onError, error)),
  };
  const inputs = channel<Input>(buffers.expanding());
  const delivery = createDelivery(context, () => inputs.put({ kind: 'deadline' }));
  const mainLink = (): MainLink | undefined => context.members.get(MAIN)?.port.mainLink?.();
  const admission = createAdmission(context, delivery, (peer, changed) => {
    // Main's frame becomes the next input, so it is in the backlog when that is written again.
    runAndReportErrors(() => mainLink()?.flush());
    inputs.put({ kind: 'reauthorized', peer, changed });
  });
  const reauthorizer = createReauthorizer(context, admission);
  const handleFrame = createFrameHandler(context, admission, delivery);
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
        return handleFrame(input.client, input.frame, input.blocks);
      case 'close':
        admission.refused.delete(input.client);
        return admission.evict(input.client);
      case 'rename':
        return reauthorizer.reauthorizePage(input.client);
      case 'reauthorize':
        return reauthorizer.reauthorize(input.name);
      case 'reauthorized': {
        const member = context.members.get(input.peer.id);
        if (member) requeueFor(context, member, input.changed);
        return mainLink()?.peerReauthorized(input.peer, input.changed);
      }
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

  function answerStartUpRequest(client: Client, frame: string): string | undefined {
    try {
      const { name: asked, wantsParams, state } = readStartUpRequest(frame);
      if (isStopped || (asked !== undefined && !isName(asked))) return undefined;
      const { name, permissions } = admission.authorize(client, asked);
      const { messageBytes, messagesPerSecond } = permissions?.limits ?? {};
      const self = permissions && ({ isRestricted: true, messageBytes } as const);
      const header = { name, limits: limitsFor(context.limits, self) };
      if (wantsParams) return writeStartUpReply(header, client.port.params?.());
      // A page that is over its limits gets the state, or the error, after it has joined.
      const used = messagesPerSecond === undefined ? undefined : context.ratesOf(client.port);
      const isWithinLimits =
        frame.length <= (messageBytes ?? context.limits.messageBytes) &&
        !(used && checkRate(used, messagesPerSecond!));
      const found =
        isWithinLimits && state ? readStartUpState?.(state, permissions, used?.work) : undefined;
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
        receive: (frame, blocks) =>
          inputs.put({
            kind: 'frame',
            client,
            frame,
            blocks: Array.isArray(blocks) ? blocks : undefined,
          }),
        answer: (request) => answerStartUpRequest(client, request),
        close: () => inputs.put({ kind: 'close', client }),
        rename: () => inputs.put({ kind: 'rename', client }),
      };
    },
    find: (name) => findMember(context, name),
    members: () => [...context.members.values()],
    permissionsOf: grants.permissionsOf,
    paramsOf: grants.paramsOf,
    reauthorize(name) {
      if (name !== undefined) expect(name, 'reauthorize: windowName', NAME);
      inputs.put({ kind: 'reauthorize', name });
    },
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
  const any = wholeNumberUpTo(Number.MAX_SAFE_INTEGER);
  expectOptions(given, 'limits', {
    holdMs: any,
    holdBytes: any,
    holdTotalBytes: any,
    messageBytes: any,
    depth: wholeNumberUpTo(1000),
    backlogBytes: any,
  });
  const defined = Object.entries(given).filter(([, limit]) => limit !== undefined);
  return { ...DEFAULT_LIMITS, ...Object.fromEntries(defined) };
}
