/** `electron-redux-comm/constants`: the public action types, special names and filter keys. */
export { SHAPE_FILTER_KEY } from '../filter/language.js';
export { ALL_WINDOWS, ELECTRON_PROCESS_NAME } from '../link/window-names.js';
export {
  COMM_ERROR,
  INITIAL_SUBSCRIBED_STATE_RECEIVED,
  WINDOW_JOINED,
  WINDOW_LEFT,
} from '../store/slice/action-types.js';
