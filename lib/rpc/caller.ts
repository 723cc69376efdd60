import { CommError, toPayload, type CommErrorPayload, type ErrorCode } from '../errors.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';
import { peersNamed } from '../link/find-peers.js';
import type { CallMessage, Sender } from '../link/protocol.js';
import { watchSignals } from '../link/abort-signals.js';
import { startTimer } from '../link/timers.js';
import type { Link } from '../link/types.js';

export interface CallOptions {
  /** Gets each value that the handler passes to `this.progress`. */
  onProgress?(value: unknown): void;
  /** Rejects the call with `ABORTED`, and fires the handler's `signal`. */
  signal?: AbortSignal;
  /** Rejects the call with `TIMEOUT`, and fires the handler's `signal`. Default: no limit. */
  timeoutMs?: number;
}

/** The calls that this process has made, and that have not ended. */
export interface Caller {
  call(target: string, method: string, args: unknown[], options: CallOptions): Promise<unknown>;
  receive(message: CallMessage, from: Sender): void;
  /** Ends a call that was made to `peer`. */
  fail(id: number, peer: number | undefined, error: CommErrorPayload): void;
  /** Ends every call, since answers may have been lost. */
  failAll(code: ErrorCode, why: string): void;
  peersChanged(): void;
  isIdle(): boolean;
}

interface Call {
  id: number;
  target: string;
  method: string;
  options: CallOptions;
  /** Unknown until this process has joined and seen who is there. */
  peer?: number;
  unsent?: string;
  /** The window's preload, or its page: it is asked next, if `peer` lacks the method. */
  twin?: number;
  resolve(value: unknown): void;
  reject(error: CommError): void;
  cancelTimer?(): void;
}

/** redux-saga calls this on a promise that a cancelled saga was waiting for. */
const SAGA_CANCEL = '@@redux-saga/CANCEL_PROMISE';

/** @param onIdle is called when the last call has ended. */
export function createCaller(link: Link, onIdle: () => void): Caller {
  const calls = new Map<number, Call>();
  const signals = watchSignals<Call>((call) => abort(call));
  let lastId = 0;

  function end(call: Call): boolean {
    if (!calls.delete(call.id)) return false;
    call.cancelTimer?.();
    if (call.options.signal) signals.delete(call.options.signal, call);
    if (calls.size === 0) onIdle();
    return true;
  }

  function reject(
    call: Call,
    { code, message, path }: CommErrorPayload,
    more?: { cause: unknown },
  ): void {
    const { method, target } = call;
    if (!end(call)) return;
    const details = { target, ...(path !== undefined && { path }), ...more };
    call.reject(new CommError(code, `${method}() in "${target}": ${message}`, details));
  }

  function cancel(call: Call, error: CommErrorPayload, more?: { cause: unknown }): void {
    if (calls.has(call.id) && call.peer !== undefined)
      link.send([call.peer], 'call', { kind: 'cancel', id: call.id });
    reject(call, error, more);
  }

  const abort = (call: Call): void =>
    cancel(
      call,
      { code: 'ABORTED', message: 'the call was aborted' },
      { cause: call.options.signal?.reason },
    );

  function sendTo(call: Call, peer: number, twin: number | undefined): void {
    link.post([peer], 'call', call.unsent!);
    call.peer = peer;
    call.twin = twin;
    if (twin === undefined) call.unsent = undefined;
  }

  function askTwin(call: Call, { code }: CommErrorPayload): boolean {
    if (code !== 'METHOD_NOT_FOUND' || !link.peers.some(({ id }) => id === call.twin)) return false;
    sendTo(call, call.twin!, undefined);
    return true;
  }

  function sendIfPossible(call: Call): void {
    if (link.refusal) return reject(call, link.refusal);
    // Main's id is known from the start, so a call on a page's first line keeps its place in order.
    const peer = call.target === ELECTRON_PROCESS_NAME ? MAIN : link.findPeer(call.target)?.id;
    if (peer !== undefined) {
      const twin =
        peer === MAIN
          ? undefined
          : peersNamed(link.peers, call.target).find(({ id }) => id !== peer);
      sendTo(call, peer, twin?.id);
    } else if (link.self) {
      const message = 'no window of that name has joined; await waitForWindow() first';
      reject(call, { code: 'PEER_NOT_FOUND', message });
    }
  }

  function start(call: Call, args: unknown[]): void {
    const { id, method, options } = call;
    const { signal, timeoutMs } = options;
    calls.set(id, call);
    if (signal?.aborted) return abort(call);
    try {
      call.unsent = link.encode('call', { kind: 'call', id, method, args });
    } catch (thrown) {
      return reject(call, toPayload(thrown, 'INVALID_MESSAGE'));
    }
    if (signal) signals.add(signal, call);
    if (timeoutMs !== undefined) {
      call.cancelTimer = startTimer(timeoutMs, () =>
        cancel(call, { code: 'TIMEOUT', message: `no answer within ${timeoutMs} ms` }),
      );
    }
    sendIfPossible(call);
  }

  return {
    call(target, method, args, options) {
      let call: Call;
      const promise = new Promise((resolve, reject) => {
        call = { id: ++lastId, target, method, options, resolve, reject };
        start(call, args);
      });
      return Object.assign(promise, { [SAGA_CANCEL]: () => abort(call) });
    },

    receive(message, from) {
      const call = calls.get(message.id);
      if (call?.peer !== from.id) return;
      if (message.kind === 'result') {
        end(call);
        call.resolve(message.value);
      } else if (message.kind === 'failure') {
        const error = { ...message.error, code: message.error?.code ?? 'INVALID_MESSAGE' };
        if (askTwin(call, error)) return;
        reject(call, error, 'cause' in message ? { cause: message.cause } : undefined);
      } else if (message.kind === 'progress') {
        try {
          call.options.onProgress?.(message.value);
        } catch (thrown) {
          link.report(
            toPayload(thrown, 'DISPATCH_FAILED', `onProgress of ${call.method}() threw: `),
          );
        }
      }
    },

    fail(id, peer, error) {
      const call = calls.get(id);
      if (call && call.peer === peer && !askTwin(call, error)) cancel(call, error);
    },
    failAll(code, message) {
      for (const call of calls.values()) cancel(call, { code, message });
    },
    peersChanged() {
      // The answer of one that has left may be here, and waiting for the state that it follows.
      const mayAnswer = new Set([...link.peers.map(({ id }) => id), ...link.departedSenders()]);
      for (const call of calls.values()) {
        if (call.peer === undefined) sendIfPossible(call);
        else if (!mayAnswer.has(call.peer)) {
          reject(
            call,
            link.refusal ?? { code: 'PEER_GONE', message: 'it closed, reloaded or crashed' },
          );
        }
      }
    },
    isIdle: () => calls.size === 0,
  };
}
