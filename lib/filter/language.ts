/** The stateFilter language, as users write it. `docs/filters.md` gives its meaning. */

/** Marks an object in a filter as a filter object, whose fields are operations. */
export const SHAPE_FILTER_KEY = '[FILTER]';

/** A path from the root of a reducer. An array in it is a slice, or a nested selector. */
export type Selector = readonly (string | number | Selector)[];

export interface FilterObject {
  readonly [SHAPE_FILTER_KEY]: boolean;
  /** `[start, end?]`, as for `Array.prototype.slice`. */
  readonly sliceList?: readonly number[];
  readonly selectKeys?: Selector;
  /** A path that is put before `selectKeys` and each selector nested in it. */
  readonly selectRoot?: readonly (string | number)[];
  readonly filterByValue?: { readonly [field: string]: Selector };
  readonly filterKeys?: readonly (string | number)[] | { readonly [field: string]: boolean };
  readonly editPath?: string;
}

export type FilterRule = boolean | string | Selector | FilterObject | AnyStateFilter;

/** A filter for a state of any shape. Its top-level keys name reducers. */
export interface AnyStateFilter {
  readonly [key: string]: FilterRule;
}
