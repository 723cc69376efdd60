import { persist } from 'electron-redux-comm/persist';
import { createStore } from './store.js';

function rows(table = {}, { type, id, likes, all }) {
  if (type === 'ROWS') return all;
  return type === 'LIKES' ? { ...table, [id]: { ...table[id], likes } } : table;
}

export function openSavedTable() {
  const store = createStore({ reducers: { rows } });
  const { flush, stop } = persist(store, { file: 'table.json', slices: ['rows'] });
  return {
    read: () => store.getState().rows,
    setRows: (all) => store.dispatch({ type: 'ROWS', all }),
    setLikes: (id, likes) => store.dispatch({ type: 'LIKES', id, likes }),
    flush,
    close: stop,
  };
}
