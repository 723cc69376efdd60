// Large states, the filters that follow them, and the small edits that are made to them.
import { createEntityAdapter } from '@reduxjs/toolkit';
import { SHAPE_FILTER_KEY } from 'electron-redux-comm';
import { fromJS } from 'immutable';
import { byId, makeRow, makeRows } from '../../app/state.js';

const through = (operations) => ({ [SHAPE_FILTER_KEY]: true, ...operations });

export const RULES = {
  true: true,
  filterKeys: through({ filterKeys: ['title', 'likes'] }),
  filterByValue: through({ filterByValue: { group: ['group'] } }),
  selectKeys: through({ selectKeys: ['selected'] }),
};

/** Half of the rows pass `filterByValue` and `selectKeys`; the edited row is always one of them. */
export function makeTable(shape, count) {
  const rows = makeRows(count);
  const selected = rows.filter(({ group }) => group === 'even').map(({ id }) => id);
  const table = {
    rows: shape === 'List' || shape === 'array' ? rows : byId(rows),
    group: 'even',
    selected,
  };
  return shape === 'Map' || shape === 'List' ? fromJS(table) : table;
}

const adapter = createEntityAdapter();
const evenIndex = (step, size) => 2 * ((step * 7919) % Math.floor(size / 2));
const liked = (row) => ({ ...row, likes: row.likes + 1 });

/** By shape and name. Each takes the rows, the number of the step, and how many rows there were. */
const EDITS = {
  Map: {
    set: (rows, step, size) =>
      rows.updateIn([`row-${evenIndex(step, size)}`, 'likes'], (n) => n + 1),
  },
  List: {
    set: (rows, step, size) => rows.updateIn([evenIndex(step, size), 'likes'], (n) => n + 1),
    push: (rows, step, size) => rows.push(fromJS(makeRow(size + step))),
  },
  object: {
    set(rows, step, size) {
      const id = `row-${evenIndex(step, size)}`;
      return { ...rows, [id]: liked(rows[id]) };
    },
    all: (rows) => byId(Object.values(rows).map(liked)),
  },
  entities: {
    set(entities, step, size) {
      const id = `row-${evenIndex(step, size)}`;
      const changes = { likes: entities[id].likes + 1 };
      return adapter.updateOne({ ids: [], entities }, { id, changes }).entities;
    },
  },
  array: {
    set: (rows, step, size) => rows.with(evenIndex(step, size), liked(rows[evenIndex(step, size)])),
    splice: (rows, step, size) =>
      step % 2 ? rows.toSpliced(size / 2, 1) : rows.toSpliced(size / 2, 0, makeRow(size + step)),
  },
};

export function createTableReducer({ shape, rows, edit }) {
  const initial = makeTable(shape, rows);
  return (table = initial, { type, payload: step }) => {
    if (type !== 'EDIT') return table;
    const change = (old) => EDITS[shape][edit](old, step, rows);
    return table.update ? table.update('rows', change) : { ...table, rows: change(table.rows) };
  };
}

export const rowsOf = (table) => (table?.get ? table.get('rows') : table?.rows);
