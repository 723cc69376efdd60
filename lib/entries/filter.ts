export { filterState, validateFilter } from '../filter/compile.js';
export type { StateFilter } from '../filter/filter-type.js';
