/**
 * A root reducer that has no place to list other reducers in, as a state machine's, has a method
 * under this key. The enhancer calls it to have `ElectronReduxCommReducer` mounted.
 */
export const MOUNT = Symbol.for('electron-redux-comm/mount');

export interface Mounting {
  [MOUNT]?(key: string, reducer: (state: never, action: { type: string }) => unknown): void;
}
