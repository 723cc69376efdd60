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
