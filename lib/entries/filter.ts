/** `electron-redux-comm/filter`: runs and validates state filters, without a store. */
export { filterState, validateFilter } from '../filter/compile.js';
export type { StateFilter } from '../filter/filter-type.js';
export { entitiesWhere, onlyEntities } from '../filter/entity-rules.js';
