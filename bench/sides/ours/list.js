// A page that shows 50 sorted rows of main's table.
import { onlyEntities } from 'electron-redux-comm/filter';
import { createTable, liveQuery } from 'electron-redux-comm/table';
import { createMessageReducer, liked, makeMessage, PAGE_SIZE, pageOf } from '../../app/messages.js';
import { offer, setUp, timeSteps } from '../../app/page.js';
import { createStore } from './store.js';

const { list, rows, lists, hasOwnIndex } = setUp;
const store = createStore({
  reducers: { messages: createMessageReducer(createTable()) },
  sync: { slices: ['messages'], stateFilter: { messages: onlyEntities([]) } },
});
let query;
let likes = 100;

async function show(options = pageOf(list)) {
  if (hasOwnIndex) options.where.likes = { not: -1 - list };
  query?.stop();
  query = liveQuery(store, 'messages', options);
  query.subscribe(() => {});
  await query.ready;
  if (query.getResult().rows.length !== PAGE_SIZE) throw new Error('Rows are missing.');
}

/** Each step lasts until this window has main's result. */
const timeActions = (count, actionOf) =>
  timeSteps(count, (index) => {
    store.dispatch(actionOf(index));
    return store.settled();
  });

const newRow = (index) => ({ ...makeMessage(rows + index, lists), list });

async function insertAndDelete(count) {
  const { total } = query.getResult();
  const insert = await timeActions(count, (index) => ({
    type: 'messages/added',
    payload: newRow(index),
  }));
  if (query.getResult().total !== total + count) throw new Error('Inserts are missing.');
  const remove = await timeActions(count, (index) => ({
    type: 'messages/removed',
    payload: newRow(count - 1 - index).id,
  }));
  if (query.getResult().total !== total) throw new Error('Deletes are missing.');
  return { insert, remove };
}

offer({
  show: () => timeSteps(1, () => show()),
  hide() {
    query = void query.stop();
    return Promise.resolve().then(store.settled);
  },
  async edit(count) {
    const { id } = query.getResult().rows[0];
    const timing = await timeActions(count, () => liked(id, ++likes));
    if (query.getResult().rows[0].likes !== likes) throw new Error('Edits are missing.');
    return timing;
  },
  insert: async (count) => (await insertAndDelete(count)).insert,
  remove: async (count) => (await insertAndDelete(count)).remove,
  openList: (count) => timeSteps(count, (index) => show(pageOf(index % lists))),
  /** The pages are spread over the whole list. */
  turnPage(count) {
    const pages = rows / lists / PAGE_SIZE;
    return timeSteps(count, (index) => show(pageOf(list, ((index * 1237) % pages) * PAGE_SIZE)));
  },
});
