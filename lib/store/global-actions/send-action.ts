import { CommError, toPayload, type CommErrorPayload } from '../../errors.js';
import { CONNECTION, linkOf } from '../../link/connect.js';
import type { ActionFor, Target } from '../../link/declared-window-types.js';
import { ALL_WINDOWS, ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import { peersNamed } from '../../link/find-peers.js';
import { perLink } from '../../link/per-link-singleton.js';
import { RECEIPT, type Sender, type WireAction } from '../../link/protocol.js';
import { watchSignals } from '../../link/abort-signals.js';
import { startTimer } from '../../link/timers.js';
import type { Connection, Link, LinkHandlers } from '../../link/types.js';
import { expect, expectOptions, POSITIVE, SIGNAL } from '../../values/check-arguments.js';
import { reserved } from '../dispatching/dispatcher.js';
import { isReservedType } from '../slice/action-types.js';
import { ACTION, TARGET } from '../slice/actions.js';

export interface SendActionOptions {
  /** Rejects with `ABORTED`. The action is not taken back. */
  signal?: AbortSignal;
  /** Rejects with `TIMEOUT`. The action is not taken back. */
  timeoutMs?: number;
  connection?: Connection;
}

/**
 * A Global Action with a promise. It resolves when each target has dispatched the action, and the
 * result is in this process's mirrors and synced slices. It rejects with a `CommError` that has
 * what a `COMM_ERROR` would have had.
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

/** An action whose receipts have not all come. */
interface Sent extends SendActionOptions {
  id: number;
  type: string;
  /** The names that have yet to answer. */
  awaited: Set<string>;
  /** Its text, while it waits to learn who `ALL_WINDOWS` is. */
  unsent?: string;
  resolve(): void;
  reject(error: CommError): void;
  cancelTimer?(): void;
}

type Send = (action: WireAction, names: string[], options: SendActionOptions) => Promise<void>;

function createSender(link: Link): Send {
  const all = new Map<number, Sent>();
  const signals = watchSignals<Sent>(abort);
  let lastId = 0;
  let unplug: (() => void) | undefined;

  function end(sent: Sent, error?: CommErrorPayload & { cause?: unknown }): void {
    all.delete(sent.id);
    sent.cancelTimer?.();
    if (sent.signal) signals.delete(sent.signal, sent);
    if (all.size === 0) unplug = void unplug?.();
    if (!error) return sent.resolve();
    const { code, message, ...details } = error;
    sent.reject(new CommError(code, message, details));
  }

  function giveUp(
    sent: Sent,
    { code, message }: CommErrorPayload,
    more?: { cause: unknown },
  ): void {
    const [target] = sent.awaited;
    const delivered = sent.unsent === undefined ? 'unknown' : 'no';
    const text = `${sent.type} got no answer from "${target}": ${message}`;
    end(sent, { code, message: text, target, delivered, actions: [{ type: sent.type }], ...more });
  }

  function abort(sent: Sent): void {
    giveUp(sent, { code: 'ABORTED', message: 'it was aborted' }, { cause: sent.signal!.reason });
  }

  function sendIfPossible(sent: Sent): void {
    if (sent.awaited.has(ALL_WINDOWS)) {
      if (!link.self) return link.refusal && giveUp(sent, link.refusal);
      const others = link.peers.filter(({ store, name }) => store && name !== link.windowName);
      sent.awaited = new Set(others.map(({ name }) => name));
    }
    if (sent.awaited.size === 0) return end(sent);
    link.post([...sent.awaited], 'action', sent.unsent!);
    sent.unsent = undefined;
  }

  function takeReceipt(id: number, from: Sender): void {
    const sent = all.get(id);
    for (const name of sent?.awaited ?? []) {
      // Main has two names.
      const isSender = name === from.name || peersNamed(link.peers, name)[0]?.id === from.id;
      if (isSender) sent!.awaited.delete(name);
    }
    if (sent?.awaited.size === 0) end(sent);
  }

  const giveUpAll = (error: CommErrorPayload): void => all.forEach((sent) => giveUp(sent, error));
  let wasJoined = false;

  const plug: LinkHandlers = {
    receipt: { receive: (receipts, from) => receipts.forEach(({ id }) => takeReceipt(id, from)) },
    actionReturned(id, error) {
      const sent = all.get(id);
      if (sent) end(sent, error);
      return !!sent;
    },
    peersChanged() {
      const hasLeft = wasJoined && !link.self;
      wasJoined = !!link.self;
      if (hasLeft)
        giveUpAll(link.refusal ?? { code: 'PEER_GONE', message: 'this page had to join again' });
      for (const sent of all.values()) if (sent.unsent) sendIfPossible(sent);
    },
    messagesDropped(peer) {
      const message = 'it may have been dropped while this window hung';
      if (peer === link.self?.id) giveUpAll({ code: 'LIMIT_EXCEEDED', message });
    },
  };

  return (action, names, { signal, timeoutMs }) =>
    new Promise((resolve, reject) => {
      const { type } = action;
      const sent: Sent = { id: ++lastId, type, awaited: new Set(names), signal, resolve, reject };
      try {
        if (isReservedType(type)) throw reserved(type);
        sent.unsent = link.encode('action', { ...action, [RECEIPT]: sent.id });
      } catch (thrown) {
        const error = toPayload(thrown, 'INVALID_MESSAGE', `${type} was not sent: `);
        return end(sent, { ...error, target: names[0], actions: [{ type }], delivered: 'no' });
      }
      if (signal?.aborted) return abort(sent);
      all.set(sent.id, sent);
      wasJoined = !!link.self;
      unplug ??= link.plug(plug);
      if (signal) signals.add(signal, sent);
      if (timeoutMs !== undefined) {
        const message = `${timeoutMs} ms have passed`;
        sent.cancelTimer = startTimer(timeoutMs, () => giveUp(sent, { code: 'TIMEOUT', message }));
      }
      sendIfPossible(sent);
    });
}
