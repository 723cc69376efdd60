export {
  makeGlobalAction,
  subscribeToWindowActions,
  subscribeToWindowState,
  unsubscribeFromWindowActions,
  unsubscribeFromWindowState,
} from '../store/actions.js';
