/**
 * The serving side of RPC: checks the permission for each call, runs its method, and tracks it until
 * it ends. `services.ts` finds the method, and `replies.ts` sends the outcome.
 */
import { CommError, toPayload } from '../errors.js';
import { checkCall } from '../link/check-requests.js';
import type { CallMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { Invocation } from './call-context.js';
import { sendFailure, sendProgress, sendResult, sendThrown, type IncomingCall } from './replies.js';
import { findMethod, methodNotFound, parseArguments, type Service } from './services.js';

/** The methods that this process serves, and the calls to them that are still running. */
export interface Server {
  /** The newest first. */
  services: Service[];
  /** Runs the method that a call names, and sends the outcome to the caller. */
  run(message: CallMessage & { kind: 'call' }, from: Sender): void;
  /** Fires the `signal` of a running call whose caller has stopped waiting. */
  cancel(id: number, from: Sender): void;
  /** Aborts the running calls whose callers have left, or have lost their permission. */
  checkCallers(): void;
  isIdle(): boolean;
}

interface RunningCall extends IncomingCall {
  invocation: Invocation;
}

const keyOf = (id: number, from: Sender): string => `${from.id}:${id}`;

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

    const invocation = new Invocation(from.name, link.paramsOf(from), (value) =>
      sendProgress(link, call, value),
    );
    const call: RunningCall = { id, method, from, invocation };
    const finish = (send: typeof sendResult, outcome: unknown): void => {
      if (Invocation.end(invocation)) send(link, call, outcome);
      if (running.get(key) !== call) return;
      running.delete(key);
      onIdle();
    };
    // The call counts as running before its handler starts, because the handler may stop serving.
    running.set(key, call);
    try {
      const result = invoke(call, args) as Partial<PromiseLike<unknown>> | undefined;
      if (typeof result?.then !== 'function') {
        // The handler itself may have revoked the permission, as a logout does.
        if (link.isMain) abortIfDenied(call);
        return finish(sendResult, result);
      }
      Promise.resolve(result).then(
        (value) => finish(sendResult, value),
        (thrown: unknown) => finish(sendThrown, thrown),
      );
      // A page's final call can arrive after the page has left.
      checkCaller(call);
    } catch (thrown) {
      if (link.isMain) abortIfDenied(call);
      finish(sendThrown, thrown);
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
  function abort({ id, from, invocation }: RunningCall, reason: CommError): boolean {
    const wasRunning = running.delete(keyOf(id, from));
    const hasEnded = Invocation.end(invocation, reason);
    if (wasRunning) onIdle();
    return hasEnded;
  }

  function abortIfDenied(call: RunningCall): void {
    const denied = checkCall(link, call.from, call.method);
    if (denied && abort(call, denied)) sendFailure(link, call, toPayload(denied, 'NOT_ALLOWED'));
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
    checkCallers: () => running.forEach(checkCaller),
    isIdle: () => services.length + running.size === 0,
  };
}
