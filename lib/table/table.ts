/**
 * Tables and live queries. Start here to read this folder.
 *
 * - This file makes a table's methods into reducers. `row-operations.ts` changes the rows,
 *   `table-selectors.ts` reads them, and `table-types.ts` has the types.
 * - `live-query.ts` is `liveQuery`, with its types in `query-types.ts`.
 * - `store-queries.ts` has the running queries of one store. `query-source.ts` gets each answer from
 *   main, or from `lib/query/` if the store holds the whole table.
 * - `optimistic-page.ts` turns an answer into rows, with the window's pending writes on top.
 */
import { isDraft } from 'immer';
import { Map as ImmutableMap } from 'immutable';
import { CommError } from '../errors.js';
import { expect, expectOptions, FUNCTION, OBJECT } from '../values/check-arguments.js';
import { isPlainObject, kindOf, type PlainObject } from '../values/container-kinds.js';
import { describe } from '../values/error-text.js';
import { createRowOperations, type Row, type RowMap } from './row-operations.js';
import { createSelectors } from './table-selectors.js';
import type { Table, TableOptions } from './table-types.js';

const ACTION_FIELDS = ['type', 'payload', 'error', 'meta'];

/** The same rule as Redux Toolkit's, so that a row with a field `type` is not taken for an action. */
const isAction = (value: unknown): value is { payload?: unknown } =>
  isPlainObject(value) &&
  typeof value.type === 'string' &&
  Object.keys(value).every((key) => ACTION_FIELDS.includes(key));

function rowsIn(state: unknown, method: string): RowMap {
  const entities = (state as PlainObject | undefined)?.entities;
  const kind = kindOf(entities);
  if (kind === 'Map' || kind === 'OrderedMap') return entities as RowMap;
  const message =
    kind === 'object'
      ? `"entities" is a plain object, as in an entity adapter's state. To make a table of it, as in "migrate", use table.getInitialState({}, old.entities)`
      : `expected a state from table.getInitialState(), but "entities" is ${describe(entities)}`;
  throw new CommError('INVALID_ARGUMENT', `table.${method}: ${message}`);
}

function withRows(state: unknown, method: string, change: (rows: RowMap) => RowMap): unknown {
  const before = rowsIn(state, method);
  const entities = change(before);
  if (entities === before) return state;
  return isDraft(state)
    ? Object.assign(state as object, { entities })
    : { ...(state as object), entities };
}

/**
 * Creates the reducers and selectors for a table of rows. A table has the methods of Redux Toolkit's
 * entity adapter. Its rows are in an Immutable Map, so an edit takes the same time at any size.
 *
 * @example
 * ```ts
 * import { createSlice, type PayloadAction } from '@reduxjs/toolkit';
 * import { createTable } from 'electron-redux-comm/table';
 *
 * const table = createTable<{ id: string; text: string; unread: boolean }>();
 *
 * export const messages = createSlice({
 *   name: 'messages',
 *   initialState: table.getInitialState(),
 *   reducers: {
 *     added: table.addOne,
 *     markedRead(state, { payload: id }: PayloadAction<string>) {
 *       table.edit(state, id, (message) => void (message.unread = false));
 *     },
 *   },
 * });
 * ```
 */
export function createTable<Row extends { id: string | number }>(
  options?: Omit<TableOptions<Row, Row['id']>, 'selectId'>,
): Table<Row, Row['id']>;
/**
 * For rows whose id is not their field `id`.
 *
 * @example
 * ```ts
 * import { createTable } from 'electron-redux-comm/table';
 *
 * export const files = createTable({ selectId: (file: { path: string }) => file.path });
 * ```
 */
export function createTable<Row, Id extends string | number = string | number>(
  options: TableOptions<Row, Id> & Required<Pick<TableOptions<Row, Id>, 'selectId'>>,
): Table<Row, Id>;
export function createTable(options: TableOptions<Row, unknown> = {}): unknown {
  expectOptions(options, 'createTable', {
    selectId: FUNCTION,
    sortComparer: [
      'a function, or false',
      (value) => value === false || typeof value === 'function',
    ],
  });
  const { selectId = (row: Row): unknown => row.id, sortComparer = false } = options;
  const { edit, removeAll, ...operations } = createRowOperations(selectId);
  const reducers = Object.entries(operations).map(([method, operation]) => [
    method,
    (state: unknown, given: unknown) =>
      withRows(state, method, (rows) =>
        operation(rows, (isAction(given) ? given.payload : given) as never),
      ),
  ]);

  return {
    selectId,
    sortComparer,
    ...Object.fromEntries(reducers),
    removeAll: (state: unknown) => withRows(state, 'removeAll', removeAll),
    edit(state: unknown, id: unknown, recipe: (row: Row) => unknown) {
      // The recipe may call other methods on the same draft, so the rows are read again after it.
      const applyEdit = edit(rowsIn(state, 'edit'), id, recipe);
      return withRows(state, 'edit', applyEdit);
    },
    getInitialState(fields: PlainObject = {}, rows: unknown = []) {
      expect(fields, 'table.getInitialState: fields', OBJECT);
      return { ...fields, entities: operations.setMany(ImmutableMap(), rows) };
    },
    getSelectors: (selectState = (state: unknown): unknown => state) =>
      createSelectors((root, name) => rowsIn(selectState(root), name), selectId, sortComparer),
  };
}
