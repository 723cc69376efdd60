/** `electron-redux-comm/filter`: runs and validates state filters, without a store. */
export { filterState, validateFilter } from '../filter/compile.js';
export type { StateFilter } from '../filter/filter-type.js';
export { onlyEntities } from '../filter/only-entities.js';
