export {
  makeGlobalAction,
  subscribeToWindowActions,
  subscribeToWindowState,
  unsubscribeFromWindowActions,
  unsubscribeFromWindowState,
} from '../store/slice/actions.js';
