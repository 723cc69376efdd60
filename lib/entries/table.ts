/** `electron-redux-comm/table`: tables of rows, and live queries on them. */
export { liveQuery } from '../table/live-query.js';
export type { LiveQuery, QueryOptions, QueryResult } from '../table/query-types.js';
export { createTable } from '../table/table.js';
export type { Table, TableSelectors, TableState } from '../table/table-types.js';
