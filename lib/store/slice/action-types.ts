const PREFIX = '@@electron-redux-comm/';

/** A mirror has had a snapshot. Payload: `{ stateFrom }`, and `id` if the subscription has one. */
export const INITIAL_SUBSCRIBED_STATE_RECEIVED =
  '@@electron-redux-comm/INITIAL_SUBSCRIBED_STATE_RECEIVED';
/** Another window has joined, or was there when this one did. Payload: `{ windowName }`. */
export const WINDOW_JOINED = '@@electron-redux-comm/WINDOW_JOINED';
/** Another window has closed, crashed or begun to reload. Payload: `{ windowName }`. */
export const WINDOW_LEFT = '@@electron-redux-comm/WINDOW_LEFT';
/** Something was refused or lost. Payload: a `CommErrorPayload`. */
export const COMM_ERROR = '@@electron-redux-comm/COMM_ERROR';

// What the action creators make.
export const GLOBAL_ACTION = '@@electron-redux-comm/GLOBAL_ACTION';
export const SUBSCRIBE_TO_ACTIONS = '@@electron-redux-comm/SUBSCRIBE_TO_ACTIONS';
export const UNSUBSCRIBE_FROM_ACTIONS = '@@electron-redux-comm/UNSUBSCRIBE_FROM_ACTIONS';
export const SUBSCRIBE_TO_STATE = '@@electron-redux-comm/SUBSCRIBE_TO_STATE';
export const UNSUBSCRIBE_FROM_STATE = '@@electron-redux-comm/UNSUBSCRIBE_FROM_STATE';
/** The state requests of all hooks of one commit. */
export const HOOKS_CHANGED = '@@electron-redux-comm/HOOKS_CHANGED';

// What the library dispatches for itself.
export const SAGA_STARTED = '@@electron-redux-comm/SAGA_STARTED';
export const WINDOWS_CHANGED = '@@electron-redux-comm/WINDOWS_CHANGED';
export const SUBSCRIPTION_CHANGED = '@@electron-redux-comm/SUBSCRIPTION_CHANGED';
/** The same for several subscriptions, of which none merges. */
export const MIRRORS_CHANGED = '@@electron-redux-comm/MIRRORS_CHANGED';
export const SYNC_CHANGED = '@@electron-redux-comm/SYNC_CHANGED';
export const STATE_RESTORED = '@@electron-redux-comm/STATE_RESTORED';
export const DISCONNECTED = '@@electron-redux-comm/DISCONNECTED';

/** Never dispatched: it shows the root reducer the state that was kept in place of its result. */
export const STATE_KEPT = '@@electron-redux-comm/STATE_KEPT';

export function isLibraryType(type: unknown): boolean {
  return typeof type === 'string' && type[0] === '@' && type.startsWith(PREFIX);
}

/** Types that must not come from another window: ours, and the `END` that stops every saga. */
export function isReservedType(type: string): boolean {
  return isLibraryType(type) || type === '@@redux-saga/CHANNEL_END';
}

/** Carries an action, in `meta.arg`, past the middleware to the reducer. */
export const UNSEEN = `${PREFIX}UNSEEN` as const;
