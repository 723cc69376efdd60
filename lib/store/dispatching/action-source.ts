/** Where an action came from, as written on it. */
import type { WindowName } from '../../link/declared-window-types.js';
import type { WireAction } from '../../link/protocol.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { processSingleton } from '../../values/process-singleton.js';

export interface SourceStamp {
  source: string;
  via: 'global' | 'subscription' | 'sync';
  /** On a synced action that a subscription asks for too: all reducers get it. */
  isSubscribed?: true;
  /** On a forwarded action whose batch comes by sync: the synced slices get it from that. */
  isSynced?: true;
}

/** Where the stamp goes if `meta` is something, such as a string, that cannot take it. */
const ASIDE = Symbol.for('electron-redux-comm/stamp');

type Stamped = { meta?: { comm?: SourceStamp } | null; [ASIDE]?: SourceStamp };

/** Writes on an action that was just decoded, over any stamp that its sender made up. */
export function stamp(action: WireAction, comm: SourceStamp): void {
  if (action.meta === undefined) action.meta = { comm };
  else if (isPlainObject(action.meta)) action.meta.comm = comm;
  else (action as Stamped)[ASIDE] = comm;
}

export function stampOf(action: object): SourceStamp | undefined {
  return (action as Stamped)[ASIDE] ?? (action as Stamped).meta?.comm;
}

/** Actions that began here, and have a stamp only because they took over another's `meta`. */
const copies = processSingleton('copies', () => new WeakSet<object>());

export function noteCopy(action: object): void {
  copies.add(action);
}

/** How an action came here; `undefined` if it began here, whatever is written on it. */
export function deliveryOf(action: object): SourceStamp | undefined {
  const comm = stampOf(action);
  return comm && (comm.via === 'global' || !copies.has(action)) ? comm : undefined;
}

/** The name of the window that an action came from; `undefined` if it was dispatched here. */
export function getActionSource(action: object): WindowName | undefined {
  return stampOf(action)?.source;
}

/** Matches the actions that began in this store, for an effect that must run in one window only. */
export function isLocalAction(
  action: unknown,
): action is WireAction & { readonly __isLocal: never } {
  return isPlainObject(action) && typeof action.type === 'string' && !deliveryOf(action);
}
