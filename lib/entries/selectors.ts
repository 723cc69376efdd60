export {
  getCurrentWindowName,
  getElectronReduxCommState,
  getListOfAllWindows,
  getReducerName,
  getSubscriptionStatus,
  getSyncStatus,
  getWindowState,
} from '../store/selectors.js';
export { getActionSource, isLocalAction } from '../store/stamp.js';
