export { createSharedStore, type SharedStore } from '../shared/shared-store.js';
