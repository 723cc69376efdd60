/**
 * A table of requests that are waiting for an outcome, each with an optional timeout and
 * `AbortSignal`. Calls, `sendAction`, `waitForWindow` and the waits of `launchApp` are built on it.
 *
 * The table owns the timers and the abort listeners, and releases them when a request is deleted.
 * It never settles a promise: each user has its own errors, and builds them in the callbacks.
 *
 * Calls are a hot path. So the table stores the user's own request object instead of wrapping it,
 * and a request with neither a timeout nor a signal costs only its entry in a `Map`.
 */
import { startTimer } from './timers.js';

/** The fields that the table needs. Each user extends this with its own. */
export interface PendingRequest {
  /** From `nextId()`. */
  readonly id: number;
  /** Must not change while the request is pending. */
  readonly options: { readonly signal?: AbortSignal; readonly timeoutMs?: number };
  /** Set and used by the table only. */
  cancelTimer?(): void;
}

export interface PendingRequestCallbacks<Request> {
  /** The request's `timeoutMs` has passed. The request stays in the table until it is deleted. */
  onTimeout?(request: Request): void;
  /** The request's `signal` has fired. The request stays in the table until it is deleted. */
  onAbort?(request: Request): void;
  /** The last request has been deleted. */
  onEmpty?(): void;
}

export interface PendingRequests<Request extends PendingRequest> {
  nextId(): number;
  add(request: Request): void;
  /**
   * Starts the timeout of a request that was added, and listens to its signal. This is separate from
   * `add` so that the time spent encoding a request does not count against its timeout. A signal that
   * is already aborted never fires again, so check `signal.aborted` first.
   */
  watch(request: Request): void;
  /** Removes a request, its timer and its abort listener. Returns false if it was not pending. */
  delete(request: Request): boolean;
  get(id: number): Request | undefined;
  /** The requests, oldest first. It is safe to delete requests while iterating. */
  values(): Iterable<Request>;
  isEmpty(): boolean;
}

export function createPendingRequests<Request extends PendingRequest>({
  onTimeout,
  onAbort,
  onEmpty,
}: PendingRequestCallbacks<Request> = {}): PendingRequests<Request> {
  const requests = new Map<number, Request>();
  /** Thousands of requests may share one signal, so each signal gets a single listener. */
  const signals = new Map<AbortSignal, { requests: Set<Request>; listener(): void }>();
  let lastId = 0;

  function watchSignal(signal: AbortSignal, request: Request): void {
    const watched = signals.get(signal);
    if (watched) return void watched.requests.add(request);
    const sharing = new Set([request]);
    const listener = (): void => sharing.forEach((each) => onAbort?.(each));
    signals.set(signal, { requests: sharing, listener });
    signal.addEventListener('abort', listener);
  }

  function unwatchSignal(signal: AbortSignal, request: Request): void {
    const watched = signals.get(signal);
    if (!watched?.requests.delete(request) || watched.requests.size > 0) return;
    signals.delete(signal);
    signal.removeEventListener('abort', watched.listener);
  }

  // A function of its own, so that `watch` allocates no closure scope when there is no timeout.
  function startTimeout(timeoutMs: number, request: Request): void {
    request.cancelTimer = startTimer(timeoutMs, () => onTimeout?.(request));
  }

  return {
    nextId: () => ++lastId,
    add: (request) => void requests.set(request.id, request),
    watch(request) {
      const { signal, timeoutMs } = request.options;
      if (signal) watchSignal(signal, request);
      if (timeoutMs !== undefined) startTimeout(timeoutMs, request);
    },
    delete(request) {
      if (!requests.delete(request.id)) return false;
      request.cancelTimer?.();
      if (request.options.signal) unwatchSignal(request.options.signal, request);
      if (requests.size === 0) onEmpty?.();
      return true;
    },
    get: (id) => requests.get(id),
    values: () => requests.values(),
    isEmpty: () => requests.size === 0,
  };
}
