import { createEntityAdapter } from '@reduxjs/toolkit';
import { stateSyncEnhancer } from 'electron-redux/main';
import { combineReducers, legacy_createStore } from 'redux';
import {
  host,
  open,
  timeBurst,
  timeColdVolley,
  timeFirstLines,
  timeStarts,
} from '../../app/host.js';
import { createMessageReducer, makeMessages, WINDOWS } from '../../app/messages.js';
import { counters, makeRows } from '../../app/state.js';

let store;

async function openPair() {
  store ??= legacy_createStore(combineReducers(counters), stateSyncEnhancer());
  return [await open({ role: 'a' }), await open({ role: 'b' })];
}

host({
  async burst({ count }) {
    const [a, b] = await openPair();
    return () => timeBurst(a, b, count);
  },
  firstLine({ rows }) {
    const all = makeRows(rows);
    legacy_createStore(combineReducers({ rows: () => all }), stateSyncEnhancer());
    return () => timeFirstLines(rows);
  },
  /** An edit lasts until main has it. The other windows then catch up, which is not timed. */
  async tableEdit({ rows }) {
    const messages = createMessageReducer(createEntityAdapter(), makeMessages(rows));
    const main = legacy_createStore(combineReducers({ messages }), stateSyncEnhancer());
    const pages = [];
    while (pages.length < WINDOWS) pages.push(await open({}, { page: 'list' }));
    let likes = 100;
    return async () => {
      likes++;
      const start = performance.now();
      const arrived = new Promise((resolve) => {
        const unsubscribe = main.subscribe(() => resolve(unsubscribe()));
      });
      await Promise.all([arrived, pages[0].edit('row-0', likes)]);
      const ms = performance.now() - start;
      if (main.getState().messages.entities['row-0'].likes !== likes)
        throw new Error('The edit is missing.');
      await Promise.all(pages.map((page) => page.hasEdit(likes)));
      return { ms };
    };
  },
  start() {
    legacy_createStore(combineReducers(counters), stateSyncEnhancer());
    return timeStarts;
  },
  coldRoundTrip({ count }) {
    return () => timeColdVolley(openPair, count);
  },
  async roundTrip({ count }) {
    const [a] = await openPair();
    return () => a.volley(count);
  },
});
