/** `electron-redux-comm/actions`: the action creators. */
export {
  makeGlobalAction,
  setSyncFilter,
  subscribeToWindowActions,
  subscribeToWindowState,
  unsubscribeFromWindowActions,
  unsubscribeFromWindowState,
} from '../store/slice/actions.js';
