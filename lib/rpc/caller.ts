/** The calling side of RPC: sends calls, and settles their promises from the replies. */
import { CommError, toPayload, type CommErrorPayload } from '../errors.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/window-names.js';
import { truncateError } from '../link/frames.js';
import { peersNamed } from '../link/find-peers.js';
import { writeCall, type EncodedCall } from '../link/message-encoding.js';
import type { CallMessage, CallReply, Sender } from '../link/protocol.js';
import { createPendingRequests, type PendingRequest } from '../link/pending-requests.js';
import type { Link } from '../link/types.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import { checkPeerName } from '../link/permissions.js';
import { windowFor } from './flow-control.js';
import { createConsumer, type StreamConsumer } from './stream-consumer.js';

export interface CallOptions {
  /** Gets each value that the handler passes to `this.progress`. */
  onProgress?(value: unknown): void;
  /** Rejects the call, or its stream, with `ABORTED`, and fires the handler's `signal`. */
  signal?: AbortSignal;
  /** Rejects the call with `TIMEOUT`, and fires the handler's `signal`. For a stream, it covers only
   * the wait for the stream to start. Default: no limit. */
  timeoutMs?: number;
}

/** The calls that this process has made, and that have not ended. */
export interface Caller {
  call(target: string, method: string, args: unknown[], options: CallOptions): Promise<unknown>;
  receive(message: CallReply, from: Sender): void;
  isWaitingFor(id: number, from: Sender): boolean;
  /** Fails a call, if it was sent to `peer`. */
  fail(id: number, peer: number | undefined, error: CommErrorPayload): void;
  /** Messages for `peer`, which may be this process, have been dropped. */
  recoverFromGap(peer: number): void;
  peersChanged(): void;
  isIdle(): boolean;
}

interface Call extends PendingRequest {
  target: string;
  method: string;
  options: CallOptions;
  /** The peer that the call was sent to. Not set while this process is still joining. */
  peer?: number;
  /** The encoded call, for as long as it may still have to be sent. */
  encoded?: EncodedCall;
  /**
   * The window's other peer: its preload or its page. It is tried next if `peer` lacks the method.
   */
  fallbackPeer?: number;
  /** Set once the call has resolved to a stream. The call stays pending until that has ended. */
  stream?: StreamConsumer;
  resolve(value: unknown): void;
  reject(error: CommError): void;
}

/** When a saga that awaits a promise is cancelled, redux-saga calls the method under this key. */
const SAGA_CANCEL = '@@redux-saga/CANCEL_PROMISE';

const ABORTED: CommErrorPayload = { code: 'ABORTED', message: 'the call was aborted' };

/** Another page may have put anything in a failure's `error`. */
export const readFailure = (error: unknown): CommErrorPayload =>
  Object.assign({ code: 'INVALID_MESSAGE', message: 'it failed' }, truncateError(Object(error)));

