import { CommError, messageOf, toPayload, type CommErrorPayload } from '../errors.js';
import { truncateError } from '../link/frames.js';
import type { CallMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import type { WindowName } from '../link/declared-window-types.js';

/** `this` in a handler. */
export interface CallContext {
  /** The caller's name. */
  readonly source: WindowName;
  /** Fires when the caller aborts, times out or leaves. */
  readonly signal: AbortSignal;
  /** Sends a value to the caller's `onProgress`. */
  progress(value: unknown): void;
}

type Method = (this: CallContext, ...args: unknown[]) => unknown;

/** What one call of `serve` offers. */
export interface Offer {
  handlers: object;
  from: readonly string[] | undefined;
}

/** The methods that this process serves, and the calls of them that are running. */
export interface Server {
  /** The newest first. */
  offers: Offer[];
  receive(message: CallMessage, from: Sender): void;
  fail(id: number, to: Sender, error: CommErrorPayload): void;
  peersChanged(): void;
  isIdle(): boolean;
}

/** One call. A class, so that the many calls that never look at `signal` pay nothing for it. */
class Invocation implements CallContext {
  readonly source: string;
  #controller: AbortController | undefined;
  #isOver = false;
  readonly #sendProgress: (value: unknown) => void;

  constructor(source: string, sendProgress: (value: unknown) => void) {
    this.source = source;
    this.#sendProgress = sendProgress;
  }

  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  /** A getter, so that a handler can hand it on by itself. */
  get progress(): (value: unknown) => void {
    return (value) => (this.#isOver ? undefined : this.#sendProgress(value));
  }

  /** Returns false if it had ended already. */
  static end(invocation: Invocation, abortReason?: CommError): boolean {
    if (invocation.#isOver) return false;
    invocation.#isOver = true;
    if (abortReason) (invocation.#controller ??= new AbortController()).abort(abortReason);
    return true;
  }
}

/** @param onIdle is called when a call that was running has ended. */
export function createServer(link: Link, onIdle: () => void): Server {
  const offers: Offer[] = [];
  const running = new Map<string, { peer: number; invocation: Invocation }>();

  function findMethod(name: string, caller: Sender): Method | undefined {
    if (name in Object.prototype) return undefined;
    const isCaller = (other: string): boolean =>
      other === caller.name || link.findPeer(other)?.id === caller.id;
    let general: Method | undefined;
    for (const { handlers, from } of offers) {
      const method = methodOf(handlers, name);
      if (!from) general ??= method;
      else if (method && from.some(isCaller)) return method;
    }
    return general;
  }

  function fail(id: number, to: Sender, error: CommErrorPayload): void {
    link.send([to.id], 'call', { kind: 'failure', id, error: truncateError(error) });
  }

  function answer(id: number, to: Sender, value: unknown): void {
    try {
      link.send([to.id], 'call', { kind: 'result', id, value });
    } catch (thrown) {
      fail(id, to, toPayload(thrown, 'INVALID_MESSAGE', 'the result was not sent: '));
    }
  }

  /** The caller gets as much of what was thrown as can travel, and at the least its message. */
  function answerWithError(id: number, to: Sender, thrown: unknown): void {
    const error = truncateError({ code: 'HANDLER_EXEC_ERROR', message: messageOf(thrown) });
    for (const getCause of [() => thrown, () => sendablePartOf(link, thrown)]) {
      try {
        return link.send([to.id], 'call', { kind: 'failure', id, error, cause: getCause() });
      } catch {
        // Less of it may still go.
      }
    }
    fail(id, to, error);
  }

  function run({ id, method: name, args }: CallMessage & { kind: 'call' }, from: Sender): void {
    if (!Number.isInteger(id) || typeof name !== 'string' || !Array.isArray(args)) {
      throw new Error('a call is malformed');
    }
    const invocation = new Invocation(from.name, (value) =>
      link.send([from.id], 'call', { kind: 'progress', id, value }),
    );
    let key: string | undefined;
    const finish = (send: typeof answer, outcome: unknown): void => {
      if (!Invocation.end(invocation)) return;
      send(id, from, outcome);
      if (key && running.delete(key)) onIdle();
    };
    try {
      const method = findMethod(name, from);
      if (!method) {
        return fail(id, from, { code: 'METHOD_NOT_FOUND', message: 'no such method is served' });
      }
      const result = method.apply(invocation, args) as Partial<PromiseLike<unknown>> | undefined;
      if (typeof result?.then !== 'function') return finish(answer, result);
      running.set((key = `${from.id}:${id}`), { peer: from.id, invocation });
      Promise.resolve(result).then(
        (value) => finish(answer, value),
        (thrown: unknown) => finish(answerWithError, thrown),
      );
      // A page's last call can arrive after it has left.
      if (!isPresent(from.id)) abort(key, callerLeft());
    } catch (thrown) {
      finish(answerWithError, thrown);
    }
  }

  const isPresent = (peer: number): boolean => link.peers.some(({ id }) => id === peer);
  const callerLeft = (): CommError =>
    new CommError('PEER_GONE', 'the caller closed, reloaded or crashed');

  function abort(key: string, reason: CommError): void {
    const call = running.get(key);
    if (!call) return;
    running.delete(key);
    Invocation.end(call.invocation, reason);
    onIdle();
  }

  return {
    offers,
    receive(message, from) {
      if (message.kind === 'call') run(message, from);
      else
        abort(`${from.id}:${message.id}`, new CommError('ABORTED', 'the caller stopped waiting'));
    },
    fail,
    peersChanged() {
      for (const [key, { peer }] of running) if (!isPresent(peer)) abort(key, callerLeft());
    },
    isIdle: () => offers.length + running.size === 0,
  };
}

function methodOf(handlers: object, name: string): Method | undefined {
  if (typeof handlers === 'function') {
    return function (...args) {
      return (handlers as Method).call(this, name, ...args);
    };
  }
  const method = Object.hasOwn(handlers, name) && (handlers as Record<string, unknown>)[name];
  return typeof method === 'function' ? (method as Method) : undefined;
}

/** An error with those of its fields that can travel. One that holds a socket still says why. */
function sendablePartOf(link: Link, thrown: unknown): Error {
  const error = new Error(messageOf(thrown));
  for (const key of ['name', 'stack', 'cause', ...Object.keys(thrown ?? {})]) {
    try {
      const value = (thrown as Record<string, unknown>)[key];
      link.encode('call', { kind: 'result', id: 0, value });
      if (value !== undefined && key !== '__proto__') Object.assign(error, { [key]: value });
    } catch {
      // That field is left out.
    }
  }
  return error;
}
