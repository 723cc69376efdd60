/**
 * `sendAction`: sends a Global Action with a receipt id. Each target replies with a receipt once it
 * has dispatched the action, and the promise resolves when all receipts have arrived.
 */
import { CommError, toPayload, type CommErrorPayload } from '../../errors.js';
import { CONNECTION, linkOf } from '../../link/connect.js';
import type { ActionFor, Target } from '../../link/declared-window-types.js';
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import { isInAllWindows, peersNamed } from '../../link/find-peers.js';
import { perLink } from '../../link/per-link-singleton.js';
import { RECEIPT, type Sender, type WireAction } from '../../link/protocol.js';
import { createPendingRequests, type PendingRequest } from '../../link/pending-requests.js';
import type { Connection, Link, LinkHandlers } from '../../link/types.js';
import { expect, expectOptions, POSITIVE, SIGNAL } from '../../values/check-arguments.js';
import { withoutStamp } from '../dispatching/action-source.js';
import { reservedTypeError } from '../dispatching/dispatcher.js';
import { isReservedType } from '../slice/action-types.js';
import { ACTION, TARGET } from '../slice/actions.js';

export interface SendActionOptions {
  /** Rejects with `ABORTED` when it fires. An action that was already sent is still delivered. */
  signal?: AbortSignal;
  /**
   * Rejects with `TIMEOUT` after this many milliseconds. An action that was already sent is still
   * delivered. Default: no limit.
   */
  timeoutMs?: number;
  /**
   * The connection to use. Default: this process's own. In a test, pass a connection from
   * `createTestNetwork()`.
   */
  connection?: Connection;
}

/**
 * Dispatches an action in another window's store, as `makeGlobalAction` does, and returns a
 * promise. The sender needs no store.
 *
 * The promise resolves when every target has dispatched the action, and the resulting state has
 * reached this process's subscriptions and synced slices. It rejects with a `CommError` that has
 * the same fields as the payload of a `COMM_ERROR`.
 *
 * @param target - A window's name, an array of names, or `ALL_WINDOWS`. Default: main.
 *
 * @example
 * ```ts
 * import { sendAction } from 'electron-redux-comm';
 *
 * export async function pickColor(color: string) {
 *   await sendAction({ type: 'brush/colorPicked', payload: color }, 'editor');
 *   window.close();
 * }
 * ```
 */
export async function sendAction<
  const To extends Target = typeof ELECTRON_PROCESS_NAME,
  Action extends ActionFor<To> = ActionFor<To>,
>(
  action: Action,
  target: To = ELECTRON_PROCESS_NAME as To,
  options: SendActionOptions = {},
): Promise<void> {
  expect(action, 'sendAction: action', ACTION);
  expect(target, 'sendAction: target', TARGET);
  expectOptions(options, 'sendAction', {
    signal: SIGNAL,
    timeoutMs: POSITIVE,
    connection: CONNECTION,
  });
  const link = linkOf(options.connection);
  const send = perLink(link, 'receipts', () => createSender(link));
  return send(action as WireAction, [target].flat() as string[], options);
}

/** An action that is still waiting for at least one receipt. */
interface PendingAction extends PendingRequest {
  type: string;
  /** The targets that have not yet sent a receipt. */
  awaitedNames: Set<string>;
  /**
   * The encoded action, until it is posted. An action for `ALL_WINDOWS` is not posted until this
   * process has joined and knows which windows there are.
   */
  unsent?: string;
  resolve(): void;
  reject(error: CommError): void;
}

type Send = (action: WireAction, names: string[], options: SendActionOptions) => Promise<void>;