/** @param onIdle is called when the last call has ended. */
export function createCaller(link: Link, onIdle: () => void): Caller {
  const calls = createPendingRequests<Call>({
    onTimeout: (call) =>
      cancel(call, { code: 'TIMEOUT', message: `no answer within ${call.options.timeoutMs} ms` }),
    onAbort: (call) => abort(call),
    onEmpty: onIdle,
  });

  function toError(
    { method, target }: Call,
    { code, message, path }: CommErrorPayload,
    more?: { cause: unknown },
  ): CommError {
    const details = { target, ...(path !== undefined && { path }), ...more };
    return new CommError(code, `${method}() in "${target}": ${message}`, details);
  }

  function reject(call: Call, error: CommErrorPayload, more?: { cause: unknown }): void {
    if (calls.delete(call)) (call.stream?.end ?? call.reject)(toError(call, error, more));
  }

  /** Rejects a call, and asks the server to fire the handler's `signal`. */
  function cancel(call: Call, error: CommErrorPayload, more?: { cause: unknown }): void {
    if (calls.get(call.id) && call.peer !== undefined)
      link.send([call.peer], 'call', { kind: 'cancel', id: call.id });
    reject(call, error, more);
  }

  const abort = (call: Call): void => cancel(call, ABORTED, { cause: call.options.signal?.reason });

  function sendTo(call: Call, peer: number, fallbackPeer: number | undefined): void {
    link.postCall(peer, call.encoded!);
    call.peer = peer;
    call.fallbackPeer = fallbackPeer;
    if (fallbackPeer === undefined) call.encoded = undefined;
  }

  function retryOnFallbackPeer(call: Call, { code }: CommErrorPayload): boolean {
    if (code !== 'METHOD_NOT_FOUND' || !link.peers.some(({ id }) => id === call.fallbackPeer))
      return false;
    sendTo(call, call.fallbackPeer!, undefined);
    return true;
  }

  function sendIfPossible(call: Call): void {
    if (link.refusal) return reject(call, link.refusal);
    const denied = checkPeerName(link.self, call.target);
    if (denied) {
      const error = toPayload(denied, 'NOT_ALLOWED');
      link.showInDebugger(error);
      return reject(call, error);
    }
    // Main's id is fixed, so a call to main can be posted before this process has joined. The call
    // then keeps its order relative to the other messages that a page sends as it starts.
    const peer = call.target === ELECTRON_PROCESS_NAME ? MAIN : link.findPeer(call.target)?.id;
    if (peer !== undefined) {
      const fallbackPeer =
        peer === MAIN
          ? undefined
          : peersNamed(link.peers, call.target).find(({ id }) => id !== peer);
      sendTo(call, peer, fallbackPeer?.id);
    } else if (link.self) {
      const message = 'no window of that name has joined; await waitForWindow() first';
      reject(call, { code: 'PEER_NOT_FOUND', message });
    }
  }

  function start(call: Call, args: unknown[]): void {
    const { id, method, options } = call;
    calls.add(call);
    if (options.signal?.aborted) return abort(call);
    try {
      call.encoded = writeCall(
        { kind: 'call', id, method, args } satisfies CallMessage,
        link.limits,
        link.carriesBlocks,
      );
    } catch (thrown) {
      return reject(call, toPayload(thrown, 'INVALID_MESSAGE'));
    }
    calls.watch(call);
    sendIfPossible(call);
  }

  function reportProgress(call: Call, value: unknown): void {
    try {
      call.options.onProgress?.(value);
    } catch (thrown) {
      link.report(toPayload(thrown, 'DISPATCH_FAILED', `onProgress of ${call.method}() threw: `));
    }
  }

  function startStream(call: Call): void {
    const { id, peer, options } = call;
    call.cancelTimer?.();
    call.encoded = call.fallbackPeer = undefined;
    call.stream = createConsumer({
      window: windowFor(link.limits),
      sendMore: (read) => link.send([peer!], 'call', { kind: 'more', id, ...read }),
      onReturn: () => abort(call),
      getAbortError: () =>
        options.signal?.aborted
          ? toError(call, ABORTED, { cause: options.signal.reason })
          : undefined,
    });
    call.resolve(call.stream.iterable);
  }

  /** Returns the error with which the stream must fail, if any. */
  function receiveInStream(
    call: Call,
    stream: StreamConsumer,
    message: CallReply,
    from: Sender,
  ): CommErrorPayload | undefined {
    if (message.kind === 'items') return stream.receive(message, !link.isRestricted(from));
    const gap = stream.expectCount((message as { count: number }).count);
    if (gap) return gap;
    if (message.kind === 'check') stream.report();
    else if (calls.delete(call)) stream.end();
    return undefined;
  }

  return {
    call(target, method, args, options) {
      let call: Call;
      const promise = new Promise((resolve, reject) => {
        call = { id: calls.nextId(), target, method, options, resolve, reject };
        start(call, args);
      });
      return Object.assign(promise, { [SAGA_CANCEL]: () => abort(call) });
    },

    receive(message, from) {
      const call = calls.get(message.id);
      if (call?.peer !== from.id) {
        // The `cancel` that ended this call was dropped.
        if (message.kind === 'check')
          link.send([from.id], 'call', { kind: 'cancel', id: message.id });
        return;
      }
      switch (message.kind) {
        case 'stream':
          return call.stream ? undefined : startStream(call);
        case 'items':
        case 'end':
        case 'check': {
          const error = call.stream && receiveInStream(call, call.stream, message, from);
          return error && cancel(call, error);
        }
        case 'result':
          if (call.stream) return;
          calls.delete(call);
          return call.resolve(message.value);
        case 'failure': {
          // If items were dropped, report that. The handler's error alone would hide the loss.
          const gap =
            message.count === undefined ? undefined : call.stream?.expectCount(message.count);
          const error = gap ?? readFailure(message.error);
          if (retryOnFallbackPeer(call, error)) return;
          // The router may have sent this in place of a stream's items. The producer then still runs.
          return (call.stream ? cancel : reject)(
            call,
            error,
            'cause' in message ? { cause: message.cause } : undefined,
          );
        }
        case 'progress':
          return reportProgress(call, message.value);
        default:
          return ignoreUnknownKind(message);
      }
    },

    isWaitingFor: (id, from) => calls.get(id)?.peer === from.id,
    fail(id, peer, error) {
      const call = calls.get(id);
      if (call && call.peer === peer && !retryOnFallbackPeer(call, error)) cancel(call, error);
    },
    recoverFromGap(peer) {
      const isOwnGap = peer === link.self?.id;
      const message = 'the answer may have been dropped while this window hung';
      for (const call of calls.values()) {
        // A stream counts its items, so it goes on if none of them was dropped.
        if (call.stream && (isOwnGap || call.peer === peer))
          link.send([call.peer!], 'call', { kind: 'ask', id: call.id });
        else if (isOwnGap) cancel(call, { code: 'LIMIT_EXCEEDED', message });
      }
    },
    peersChanged() {
      // A peer that has left may already have replied, with the reply still waiting for causal
      // order.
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
    isIdle: calls.isEmpty,
  };
}
