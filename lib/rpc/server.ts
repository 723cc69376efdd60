/** The serving side of RPC: finds the method for each call, runs it, and sends the outcome. */
import { CommError, messageOf, toPayload, type CommErrorPayload } from '../errors.js';
import { truncateError } from '../link/frames.js';
import type { CallMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import type { WindowName } from '../link/declared-window-types.js';
import { checkRequester, denial } from '../link/permissions.js';
import { findNearest } from '../values/error-text.js';

/**
 * Describes the current call. It is `this` in a handler of `serve`, unless the handler is an arrow
 * function.
 *
 * @example
 * ```ts
 * import { serve } from 'electron-redux-comm/rpc';
 *
 * declare function upload(file: string, signal: AbortSignal): Promise<void>;
 *
 * serve<{ uploadAll(files: string[]): void }>({
 *   async uploadAll(files) {
 *     for (const file of files) {
 *       await upload(file, this.signal);
 *       this.progress(file);
 *     }
 *   },
 * });
 * ```
 */
export interface CallContext {
  /** The caller's name. */
  readonly source: WindowName;
  /** Fires when the caller aborts, times out or leaves. */
  readonly signal: AbortSignal;
  /** Sends a value to the caller's `onProgress`. */
  progress(value: unknown): void;
}

type Method = (this: CallContext, ...args: unknown[]) => unknown;

/** The handlers that one call of `serve` registered. */
export interface Service {
  handlers: object;
  from: readonly string[] | undefined;
}

/** The methods that this process serves, and the calls to them that are still running. */
export interface Server {
  /** The newest first. */
  services: Service[];
  /** Runs the method that a call names, and sends the outcome to the caller. */
  run(message: CallMessage & { kind: 'call' }, from: Sender): void;
  /** Fires the `signal` of a running call whose caller has stopped waiting. */
  cancel(id: number, from: Sender): void;
  /** Replies to a call with an error. */
  fail(id: number, to: Sender, error: CommErrorPayload): void;
  peersChanged(): void;
  isIdle(): boolean;
}

/**
 * The context of one call. It is a class with a lazy getter, so that the many handlers that never
 * read `signal` do not pay for an `AbortController`.
 */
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

  /**
   * A getter that returns a bound function, so that a handler can pass `this.progress` as a
   * callback.
   */
  get progress(): (value: unknown) => void {
    return (value) => (this.#isOver ? undefined : this.#sendProgress(value));
  }

  /**
   * Ends a call, and returns false if it had already ended. Static, to keep it off a handler's
   * `this`.
   */
  static end(invocation: Invocation, abortReason?: CommError): boolean {
    if (invocation.#isOver) return false;
    invocation.#isOver = true;
    if (abortReason) (invocation.#controller ??= new AbortController()).abort(abortReason);
    return true;
  }
}

/** @param onIdle is called when a call that was running has ended. */
export function createServer(link: Link, onIdle: () => void): Server {
  const services: Service[] = [];
  const running = new Map<string, { peer: number; invocation: Invocation }>();

  const isListed = (caller: Sender, names: readonly string[]): boolean =>
    names.some((name) => name === caller.name || link.findPeer(name)?.id === caller.id);

  function findMethod(name: string, caller: Sender): Method | undefined {
    if (name in Object.prototype) return undefined;
    let unrestricted: Method | undefined;
    for (const { handlers, from } of services) {
      const method = methodOf(handlers, name);
      if (!from) unrestricted ??= method;
      else if (method && isListed(caller, from)) return method;
    }
    return unrestricted;
  }

  /** Suggests a similar name, but never one of a method that this caller may not call. */
  function methodNotFound(name: string, caller: Sender): CommErrorPayload {
    const callable = services
      .filter(({ from }) => !from || isListed(caller, from))
      .flatMap(({ handlers }) => methodNamesOf(handlers))
      .filter((other) => !(other in Object.prototype) && !checkPermission(other, caller));
    const nearest = findNearest(name, callable);
    const hint = nearest ? `; did you mean "${nearest}"?` : '';
    return { code: 'METHOD_NOT_FOUND', message: `no such method is served${hint}` };
  }

  function checkPermission(name: string, caller: Sender): CommError | undefined {
    const permissions = link.permissionsOf(caller);
    if (!permissions) return checkRequester(caller);
    return permissions.calls?.includes(name) ? undefined : denial('calls', 'call this method');
  }

  function fail(id: number, to: Sender, error: CommErrorPayload): void {
    link.send([to.id], 'call', { kind: 'failure', id, error: truncateError(error) });
  }

  function sendResult(id: number, to: Sender, value: unknown): void {
    try {
      link.send([to.id], 'call', { kind: 'result', id, value });
    } catch (thrown) {
      fail(id, to, toPayload(thrown, 'INVALID_MESSAGE', 'the result was not sent: '));
    }
  }

  /**
   * Sends a handler's error to the caller. The `cause` is the thrown value if that is serializable,
   * or else its serializable fields. As a last resort, only the message is sent.
   */
  function sendThrown(id: number, to: Sender, thrown: unknown): void {
    const error = truncateError({ code: 'HANDLER_EXEC_ERROR', message: messageOf(thrown) });
    for (const getCause of [() => thrown, () => serializablePartOf(link, thrown)]) {
      try {
        return link.send([to.id], 'call', { kind: 'failure', id, error, cause: getCause() });
      } catch {
        // Not serializable. Try again with less.
      }
    }
    fail(id, to, error);
  }

  function run({ id, method: name, args }: CallMessage & { kind: 'call' }, from: Sender): void {
    if (!Number.isInteger(id) || typeof name !== 'string' || !Array.isArray(args)) {
      throw new Error('a call is malformed');
    }
    const denied = checkPermission(name, from);
    if (denied) return fail(id, from, toPayload(denied, 'NOT_ALLOWED'));
    const invocation = new Invocation(from.name, (value) =>
      link.send([from.id], 'call', { kind: 'progress', id, value }),
    );
    let key: string | undefined;
    const finish = (send: typeof sendResult, outcome: unknown): void => {
      if (!Invocation.end(invocation)) return;
      send(id, from, outcome);
      if (key && running.delete(key)) onIdle();
    };
    try {
      const method = findMethod(name, from);
      if (!method) return fail(id, from, methodNotFound(name, from));
      const result = method.apply(invocation, args) as Partial<PromiseLike<unknown>> | undefined;
      if (typeof result?.then !== 'function') return finish(sendResult, result);
      running.set((key = `${from.id}:${id}`), { peer: from.id, invocation });
      Promise.resolve(result).then(
        (value) => finish(sendResult, value),
        (thrown: unknown) => finish(sendThrown, thrown),
      );
      // A page's final call can arrive after the page has left.
      if (!isPresent(from.id)) abort(key, callerLeft());
    } catch (thrown) {
      finish(sendThrown, thrown);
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
    services,
    run,
    cancel: (id, from) =>
      abort(`${from.id}:${id}`, new CommError('ABORTED', 'the caller stopped waiting')),
    fail,
    peersChanged() {
      for (const [key, { peer }] of running) if (!isPresent(peer)) abort(key, callerLeft());
    },
    isIdle: () => services.length + running.size === 0,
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

/** Reads descriptors, so that listing the methods runs none of the app's getters. */
function methodNamesOf(handlers: object): string[] {
  return Object.entries(Object.getOwnPropertyDescriptors(handlers))
    .filter(([, { value }]) => typeof value === 'function')
    .map(([name]) => name);
}

/**
 * A copy of an error with only its serializable fields. An error that holds a socket, for example,
 * still reaches the caller with its name, stack and code.
 */
function serializablePartOf(link: Link, thrown: unknown): Error {
  const error = new Error(messageOf(thrown));
  for (const key of ['name', 'stack', 'cause', ...Object.keys(thrown ?? {})]) {
    try {
      const value = (thrown as Record<string, unknown>)[key];
      link.encode('call', { kind: 'result', id: 0, value });
      if (value !== undefined && key !== '__proto__') Object.assign(error, { [key]: value });
    } catch {
      // This field is not serializable, so it is left out.
    }
  }
  return error;
}
