import { stateSyncEnhancer } from 'electron-redux/main';
import { combineReducers, legacy_createStore } from 'redux';
import { host, open, timeBurst, timeFirstLines } from '../../app/host.js';
import { counters, makeRows } from '../../app/state.js';

async function openPair() {
  legacy_createStore(combineReducers(counters), stateSyncEnhancer());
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
  async roundTrip({ count }) {
    const [a] = await openPair();
    return () => a.volley(count);
  },
});
