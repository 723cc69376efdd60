/**
 * The serving side of RPC: checks the permission for each call, runs its method, and tracks it until
 * it ends. `services.ts` finds the method, and `replies.ts` sends the outcome. A call whose
 * result is a stream runs until the stream ends.
 */
import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { checkCall } from '../link/check-requests.js';
import type { CallMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { Invocation } from './call-context.js';
import type { Amount } from './flow-control.js';
import {
  END_DROPPED,
  reply,
  sendEnd,
  sendFailure,
  sendProgress,
  sendResult,
  sendThrown,
  type IncomingCall,
} from './replies.js';
import { findMethod, methodNotFound, parseArguments, type Service } from './services.js';
import { createProducer, type StreamProducer } from './stream-producer.js';
import { isStream, openSource } from './stream-source.js';

/** The methods that this process serves, and the calls to them that are still running. */
export interface Server {
  /** The newest first. */
  services: Service[];
  /** Runs the method that a call names, and sends the outcome to the caller. */
  run(message: CallMessage & { kind: 'call' }, from: Sender): void;
  /** Fires the `signal` of a running call whose caller has stopped waiting. */
  cancel(id: number, from: Pick<Sender, 'id'>): void;
  /** A stream's consumer has read this much. */
  allow(id: number, from: Sender, read: Amount): void;
  /** Answers a consumer's `ask`. */
  answer(id: number, from: Sender): void;
  /** A `cancel` or a `more` may have been dropped, so this asks each caller about its running calls. */
  checkAfterGap(isAffected: (peer: number) => boolean): void;
  flushStreams(): void;
  /** Aborts the running calls whose callers have left, or have lost their permission. */
  checkCallers(): void;
  isIdle(): boolean;
}

interface RunningCall extends IncomingCall {
  invocation: Invocation;
  stream?: StreamProducer;
}

const keyOf = (id: number, from: Pick<Sender, 'id'>): string => `${from.id}:${id}`;

/** @param onIdle is called when a call that was running has ended. */
export function createServer(link: Link, onIdle: () => void): Server {
  const services: Service[] = [];
  const running = new Map<string, RunningCall>();

  function run({ id, method, args }: CallMessage & { kind: 'call' }, from: Sender): void {
    if (!Number.isInteger(id) || typeof method !== 'string' || !Array.isArray(args)) {
      throw new Error('a call is malformed');
    }
    // A second call with the id of a running call would hide the first from `checkCallers`.
    const key = keyOf(id, from);
    if (running.has(key)) throw new Error('a call has the id of a running call');
    const denied = checkCall(link, from, method);
    if (denied) return sendFailure(link, { id, from }, toPayload(denied, 'NOT_ALLOWED'));

    const invocation = new Invocation(from.name, link.paramsOf(from), (value) => {
      call.stream?.flush();
      sendProgress(link, call, value);
    });
    const call: RunningCall = { id, method, from, invocation };
    // The call counts as running before its handler starts, because the handler may stop serving.
    running.set(key, call);
    try {
      const result = invoke(call, args) as Partial<PromiseLike<unknown>> | undefined;
      if (typeof result?.then !== 'function') {
        // The handler itself may have revoked the permission, as a logout does.
        if (link.isMain) abortIfDenied(call);
        return settle(call, result);
      }
      Promise.resolve(result).then(
        (value) => settle(call, value),
        (thrown: unknown) => finish(call, sendThrown, thrown),
      );
      // A page's final call can arrive after the page has left.
      checkCaller(call);
    } catch (thrown) {
      if (link.isMain) abortIfDenied(call);
      finish(call, sendThrown, thrown);
    }
  }

  function finish<Outcome>(
    call: RunningCall,
    send: (link: Link, call: RunningCall, outcome: Outcome) => void,
    outcome: Outcome,
  ): void {
    if (Invocation.end(call.invocation)) send(link, call, outcome);
    if (!isRunning(call)) return;
    running.delete(keyOf(call.id, call.from));
    onIdle();
  }

  const isRunning = (call: RunningCall): boolean => running.get(keyOf(call.id, call.from)) === call;

  function settle(call: RunningCall, result: unknown): void {
    try {
      if (!isStream(result)) return finish(call, sendResult, result);
      const stream = createProducer(link, call, openSource(result));
      // The call may have been aborted while its handler was opening the stream.
      if (!isRunning(call)) return stream.stop();
      call.stream = stream;
      reply(link, call, { kind: 'stream', id: call.id, method: call.method });
      checkCaller(call);
      stream.run().then(
        (error) => (error ? abortWith(call, error) : finish(call, sendEnd, stream.flush())),
        (thrown: unknown) => finish(call, sendThrown, thrown),
      );
    } catch (thrown) {
      call.stream?.stop();
      finish(call, sendThrown, thrown);
    }
  }

  /** Runs the handler. If there is none, or its schema refuses the arguments, ends the call instead. */
  function invoke(call: RunningCall, args: unknown[]): unknown {
    const { method: name, from, invocation } = call;
    const method = findMethod(link, services, name, from);
    if (!method) {
      const mayCall = (other: string): boolean => !checkCall(link, from, other);
      Invocation.end(invocation);
      return sendFailure(link, call, methodNotFound(link, services, name, from, mayCall));
    }
    try {
      if (method.schema) args = parseArguments(method.schema, name, args);
    } catch (thrown) {
      if (!(thrown instanceof CommError)) throw thrown;
      Invocation.end(invocation);
      return sendFailure(link, call, toPayload(thrown, 'INVALID_ARGUMENT'));
    }
    return method.handler.apply(invocation, args);
  }

  /** Returns false if the call had ended already. */
  function abort(call: RunningCall, reason: CommError): boolean {
    const wasRunning = isRunning(call) && running.delete(keyOf(call.id, call.from));
    // The signal fires first, so that a generator's `finally` can see why it runs.
    const hasEnded = Invocation.end(call.invocation, reason);
    call.stream?.stop(reason);
    if (wasRunning) onIdle();
    return hasEnded;
  }

  function abortWith(call: RunningCall, error: CommErrorPayload): void {
    if (abort(call, new CommError(error.code, error.message, { path: error.path })))
      sendFailure(link, call, error);
  }

  function abortIfDenied(call: RunningCall): void {
    const denied = checkCall(link, call.from, call.method);
    if (denied) abortWith(call, toPayload(denied, 'NOT_ALLOWED'));
  }

  function sendCheck({ id, from, stream }: RunningCall): void {
    link.send([from.id], 'call', { kind: 'check', id, count: stream?.flush() ?? 0 });
  }

  function checkCaller(call: RunningCall): void {
    if (link.peers.some(({ id }) => id === call.from.id)) abortIfDenied(call);
    else abort(call, new CommError('PEER_GONE', 'the caller closed, reloaded or crashed'));
  }

  return {
    services,
    run,
    cancel(id, from) {
      const call = running.get(keyOf(id, from));
      if (call) abort(call, new CommError('ABORTED', 'the caller stopped waiting'));
    },
    allow: (id, from, read) => running.get(keyOf(id, from))?.stream?.allow(read),
    answer(id, from) {
      const call = running.get(keyOf(id, from));
      if (call) sendCheck(call);
      else sendFailure(link, { id, from }, END_DROPPED);
    },
    checkAfterGap: (isAffected) =>
      running.forEach((call) => isAffected(call.from.id) && sendCheck(call)),
    flushStreams: () => running.forEach(({ stream }) => stream?.flush()),
    checkCallers: () => running.forEach(checkCaller),
    isIdle: () => services.length + running.size === 0,
  };
}
