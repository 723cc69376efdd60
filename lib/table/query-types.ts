/** The types of `liveQuery` and `useLiveQuery`, which follow from the store's state. */
import type { CommErrorPayload } from '../errors.js';
import type { FieldAt, FieldsOf } from '../filter/filter-type.js';
import type { Comparisons, Literal } from '../filter/language.js';
import type { ValueAt } from '../values/path-types.js';

type RowOf<Table> = unknown extends Table
  ? Record<string, unknown>
  : FieldsOf<FieldAt<Table, 'entities'>> extends infer Rows
    ? NonNullable<Rows[keyof Rows]>
    : never;

/** The type of the rows of the table at a path. `never` if there is no table. */
export type RowAt<State, Path> = string extends Path
  ? Record<string, unknown>
  : RowOf<ValueAt<State, Path>>;

/** The path, or else a sentence, which the compiler's error then shows. */
export type TablePath<State, Path> = [RowAt<State, Path>] extends [never]
  ? 'the state has no table at this path'
  : Path;

/** For a union of rows, a field of any member. */
export type FieldName<Row> = Row extends unknown ? Extract<keyof FieldsOf<Row>, string> : never;

type BoundFor<Value> = Value extends string
  ? string
  : Value extends number | bigint
    ? number
    : Value extends Date
      ? Date | number
      : never;

type Condition<Value> = unknown extends Value
  ? Literal | readonly Literal[] | Comparisons<string | number | Date>
  : | Extract<Value, Literal>
    | readonly Extract<Value, Literal>[]
    | Comparisons<BoundFor<Value>, Extract<Value, Literal>>;

/** The options of `liveQuery` and `useLiveQuery`. Without any, a query selects every row. */
export interface QueryOptions<Row = Record<string, unknown>, Field extends string = never> {
  /** Every named field must match a value, any of an array of values, or comparisons such as `{ gte: 5 }`. */
  where?: { readonly [Name in FieldName<Row>]?: Condition<FieldAt<Row, Name>> };
  /** The fields to sort by, the most significant first. The id breaks ties. Default: by id. */
  orderBy?: { readonly [Name in FieldName<Row>]?: 'asc' | 'desc' };
  /** The most rows to return. Default: no limit. */
  limit?: number;
  /** How many of the sorted rows to skip. Default: 0. */
  offset?: number;
  /** The fields to hold, besides `id`. Default: whole rows. */
  fields?: readonly Field[];
}

/** A row as a query with these `fields` returns it. */
export type Selected<Row, Field> = [Field] extends [never]
  ? Row
  : Row extends unknown
    ? Pick<Row, (Field | 'id') & keyof Row>
    : never;

/** The current result of a live query. */
export interface QueryResult<Row> {
  /** The page of sorted rows, with this window's pending writes. */
  readonly rows: readonly Row[];
  /** How many rows match, without `limit` and `offset`. */
  readonly total: number;
  /** `loading` until main has answered, and `stale` while sync is down or the query has an error. */
  readonly status: 'loading' | 'live' | 'stale';
  /**
   * The `offset` that `rows` starts at, unless that is 0. While a changed query loads, `useLiveQuery`
   * returns the previous rows with their own offset.
   */
  readonly offset?: number;
  /** Why the query cannot be answered. */
  readonly error?: CommErrorPayload;
}

/** A running query. `liveQuery` returns it. */
export interface LiveQuery<Row> {
  /** Resolves when the query first has its rows. Rejects if it gets an error, or is stopped, before that. */
  readonly ready: Promise<void>;
  /** Returns the same object until the result changes. */
  getResult(): QueryResult<Row>;
  /** Calls `listener` after each change of the result. Returns a function that unsubscribes. */
  subscribe(listener: () => void): () => void;
  /** Ends the query. Its rows leave the window, unless something else selects them. */
  stop(): void;
}
