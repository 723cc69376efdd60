/**
 * Sends a store's Global Actions, and dispatches those that arrive. `send-action.ts` has the variant
 * that returns a promise.
 */
import { decode } from '../../codec/decode.js';
import { toPayload, type CommErrorPayload } from '../../errors.js';
import { handleEach, extractReceiptId, returnActions } from '../../link/inbox.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import { RECEIPT, type Sender, type WireAction } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { LinkHandlers } from '../../link/types.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { reservedTypeError } from '../dispatching/dispatcher.js';
import { reportUnsent } from '../dispatching/encode-action.js';
import { encodeOrTypeOnly } from '../dispatching/encode-or-type-only.js';
import { withoutStamp, type SourceStamp } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { isReservedType } from '../slice/action-types.js';
import { permitAction, screenAction } from '../dispatching/permit-action.js';

export interface GlobalActions {
  handlers: LinkHandlers;
  send(action: WireAction, target: string | readonly string[]): void;
}

/** Gets the encoded text of each Global Action that is sent or received. */
export type OnGlobalAction = (
  direction: 'sent' | 'received',
  peers: readonly string[],
  action: string,
) => void;

export function createGlobalActions(
  { link, dispatcher }: StoreContext,
  onGlobalAction: OnGlobalAction | undefined,
): GlobalActions {
  /**
   * The targets that were used before this page knew its own name. If one turns out to be that name,
   * later actions must go through the router too, or they would overtake the earlier ones.
   */
  const targetsUsedBeforeNamed = new Set<string>();

  function isOwnName(name: string): boolean {
    if (link.isMain && name === ELECTRON_PROCESS_NAME) return true;
    if (name !== link.windowName && name !== link.askedName) return false;
    return (
      !link.refusal &&
      !targetsUsedBeforeNamed.has(name) &&
      (link.findPeer(name) ?? link.self) === link.self
    );
  }

  function send(action: WireAction, target: string | readonly string[]): void {
    const names = typeof target === 'string' ? [target] : [...target];
    let text: string;
    try {
      if (isReservedType(action.type)) throw reservedTypeError(action.type);
      text = link.encode('action', withoutStamp(action));
    } catch (thrown) {
      return new Set(names).forEach((name) => reportUnsent(link, action, thrown, name));
    }
    onGlobalAction?.('sent', names, text);
    if (!(link.windowName ?? link.askedName))
      for (const name of names) targetsUsedBeforeNamed.add(name);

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
    const refusals: [CommErrorPayload, string][] = [];
    handleEach(link, actions, from, (action) => {
      const id = extractReceiptId(action);
      try {
        const permissions = link.permissionsOf(from);
        const permitted = permissions ? permitAction(link, permissions, action) : action;
        onGlobalAction?.('received', [from.name], link.encode('action', action));
        dispatcher.receive(permitted, stamp, from.id === link.self?.id);
        if (id !== undefined) link.send([from.id], 'receipt', { id });
      } catch (thrown) {
        link.trace.recordRejection(thrown);
        const text = encodeAsSent(id === undefined ? action : { ...action, [RECEIPT]: id });
        refusals.push([toPayload(thrown, 'INVALID_MESSAGE'), text]);
      }
    });
    returnActions(link, from, refusals);
  }

  /** A rejected action goes back to its sender without the stamp that this store put on it. */
  function encodeAsSent(action: WireAction): string {
    if (!isPlainObject(action?.meta)) return encodeOrTypeOnly(link, action);
    const { meta, ...rest } = action;
    const entries = Object.entries(meta).filter(([key]) => key !== 'comm');
    const unstamped = entries.length > 0 ? { ...rest, meta: Object.fromEntries(entries) } : rest;
    return encodeOrTypeOnly(link, unstamped);
  }

  return {
    handlers: {
      action: {
        screen: (json, from) => (screenAction(link.permissionsOf(from)!, json), true),
        receive: (actions, from) => dispatcher.run(() => receive(actions, from)),
      },
    },
    send,
  };
}
