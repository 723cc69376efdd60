export {
  getCurrentWindowName,
  getElectronReduxCommState,
  getListOfAllWindows,
  getReducerName,
  getSubscriptionStatus,
  getSyncStatus,
  getWindowState,
} from '../store/selectors.js';
export { getActionSource } from '../store/stamp.js';
