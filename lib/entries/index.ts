/**
 * The package's root entry, for any process that has a Redux store. Each file in this folder is one
 * entry in the `exports` of package.json, and only re-exports. `api/` has a report of each.
 */
export { ElectronReduxCommEnhancer, type CommStore } from '../store/enhancer/enhancer.js';
export type { EnhancerOptions, SubscribeTo } from '../store/dispatching/enhancer-options.js';
export {
  ElectronReduxCommReducer,
  type ElectronReduxCommState,
  type SubscriptionStatus,
} from '../store/slice/slice-reducer.js';
export { ElectronReduxCommSaga } from '../store/dispatching/saga.js';
export { sendAction } from '../store/global-actions/send-action.js';

/** The action creators of `electron-redux-comm/actions`. Each is also exported by name. */
export * as actions from './actions.js';
export * from './actions.js';
/** The constants of `electron-redux-comm/constants`. Each is also exported by name. */
export * as constants from './constants.js';
export * from './constants.js';
/** The selectors of `electron-redux-comm/selectors`. Each is also exported by name. */
export * as selectors from './selectors.js';
export * from './selectors.js';

export { registerType } from '../codec/type-registry.js';
export { CommError, type CommErrorPayload, type ErrorCode } from '../errors.js';
export type { StateFilter } from '../filter/filter-type.js';
export type { FilteredState, Mirror, MirroredRecord } from '../filter/view-type.js';
export { connect } from '../link/connect.js';
export type { Connection } from '../link/types.js';
export { waitForWindow } from '../link/wait-for-window.js';
export { getWindowInfo, type WindowInfo } from '../link/window-info.js';
export type { WindowName, Windows } from '../link/declared-window-types.js';
