export { filterState, validateFilter } from '../filter/compile.js';
export type { AnyStateFilter as StateFilter } from '../filter/language.js';
