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
import { expectOptions, POSITIVE, type Expectation } from '../values/check-arguments.js';
import { createAdmission, type Visitor } from './admission.js';
import { createDelivery } from './delivery.js';
import { parseEnvelope } from './validate-envelope.js';
import { emit, findMember, makeUpForGap, tell, tellPeers } from './notify-members.js';
import type { Context, Peek, Router } from './types.js';

export interface RouterOptions {
  limits?: Partial<Limits>;
  /** Gets the errors that have no store to go to. Default: `console.error`. */
  onError?: ErrorHandler;
}

type Input =
  | { kind: 'frame'; visitor: Visitor; frame: unknown }
  | { kind: 'close' | 'rename'; visitor: Visitor }
  | { kind: 'deadline' | 'observers' | 'stop' };

const STOPPED: CommErrorPayload = { code: 'NO_ROUTER', message: 'the router was stopped' };

/** Routes between ports. It knows nothing of Electron, and reads envelopes but never a body. */
export function createRouter(options: RouterOptions, peek?: Peek): Router {
  const context: Context = {
    limits: resolveLimits(options.limits),
    members: new Map(),
    observers: new Set(),
    onError: (error) => inMicrotask(() => notify(options.onError, error)),
  };
  const inputs = channel<Input>(buffers.expanding());
  const delivery = createDelivery(context, () => inputs.put({ kind: 'deadline' }));
  const admission = createAdmission(context, delivery);
  let isStopped = false;

  /** Takes one input at a time, however they interrupt each other, and then sends what it caused. */
  function* routerSaga(): SagaIterator {
    for (;;) {
      const input = (yield take(inputs)) as Input;
      guarded(() => handleInput(input));
      for (const { backlog } of context.members.values()) guarded(backlog.flush);
    }
  }

  function guarded(work: () => void): void {
    try {
      work();
    } catch (thrown) {
      context.onError(toPayload(thrown, 'DISPATCH_FAILED', 'the router could not finish a step: '));
    }
  }

  function handleInput(input: Input): void {
    switch (input.kind) {
      case 'frame':
        return handleFrame(input.visitor, input.frame);
      case 'close':
        return admission.retire(input.visitor);
      case 'rename':
        return input.visitor.member && admission.greet(input.visitor, input.visitor.hello!);
      case 'deadline':
        return delivery.expire();
      case 'observers':
        return tellPeers(context);
      case 'stop':
        isStopped = true;
        delivery.expire(STOPPED);
        for (const visitor of admission.visitors) admission.refuse(visitor, STOPPED);
        return inputs.close();
    }
  }

  function handleFrame(visitor: Visitor, frame: unknown): void {
    // Its transport has passed it on late, so nobody is waiting for the answer.
    if (isStartUpRequest(frame)) return;
    try {
      if (typeof frame !== 'string') throw new Error('a frame is not a string');
      readFrame(frame, (header, body) => {
        // A slice keeps its whole frame alive, which a small body that is held must not do.
        const ownBody = body.length * 2 < frame.length ? ` ${body}`.slice(1) : body;
        handleEnvelope(visitor, parseEnvelope(header), ownBody);
      });
    } catch (thrown) {
      if (!visitor.member) return;
      const error = toPayload(thrown, 'INVALID_MESSAGE', 'main refused the rest of a frame: ');
      tell(visitor.member, { kind: 'error', error });
    }
  }

  function handleEnvelope(visitor: Visitor, envelope: ToRouter, body: string): void {
    if (envelope.kind === 'hello') return admission.greet(visitor, envelope);
    const { sender, member } = visitor;
    if (envelope.kind === 'send') {
      const { topic, to, after } = envelope;
      const why = context.epoch === undefined ? undefined : envelope.why;
      return sender && delivery.route({ from: sender, topic, body, after, why }, to);
    }
    if (envelope.kind === 'journal') {
      if (!sender || context.epoch === undefined) return;
      return emit(context, { kind: 'journal', name: sender.name, peer: sender.id, body });
    }
    if (!member) return;
    switch (envelope.kind) {
      case 'bye':
        visitor.sender = undefined;
        return admission.dismiss(visitor);
      case 'ack':
        if (member.backlog.acknowledge(envelope.upTo)) makeUpForGap(context, member);
        return;
      case 'keep':
        return member.backlog.keep(envelope.parcel);
      case 'done':
        return member.backlog.forget(envelope.parcel);
      case 'return': {
        const from = context.members.get(envelope.to)?.sender;
        return (
          from && delivery.sendBack({ from, topic: envelope.topic, body }, member, envelope.error)
        );
      }
      case 'reported':
        return emit(context, { kind: 'error', name: member.sender.name, error: envelope.error });
      case 'lost':
        if (!member.port.isMain) return;
        emit(context, { kind: 'error', name: member.sender.name, error: envelope.error });
        return context.onError(envelope.error);
    }
  }

  function answer(visitor: Visitor, frame: string): string | undefined {
    try {
      const { name: asked, wantsParams, state } = readStartUpRequest(frame);
      if (isStopped || (asked !== undefined && !isName(asked))) return undefined;
      const header = { name: admission.chooseName(visitor, asked), limits: context.limits };
      if (wantsParams) return writeStartUpReply(header, visitor.port.params?.());
      const found = state && peek?.(state.name, state.part);
      return writeStartUpReply({ ...header, revision: found?.revision }, found?.text);
    } catch {
      // The page is told why when it says hello.
      return undefined;
    }
  }

  runSaga({}, routerSaga);

  return {
    open(port) {
      const visitor: Visitor = { port };
      return {
        receive: (frame) => inputs.put({ kind: 'frame', visitor, frame }),
        answer: (question) => answer(visitor, question),
        close: () => inputs.put({ kind: 'close', visitor }),
        rename: () => inputs.put({ kind: 'rename', visitor }),
      };
    },
    find: (name) => findMember(context, name),
    members: () => [...context.members.values()],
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

/** A limit travels as JSON, and the depth is walked by recursion, so neither may be unbounded. */
function resolveLimits(given: Partial<Limits> = {}): Limits {
  const upTo = (most: number): Expectation => [
    `a whole number from 1 to ${most}`,
    (value) => POSITIVE[1](value) && Number.isInteger(value) && (value as number) <= most,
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
