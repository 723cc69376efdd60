/** A table of messages, stores that sync it, and the plain filter and sort that a query must equal. */
import { createEntityAdapter, createSlice } from '@reduxjs/toolkit';
import { onlyEntities } from 'electron-redux-comm/filter';
import { createTable } from 'electron-redux-comm/table';
import { makeCommStore } from './toolkit';

function sliceOf(table) {
  return createSlice({
    name: 'messages',
    initialState: table.getInitialState({ status: 'idle' }),
    reducers: {
      added: table.addMany,
      updated: table.updateOne,
      updatedAll: table.updateMany,
      removed: table.removeMany,
    },
  });
}

export const table = createTable();
export const SLICES = { table: sliceOf(table), adapter: sliceOf(createEntityAdapter()) };
export const { added, updatedAll, removed } = SLICES.table.actions;
export const updated = (id, changes) => SLICES.table.actions.updated({ id, changes });

export const NO_ROWS = { messages: onlyEntities([]) };

export const message = (id, more) => ({
  id,
  chat: `c${id % 3}`,
  sentAt: id * 10,
  text: `text ${id}`,
  ...more,
});
export const messages = (count, more = () => ({})) =>
  Array.from({ length: count }, (_, id) => message(id, more(id)));

/** A Toolkit store that syncs `messages`. `kind` is `table` or `adapter`. */
export function messageStore(connection, { kind = 'table', stateFilter, ...options } = {}) {
  const store = makeCommStore(connection, {
    reducer: { messages: SLICES[kind].reducer },
    ...options,
    comm: { sync: { slices: ['messages'], stateFilter }, ...options.comm },
  });
  return { ...store, held: () => idsOf(rowsIn(store.getState().messages)) };
}

export const rowsIn = ({ entities }) =>
  (entities.valueSeq ? [...entities.values()] : Object.values(entities)).sort(
    (a, b) => a.id - b.id,
  );
export const idsOf = (rows) => rows.map(({ id }) => id);
export const shownIds = (query) => idsOf(query.getResult().rows);

const collator = new Intl.Collator('en', { numeric: true });
const rankOf = (value) => ['boolean', 'number', 'string'].indexOf(typeof value);

function compare(a, b) {
  if (rankOf(a) !== rankOf(b) || rankOf(a) < 0) return rankOf(a) - rankOf(b);
  return (typeof a === 'string' && collator.compare(a, b)) || (a < b ? -1 : Number(a > b));
}

const isAmong = (value, values) =>
  [values]
    .flat()
    .some(
      (each) =>
        each === value || (rankOf(each) + rankOf(value) === 3 && String(each) === String(value)),
    );

function meets(value, condition) {
  if (condition?.constructor !== Object) return isAmong(value, condition);
  return Object.entries(condition).every(([name, operand]) => {
    if (name === 'not') return !isAmong(value, operand);
    if (typeof value !== typeof operand) return false;
    if (name === 'contains') return value.toLowerCase().includes(operand.toLowerCase());
    const order = compare(value, operand);
    return { gt: order > 0, gte: order >= 0, lt: order < 0, lte: order <= 0 }[name];
  });
}

/** The result of a query, by the simplest way. The rows have numbers as ids. */
export function plainResult(rows, { where = {}, orderBy = {}, offset = 0, limit = Infinity }) {
  const found = rows.filter((row) =>
    Object.entries(where).every(([field, condition]) => meets(row[field], condition)),
  );
  const order = (a, b) =>
    Object.entries(orderBy).reduce(
      (result, [field, way]) => result || compare(a[field], b[field]) * (way === 'asc' ? 1 : -1),
      0,
    );
  found.sort((a, b) => order(a, b) || a.id - b.id);
  return { rows: found.slice(offset, offset + limit), total: found.length };
}
