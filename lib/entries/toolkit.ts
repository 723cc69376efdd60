/** `electron-redux-comm/toolkit`: the set-up for Redux Toolkit apps. */
export { isLocalAction } from '../store/dispatching/action-source.js';
export {
  configureCommStore,
  type ConfigureCommStoreOptions,
  type ToolkitCommStore,
} from '../toolkit/configure-comm-store.js';
