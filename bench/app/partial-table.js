// An entity table for the rows about partial sync, plain or Immutable.
import { fromJS } from 'immutable';
import { byId, makeRows } from './state.js';

export function createTableReducer(shape, count) {
  const rows = makeRows(count);
  const plain = { ids: rows.map(({ id }) => id), entities: byId(rows) };
  return (table = shape === 'Map' ? fromJS(plain) : plain, { type, payload: id }) => {
    if (type !== 'table/liked') return table;
    if (shape === 'Map') return table.updateIn(['entities', id, 'likes'], (likes) => likes + 1);
    const row = table.entities[id];
    return { ...table, entities: { ...table.entities, [id]: { ...row, likes: row.likes + 1 } } };
  };
}
