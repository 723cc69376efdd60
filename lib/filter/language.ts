/**
 * The types of a `stateFilter` as apps write it.
 * docs/reference/filters.md explains what each rule does.
 */

/**
 * Marks an object in a filter as a filter object. The other fields of that object are then
 * operations, such as `filterKeys`, and not keys of the state.
 *
 * @example
 * ```ts
 * import { SHAPE_FILTER_KEY } from 'electron-redux-comm/constants';
 *
 * // Only the title of each note.
 * const filter = { notes: { entities: { [SHAPE_FILTER_KEY]: true, filterKeys: ['title'] } } };
 * ```
 */
export const SHAPE_FILTER_KEY = '[FILTER]';

/**
 * A path from the root of a reducer's state. An array inside it is a slice or a nested selector.
 */
export type Selector = readonly (string | number | Selector)[];

export type Literal = string | number | boolean | null;

/** Comparisons with a field's value. The value must pass all that are given. */
export interface Comparisons<Bound = string | number, Value = Literal> {
  /** The value is greater than this. */
  readonly gt?: Bound;
  /** The value is greater than this, or equal to it. */
  readonly gte?: Bound;
  /** The value is less than this. */
  readonly lt?: Bound;
  /** The value is less than this, or equal to it. */
  readonly lte?: Bound;
  /** The value is not this, or none of these. A row that lacks the field passes. */
  readonly not?: Value | readonly Value[];
  /** The value is a string that contains this text, ignoring case. */
  readonly contains?: string;
}

/** What `matching` asks of a field: one value, any of several, or some comparisons. */
export type MatchValues = Literal | readonly Literal[] | Comparisons;

export interface FilterObject {
  /** `true` runs this object's operations. `false` leaves the value out. */
  readonly [SHAPE_FILTER_KEY]: boolean;
  /** Keeps a range of a list: `[start, end?]`, as for `Array.prototype.slice`. */
  readonly sliceList?: readonly number[];
  /** Keeps the entries of a map that have these keys, or the items of a list that have these values. */
  readonly only?: readonly (string | number)[];
  /** Keeps the entries of a map whose keys this selector yields. */
  readonly selectKeys?: Selector;
  /** A path that is put before `selectKeys` and each selector nested in it. */
  readonly selectRoot?: readonly (string | number)[];
  /** Keeps the entries in which each named field equals a value that its selector yields. */
  readonly filterByValue?: { readonly [field: string]: Selector };
  /** Keeps the entries in which each named field has this value, one of these values, or passes these comparisons. */
  readonly matching?: { readonly [field: string]: MatchValues };
  /**
   * For a list of ids: the key of the map beside it that holds the rows. Keeps the ids whose rows
   * pass `filterByValue` and `matching`.
   */
  readonly idsOf?: string;
  /** Keeps only these fields of each entry. */
  readonly filterKeys?: readonly (string | number)[] | { readonly [field: string]: boolean };
  /** Changes the path at which the result appears in the view. */
  readonly editPath?: string;
}

export type FilterRule = boolean | string | Selector | FilterObject | AnyStateFilter;

/** A filter for a state of any shape. Its top-level keys name reducers. */
export interface AnyStateFilter {
  readonly [key: string]: FilterRule;
}