function createSender(link: Link): Send {
  let unplug: (() => void) | undefined;
  const pending = createPendingRequests<PendingAction>({
    onTimeout: (request) =>
      fail(request, { code: 'TIMEOUT', message: `${request.options.timeoutMs} ms have passed` }),
    onAbort: abort,
    // A link can leave only when no handlers are plugged in.
    onEmpty: () => (unplug = void unplug?.()),
  });

  function settle(request: PendingAction, error?: CommErrorPayload & { cause?: unknown }): void {
    pending.delete(request);
    if (!error) return request.resolve();
    const { code, message, ...details } = error;
    request.reject(new CommError(code, message, details));
  }

  function fail(
    request: PendingAction,
    { code, message }: CommErrorPayload,
    more?: { cause: unknown },
  ): void {
    const [target] = request.awaitedNames;
    const delivered = request.unsent === undefined ? 'unknown' : 'no';
    const text = `${request.type} got no answer from "${target}": ${message}`;
    settle(request, {
      code,
      message: text,
      target,
      delivered,
      actions: [{ type: request.type }],
      ...more,
    });
  }

  function abort(request: PendingAction): void {
    fail(
      request,
      { code: 'ABORTED', message: 'it was aborted' },
      { cause: request.options.signal!.reason },
    );
  }

  function sendIfPossible(request: PendingAction): void {
    const isBroadcast = request.awaitedNames.has(ALL_WINDOWS);
    if (isBroadcast) {
      if (!link.self) return link.refusal && fail(request, link.refusal);
      const others = link.peers.filter(
        (peer) => isInAllWindows(peer) && peer.name !== link.windowName,
      );
      request.awaitedNames = new Set(others.map(({ name }) => name));
    }
    if (request.awaitedNames.size === 0) return settle(request);
    const names = [...request.awaitedNames];
    link.post(isBroadcast ? [ALL_WINDOWS, ...names] : names, 'action', request.unsent!);
    request.unsent = undefined;
  }

  function receiveReceipt(id: number, from: Sender): void {
    const request = pending.get(id);
    for (const name of request?.awaitedNames ?? []) {
      // Main answers to both its store's name and `ELECTRON_PROCESS_NAME`, so compare ids too.
      const isSender = name === from.name || peersNamed(link.peers, name)[0]?.id === from.id;
      if (isSender) request!.awaitedNames.delete(name);
    }
    if (request?.awaitedNames.size === 0) settle(request);
  }

  function failAll(error: CommErrorPayload): void {
    for (const request of pending.values()) fail(request, error);
  }

  let wasJoined = false;

  const handlers: LinkHandlers = {
    receipt: {
      receive: (receipts, from) => receipts.forEach(({ id }) => receiveReceipt(id, from)),
    },
    actionReturned(id, error) {
      const request = pending.get(id);
      if (request) settle(request, error);
      return !!request;
    },
    peersChanged() {
      const hasLeft = wasJoined && !link.self;
      wasJoined = !!link.self;
      if (hasLeft)
        failAll(link.refusal ?? { code: 'PEER_GONE', message: 'this page had to join again' });
      for (const request of pending.values()) if (request.unsent) sendIfPossible(request);
    },
    messagesDropped(peer) {
      const message = 'it may have been dropped while this window hung';
      if (peer === link.self?.id) failAll({ code: 'LIMIT_EXCEEDED', message });
    },
  };

  return (action, names, { signal, timeoutMs }) =>
    new Promise((resolve, reject) => {
      const { type } = action;
      const request: PendingAction = {
        id: pending.nextId(),
        options: { signal, timeoutMs },
        type,
        awaitedNames: new Set(names),
        resolve,
        reject,
      };
      try {
        if (isReservedType(type)) throw reservedTypeError(type);
        request.unsent = link.encode('action', { ...withoutStamp(action), [RECEIPT]: request.id });
      } catch (thrown) {
        const error = toPayload(thrown, 'INVALID_MESSAGE', `${type} was not sent: `);
        return settle(request, {
          ...error,
          target: names[0],
          actions: [{ type }],
          delivered: 'no',
        });
      }
      if (signal?.aborted) return abort(request);
      pending.add(request);
      wasJoined = !!link.self;
      unplug ??= link.plug(handlers);
      pending.watch(request);
      sendIfPossible(request);
    });
}
