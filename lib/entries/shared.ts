/** `electron-redux-comm/shared`: a store that every process can read and write. */
export { createSharedStore, type SharedStore } from '../shared/shared-store.js';
