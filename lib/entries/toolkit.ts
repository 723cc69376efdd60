export { isLocalAction } from '../store/dispatching/stamp.js';
export {
  configureCommStore,
  type ConfigureCommStoreOptions,
  type ToolkitCommStore,
} from '../toolkit/configure-comm-store.js';
