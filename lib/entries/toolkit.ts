export { isLocalAction } from '../store/stamp.js';
export {
  configureCommStore,
  type ConfigureCommStoreOptions,
  type ToolkitCommStore,
} from '../toolkit/configure-comm-store.js';
