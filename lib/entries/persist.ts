/** `electron-redux-comm/persist`: saves a store's state to disk. */
export type { PersistOptions } from '../persist/options.js';
export { persist, type Saved } from '../persist/persist.js';
export { getSecretKey } from '../persist/secret-key.js';
