import { createReduxBridge } from '@zubridge/electron/main';
import { combineReducers, legacy_createStore } from 'redux';
import { host, open } from '../../app/host.js';
import { byId, counterOf, makeRows } from '../../app/state.js';

host({
  async counter({ rows, count }) {
    const table = byId(makeRows(rows));
    const reducer = combineReducers({ rows: () => table, a: counterOf('a'), b: counterOf('b') });
    const bridge = createReduxBridge(legacy_createStore(reducer));
    const beforeLoad = (window) => bridge.subscribe([window]);
    const a = await open({ role: 'a' }, { beforeLoad });
    const b = await open({ role: 'b' }, { beforeLoad });
    await Promise.all([a.hasRows(rows), b.hasRows(rows)]);
    return () => a.countInTurn(count);
  },
});
