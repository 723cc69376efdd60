// Main's part of the rows about tables and live queries.
import { createEntityAdapter } from '@reduxjs/toolkit';
import { onlyEntities } from 'electron-redux-comm/filter';
import { persist } from 'electron-redux-comm/persist';
import { createTable, liveQuery } from 'electron-redux-comm/table';
import { createTestNetwork } from 'electron-redux-comm/testing';
import { heapInUse, open } from '../../app/host.js';
import {
  cpuOfSteps,
  createMessageReducer,
  liked,
  makeMessages,
  pageOf,
  WINDOWS,
} from '../../app/messages.js';
import { savedFile } from '../../app/saving.js';
import { createStore } from './store.js';

const SYNC = { slices: ['messages'] };

const reducerWith = (rows, lists, table = createTable()) =>
  createMessageReducer(table, makeMessages(rows, lists));
const serve = (messages, connection) =>
  createStore({ reducers: { messages }, sync: SYNC, connection });

const save = (store) =>
  persist(store, {
    file: savedFile(),
    slices: ['messages'],
    onError: ({ message }) => process.send({ error: message }),
  });

async function openLists({ rows, windows = WINDOWS, lists = WINDOWS, hasOwnIndex }) {
  const pages = [];
  for (let list = 0; list < windows; list++) {
    pages.push(await open({ list, rows, lists, hasOwnIndex }, { page: 'list' }));
    await pages[list].show();
  }
  return pages;
}

/** A new store has no index. `pause` is the longest that main did not run its event loop. */
async function firstQuery({ rows }) {
  const reducer = reducerWith(rows);
  serve(reducer);
  const [page] = await openLists({ rows, windows: 1 });
  return async () => {
    await page.hide();
    serve(reducer);
    let [last, pause] = [performance.now(), 0];
    const watch = setInterval(() => {
      pause = Math.max(pause, performance.now() - last);
      last = performance.now();
    }, 1);
    const { ms } = await page.show();
    clearInterval(watch);
    return { ms, pause };
  };
}

export const liveQueryWorks = {
  async tableStep({ step, count, isSaved, ...setUp }) {
    const store = serve(reducerWith(setUp.rows, setUp.lists));
    if (isSaved) await save(store).flush();
    const [page] = await openLists(setUp);
    return () => page[step](count);
  },

  async tableEditCpu({ rows, count }) {
    const network = createTestNetwork();
    serve(reducerWith(rows), network.main);
    const windows = Array.from({ length: WINDOWS }, (_, list) => {
      const store = createStore({
        connection: network.connect(`list-${list}`),
        reducers: { messages: reducerWith(0) },
        sync: { ...SYNC, stateFilter: { messages: onlyEntities([]) } },
      });
      const query = liveQuery(store, 'messages', pageOf(list));
      query.subscribe(() => {});
      return { store, query };
    });
    await network.settle();
    const [{ store, query }] = windows;
    let likes = 100;
    return () =>
      cpuOfSteps(count, async () => {
        store.dispatch(liked(query.getResult().rows[0].id, ++likes));
        await store.settled();
        if (query.getResult().rows[0].likes !== likes) throw new Error('The edit is missing.');
      });
  },

  firstQuery,

  async firstQueryPause(params) {
    const measure = await firstQuery(params);
    return async () => ({ ms: (await measure()).pause });
  },

  async tableHeap({ rows, isAdapter }) {
    const before = heapInUse();
    const store = serve(
      reducerWith(rows, WINDOWS, isAdapter ? createEntityAdapter() : createTable()),
    );
    if (!isAdapter) await openLists({ rows });
    return async () => ({ bytes: heapInUse() - before, isKept: !!store.getState() });
  },

  /** At a quit, `persist` saves as it does in `stop`. */
  async tableFile({ rows, step }) {
    await save(serve(reducerWith(rows))).stop();
    let likes = 100;
    return async () => {
      const store = serve(reducerWith(0));
      const start = performance.now();
      const saved = save(store);
      const load = performance.now() - start;
      if (store.getState().messages.entities.size !== rows) throw new Error('Rows are missing.');
      if (step === 'quit') store.dispatch(liked('row-0', ++likes));
      const quitStart = performance.now();
      await saved.stop();
      return { ms: step === 'quit' ? performance.now() - quitStart : load };
    };
  },
};
