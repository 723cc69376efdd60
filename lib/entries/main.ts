export type { AuthorizeRequest } from '../electron/gate.js';
export { installPreload } from '../electron/install-preload.js';
export {
  getWindowFromId,
  getWindowFromName,
  getWindowIdByName,
  getWindowNameById,
  nameWindow,
} from '../electron/names.js';
export {
  startRouter,
  type RouterHandle,
  type StartRouterOptions,
} from '../electron/start-router.js';
export type { Limits } from '../link/limits.js';
