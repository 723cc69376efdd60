/** The types of `createTable`. They follow those of Redux Toolkit's entity adapter. */
import type { Draft } from 'immer';
import type { Map as ImmutableMap } from 'immutable';
import type { MatchValues } from '../filter/language.js';

/** The state of a table. The app may add fields of its own. */
export interface TableState<Row> {
  /** The rows, by id. Each key is a string, so look up the id `7` as `'7'`, or use `selectById`. */
  entities: ImmutableMap<string, Row>;
}

/** A table's state, or Immer's draft of it. */
interface AnyState {
  /** The rows. */
  entities: {
    /** The number of rows. */
    readonly size: number;
  };
}

interface PayloadAction<Payload> {
  /** Any type. */
  type: string;
  /** The operation's argument. */
  payload: Payload;
}

interface RowsWhere<Row> {
  /** Conditions, as in a query. */
  where: { readonly [Field in keyof Row]?: MatchValues };
}

/** Changes a draft in place, and returns a changed copy of any other state. */
interface Operation<Argument> {
  <State extends AnyState>(state: State, argument: Argument): State;
  <State extends AnyState>(state: State, action: PayloadAction<Argument>): State;
}

export type Rows<Row> = readonly Row[] | Readonly<Record<string, Row>>;

export interface Update<Row, Id> {
  /** The row to change. */
  id: Id;
  /** The fields to set. */
  changes: Partial<Row>;
}

export interface TableOptions<Row, Id> {
  /** Returns a row's id. Default: its field `id`. */
  selectId?(row: Row): Id;
  /** The order of `selectAll` and `selectIds`. Default: the order of the ids. */
  sortComparer?: false | ((a: Row, b: Row) => number);
}

/** The selectors that `getSelectors` returns. */
export interface TableSelectors<State, Row, Id> {
  /** The rows, as an Immutable Map. */
  selectEntities(state: State): ImmutableMap<string, Row>;
  /** Every row, in order. This sorts the whole table after each change. For a large table, use a live query. */
  selectAll(state: State): Row[];
  /** The ids of `selectAll`. */
  selectIds(state: State): Id[];
  /** The number of rows. */
  selectTotal(state: State): number;
  /** The row with this id, if the table has it. */
  selectById(state: State, id: Id): Row | undefined;
  /** Those of these rows that the table has. */
  selectByIds(state: State, ids: readonly Id[]): Row[];
}

/**
 * What `createTable` returns. Each method that changes rows is a case reducer, and can also be called
 * inside a reducer with the payload alone.
 */
export interface Table<Row, Id extends string | number = string | number> {
  /** The `selectId` option, or its default. */
  selectId(row: Row): Id;
  /** The `sortComparer` option, or `false`. */
  sortComparer: false | ((a: Row, b: Row) => number);
  /** The state of a table with these rows, beside the app's own `fields`. */
  getInitialState<Fields extends object = Record<never, never>>(
    fields?: Fields,
    rows?: Rows<Row>,
  ): TableState<Row> & Fields;
  /** Selectors that take the table's own state. */
  getSelectors(): TableSelectors<AnyState, Row, Id>;
  /** Selectors that take the root state. */
  getSelectors<Root>(selectState: (root: Root) => TableState<Row>): TableSelectors<Root, Row, Id>;
  /** Adds a row, unless the table has its id already. */
  addOne: Operation<Row>;
  /** Adds each row whose id is new. */
  addMany: Operation<Rows<Row>>;
  /** Adds a row, or replaces the row with its id. */
  setOne: Operation<Row>;
  /** Adds or replaces each row. */
  setMany: Operation<Rows<Row>>;
  /** Replaces all the rows. */
  setAll: Operation<Rows<Row>>;
  /** Sets some fields of a row. Does nothing if the row is absent. */
  updateOne: Operation<Update<Row, Id>>;
  /** Sets some fields of several rows. */
  updateMany: Operation<readonly Update<Row, Id>[]>;
  /** Adds a row, or merges its fields into the row with its id. */
  upsertOne: Operation<Row>;
  /** Adds or merges each row. */
  upsertMany: Operation<Rows<Row>>;
  /** Removes the row with this id. */
  removeOne: Operation<Id>;
  /** Removes the rows with these ids. With `{ where }`, scans the table for the rows that match. */
  removeMany: Operation<readonly Id[] | RowsWhere<Row>>;
  /** Removes all the rows. */
  removeAll<State extends AnyState>(state: State): State;
  /** Edits one row as an Immer draft. Does nothing if the row is absent. */
  edit<State extends AnyState>(state: State, id: Id, recipe: (row: Draft<Row>) => unknown): State;
}
