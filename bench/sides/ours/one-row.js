// A page that holds one row of main's table.
import { onlyEntities } from 'electron-redux-comm/filter';
import { offer, setUp, timeSteps } from '../../app/page.js';
import { createTableReducer } from '../../app/partial-table.js';
import { createStore } from './store.js';

const { shape, id } = setUp;
const start = performance.now();
const store = createStore({
  reducers: { table: createTableReducer(shape, 0) },
  sync: { slices: ['table'], stateFilter: { table: onlyEntities([id]) } },
  immediate: true,
});
const firstStateMs = performance.now() - start;

function likes() {
  const { table } = store.getState();
  return shape === 'Map' ? table.getIn(['entities', id, 'likes']) : table.entities[id].likes;
}
if (likes() === undefined) throw new Error('The row is missing.');

offer({
  firstState: () => firstStateMs,
  async edit(count) {
    const goal = likes() + count;
    const timing = await timeSteps(count, () => {
      store.dispatch({ type: 'table/liked', payload: id });
      return store.settled();
    });
    if (likes() !== goal) throw new Error('Edits are missing.');
    return timing;
  },
  heap() {
    globalThis.gc();
    return performance.memory.usedJSHeapSize;
  },
});
