/** The types of all of the library's actions. The first four are public. */

const PREFIX = '@@electron-redux-comm/';

/**
 * The type of the action that a store gets when a state subscription has received a full snapshot:
 * at its start, and again when the other window has reloaded. Payload: `{ stateFrom }`, which is
 * that window's name, and `id` if the subscription has one.
 */
export const INITIAL_SUBSCRIBED_STATE_RECEIVED =
  '@@electron-redux-comm/INITIAL_SUBSCRIBED_STATE_RECEIVED';
/**
 * The type of the action that a store gets when another window joins, and for each window that was
 * there first. Payload: `{ windowName }`.
 */
export const WINDOW_JOINED = '@@electron-redux-comm/WINDOW_JOINED';
/**
 * The type of the action that a store gets when another window closes, crashes or begins to reload.
 * Payload: `{ windowName }`.
 */
export const WINDOW_LEFT = '@@electron-redux-comm/WINDOW_LEFT';
/**
 * The type of the action that a store gets when something was refused or lost, such as a Global
 * Action that was not delivered. Payload: a `CommErrorPayload`.
 */
export const COMM_ERROR = '@@electron-redux-comm/COMM_ERROR';

// Requests to the library, which the public action creators and the hooks make.
export const GLOBAL_ACTION = '@@electron-redux-comm/GLOBAL_ACTION';
export const SUBSCRIBE_TO_ACTIONS = '@@electron-redux-comm/SUBSCRIBE_TO_ACTIONS';
export const UNSUBSCRIBE_FROM_ACTIONS = '@@electron-redux-comm/UNSUBSCRIBE_FROM_ACTIONS';
export const SUBSCRIBE_TO_STATE = '@@electron-redux-comm/SUBSCRIBE_TO_STATE';
export const UNSUBSCRIBE_FROM_STATE = '@@electron-redux-comm/UNSUBSCRIBE_FROM_STATE';
export const SET_SYNC_FILTER = '@@electron-redux-comm/SET_SYNC_FILTER';
/** Carries the subscribe and unsubscribe requests of all hooks in one React commit. */
export const HOOKS_CHANGED = '@@electron-redux-comm/HOOKS_CHANGED';

// Actions that the library dispatches for its own use.
export const SAGA_STARTED = '@@electron-redux-comm/SAGA_STARTED';
export const WINDOWS_CHANGED = '@@electron-redux-comm/WINDOWS_CHANGED';
/** A subscription that merges has a new mirror. The payload also has the writes to the state. */
export const SUBSCRIPTION_CHANGED = '@@electron-redux-comm/SUBSCRIPTION_CHANGED';
/** Some subscriptions have a new mirror or status, and nothing is to be merged. */
export const MIRRORS_CHANGED = '@@electron-redux-comm/MIRRORS_CHANGED';
export const SYNC_CHANGED = '@@electron-redux-comm/SYNC_CHANGED';
export const STATE_RESTORED = '@@electron-redux-comm/STATE_RESTORED';
export const DISCONNECTED = '@@electron-redux-comm/DISCONNECTED';

/**
 * Never dispatched, only passed straight to the root reducer. It shows the reducer the state that
 * the store kept, when that differs from the reducer's last result.
 */
export const STATE_KEPT = '@@electron-redux-comm/STATE_KEPT';

/** Never dispatched. Wraps an action that main is to dispatch only if it changes a synced slice. */
export const IF_IT_CHANGES = '@@electron-redux-comm/IF_IT_CHANGES';

export function isLibraryType(type: unknown): boolean {
  return typeof type === 'string' && type[0] === '@' && type.startsWith(PREFIX);
}

/**
 * Types that must not come from another window: the library's own, and redux-saga's `END`, which
 * stops every saga.
 */
export function isReservedType(type: string): boolean {
  return isLibraryType(type) || type === '@@redux-saga/CHANNEL_END';
}

/** Wraps an action, in `meta.arg`, to get it past the middleware. See `bypass-middleware.ts`. */
export const BYPASS_MIDDLEWARE = `${PREFIX}UNSEEN` as const;
