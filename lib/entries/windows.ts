/** `electron-redux-comm/windows`: the actions and reducer of managed windows, for any process. */
export { WINDOW_CHANGED, WINDOW_CLOSED, WINDOW_KEPT, windowActions } from '../windows/actions.js';
export type { ManagedWindow } from '../windows/window-entry.js';
export { windowsReducer } from '../windows/reducer.js';
