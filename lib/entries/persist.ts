export { persist, type PersistOptions, type Saved } from '../persist/persist.js';
