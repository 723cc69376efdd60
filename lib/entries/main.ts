/** `electron-redux-comm/main`: the router, window names and managed windows. Main only. */
export { attachProcess } from '../electron/attach-process.js';
export type { AuthorizeRequest } from '../electron/authorize.js';
export { installPreload } from '../electron/install-preload.js';
export {
  getWebContentsFromName,
  getWindowFromId,
  getWindowFromName,
  getWindowIdByName,
  getWindowNameById,
  nameWindow,
} from '../electron/window-names.js';
export {
  startRouter,
  type RouterHandle,
  type StartRouterOptions,
} from '../electron/start-router.js';
export type { Limits } from '../link/limits.js';
export { manageWindows } from '../electron/managed/manage-windows.js';
export type { ManageWindowsOptions } from '../electron/managed/options.js';
export * from './windows.js';
export { allowOnly, type AllowOnly } from '../router/allow-only.js';
