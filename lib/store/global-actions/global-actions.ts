import { decode } from '../../codec/decode.js';
import { toPayload, type CommErrorPayload } from '../../errors.js';
import { handleEach, takeReceipt } from '../../link/inbox.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import { RECEIPT, type Inspection, type Sender, type WireAction } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { LinkHandlers } from '../../link/types.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { reserved } from '../dispatching/dispatcher.js';
import { reportUnsent } from '../dispatching/encode-action.js';
import type { SourceStamp } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isReservedType } from '../slice/action-types.js';

export interface GlobalActions {
  handlers: LinkHandlers;
  send(action: WireAction, target: string | readonly string[]): void;
  /** The last ones sent and received, if the `debug` option asks for them. */
  history: Inspection['history'];
}

export function createGlobalActions({ link, options, dispatcher }: StoreContext): GlobalActions {
  const history: Inspection['history'] = [];
  const historySize = options.debug?.enabled ? (options.debug.numOfActionsToStore ?? 15) : 0;
  /** The targets used before this page knew its name. A later action must not overtake those. */
  const routed = new Set<string>();

  function remember(
    direction: 'sent' | 'received',
    peers: readonly string[],
    action: string,
  ): void {
    history.push({ direction, peers: [...peers], time: Date.now(), action });
    if (history.length > historySize) history.shift();
  }

  function isOwnName(name: string): boolean {
    if (link.isMain && name === ELECTRON_PROCESS_NAME) return true;
    if (name !== link.windowName && name !== link.askedName) return false;
    return !link.refusal && !routed.has(name) && (link.findPeer(name) ?? link.self) === link.self;
  }

  function send(action: WireAction, target: string | readonly string[]): void {
    const names = typeof target === 'string' ? [target] : [...target];
    let text: string;
    try {
      if (isReservedType(action.type)) throw reserved(action.type);
      text = link.encode('action', action);
    } catch (thrown) {
      return new Set(names).forEach((name) => reportUnsent(link, action, thrown, name));
    }
    if (historySize > 0) remember('sent', names, text);
    if (!(link.windowName ?? link.askedName)) for (const name of names) routed.add(name);

    if (!names.some(isOwnName)) return link.post(names, 'action', text);
    sendToSelf(text, link.isMain ? ELECTRON_PROCESS_NAME : names.find(isOwnName)!);
    const others = names.filter((name) => !isOwnName(name));
    if (others.length > 0) link.post(others, 'action', text);
  }

  /** Skips the router, but is otherwise the same: a copy, dispatched after the current action. */
  function sendToSelf(text: string, source: string): void {
    const job = (): void => {
      const action = decode(text, link.limits.depth) as WireAction;
      try {
        dispatcher.receive(action, { source, via: 'global' }, true);
      } catch {
        // The dispatcher has reported it, and the sender is this same store.
      }
    };
    inMicrotask(() => {
      const isReplaced = dispatcher.isClosed() && link.evictStore;
      if (isReplaced) link.post([source], 'action', text);
      else dispatcher.run(job);
    });
  }

  function receive(actions: WireAction[], from: Sender): void {
    const stamp: SourceStamp = Object.freeze({ source: from.name, via: 'global' });
    const refusals = new Map<string, { error: CommErrorPayload; texts: string[] }>();
    handleEach(link, actions, from, (action) => {
      const id = takeReceipt(action);
      try {
        if (historySize > 0) remember('received', [from.name], link.encode('action', action));
        dispatcher.receive(action, stamp, from.id === link.self?.id);
        if (id !== undefined) link.send([from.id], 'receipt', { id });
      } catch (thrown) {
        link.trace.noteRefusal(thrown);
        const error = toPayload(thrown, 'INVALID_MESSAGE');
        if (!refusals.has(error.code)) refusals.set(error.code, { error, texts: [] });
        refusals
          .get(error.code)!
          .texts.push(asSent(id === undefined ? action : { ...action, [RECEIPT]: id }));
      }
    });
    for (const { error, texts } of refusals.values()) link.sendBack(from, 'action', texts, error);
  }

  function asSent(action: WireAction): string {
    try {
      if (!isPlainObject(action.meta)) return link.encode('action', action);
      const { meta, ...rest } = action;
      const kept = Object.entries(meta).filter(([key]) => key !== 'comm');
      return link.encode(
        'action',
        kept.length > 0 ? { ...rest, meta: Object.fromEntries(kept) } : rest,
      );
    } catch {
      return JSON.stringify({ type: String(action?.type), [RECEIPT]: action?.[RECEIPT] });
    }
  }

  return {
    handlers: {
      action: { receive: (actions, from) => dispatcher.run(() => receive(actions, from)) },
    },
    send,
    history,
  };
}
