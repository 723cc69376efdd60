/**
 * With some root reducers, such as a state machine's, the app has nowhere to add
 * `ElectronReduxCommReducer`. Those have a method under this key, which the enhancer calls to add it.
 */
export const MOUNT = Symbol.for('electron-redux-comm/mount');

export interface Mounting {
  [MOUNT]?(key: string, reducer: (state: never, action: { type: string }) => unknown): void;
}
