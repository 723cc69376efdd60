/** `electron-redux-comm/selectors`: reads the library's slice, and the source of an action. */
export {
  getCurrentWindowName,
  getElectronReduxCommState,
  getListOfAllWindows,
  getReducerName,
  getSubscriptionStatus,
  getSyncStatus,
  getWindowState,
} from '../store/slice/selectors.js';
export { getActionSource, isLocalAction } from '../store/dispatching/action-source.js';
