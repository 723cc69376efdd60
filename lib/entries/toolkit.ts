// An app can declare `Windows` only if TypeScript has loaded the root entry.
export type {} from './index.js';

export { isLocalAction } from '../store/stamp.js';
export {
  configureCommStore,
  type ConfigureCommStoreOptions,
} from '../toolkit/configure-comm-store.js';
