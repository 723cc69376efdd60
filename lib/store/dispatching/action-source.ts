/**
 * Records where an action came from. Each action from another process gets a stamp in `meta.comm`,
 * with the sender's name and the feature that delivered it.
 */
import type { WindowName } from '../../link/declared-window-types.js';
import type { WireAction } from '../../link/protocol.js';
import { isPlainObject } from '../../values/container-kinds.js';
import { processSingleton } from '../../values/process-singleton.js';

export interface SourceStamp {
  source: string;
  via: 'global' | 'subscription' | 'sync';
  /**
   * Set on a synced action that a subscription also asks for. All reducers get such an action, not
   * only those of the synced slices.
   */
  isSubscribed?: true;
  /**
   * Set on a forwarded action that is also in a batch that sync delivers. The synced slices skip
   * this action, because they get it from the batch.
   */
  isSynced?: true;
}

/** The key of the stamp on an action whose `meta` is not a plain object, such as a string. */
const FALLBACK_STAMP = Symbol.for('electron-redux-comm/stamp');

type Stamped = { meta?: { comm?: SourceStamp } | null; [FALLBACK_STAMP]?: SourceStamp };

/**
 * Stamps an action that was just decoded, in place. Overwrites any stamp that the sender put on it.
 */
export function stamp(action: WireAction, comm: SourceStamp): void {
  if (action.meta === undefined) action.meta = { comm };
  else if (isPlainObject(action.meta)) action.meta.comm = comm;
  else (action as Stamped)[FALLBACK_STAMP] = comm;
}

/**
 * An action as it is sent on. The receiver puts its own stamp on it, and the old stamp may hold a name
 * that the receiver is not allowed to know.
 */
export function withoutStamp(action: WireAction): WireAction {
  if (!isPlainObject(action.meta) || !('comm' in action.meta)) return action;
  const { comm: _comm, ...meta } = action.meta;
  return { ...action, meta };
}

export function stampOf(action: object): SourceStamp | undefined {
  return (action as Stamped)[FALLBACK_STAMP] ?? (action as Stamped).meta?.comm;
}

/**
 * Actions that started in this store, and have a stamp only because they copied the `meta` of a
 * delivered action.
 */
const withCopiedStamp = processSingleton('copies', () => new WeakSet<object>());

export function markStampAsCopied(action: object): void {
  withCopiedStamp.add(action);
}

/**
 * The stamp of an action that another process delivered; `undefined` if the action started in this
 * store, even if it copied a stamp. A copied `global` stamp still counts as a delivery.
 */
export function deliveryOf(action: object): SourceStamp | undefined {
  const comm = stampOf(action);
  return comm && (comm.via === 'global' || !withCopiedStamp.has(action)) ? comm : undefined;
}

/**
 * Returns the name of the window that an action came from, or `undefined` if the action started in
 * this store. Main is `ELECTRON_PROCESS_NAME`. The name can be the target of a reply.
 *
 * @example
 * ```ts
 * import { getActionSource, makeGlobalAction } from 'electron-redux-comm';
 * import { put, takeEvery } from 'redux-saga/effects';
 *
 * export function* answerPings() {
 *   yield takeEvery('ping', function* (action) {
 *     const source = getActionSource(action);
 *     if (source) yield put(makeGlobalAction({ type: 'pong' }, source));
 *   });
 * }
 * ```
 */
export function getActionSource(action: object): WindowName | undefined {
  return stampOf(action)?.source;
}

/**
 * Whether an action started in this store. A synced action reaches the middleware of every store
 * that syncs, so use this for an effect that must run only once.
 *
 * @example
 * ```ts
 * import { createListenerMiddleware } from '@reduxjs/toolkit';
 * import { isLocalAction } from 'electron-redux-comm/selectors';
 *
 * export const listeners = createListenerMiddleware();
 * listeners.startListening({
 *   predicate: (action) => action.type === 'todos/added' && isLocalAction(action),
 *   effect: () => new Audio('added.mp3').play(),
 * });
 * ```
 */
export function isLocalAction(
  action: unknown,
): action is WireAction & { readonly __isLocal: never } {
  return isPlainObject(action) && typeof action.type === 'string' && !deliveryOf(action);
}
