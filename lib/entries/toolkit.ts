export { isLocalAction } from '../store/stamp.js';
export {
  configureCommStore,
  type ConfigureCommStoreOptions,
} from '../toolkit/configure-comm-store.js';
