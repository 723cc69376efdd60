import {
  getSubscriptionStatus,
  getSyncStatus,
  getWindowState,
  makeGlobalAction,
  subscribeToWindowState,
  unsubscribeFromWindowState,
  waitForWindow,
} from 'electron-redux-comm';
import { filterState } from 'electron-redux-comm/filter';
import { remote } from 'electron-redux-comm/rpc';
import { createSharedStore } from 'electron-redux-comm/shared';
import { fromJS } from 'immutable';
import { driveCalls } from '../../app/calls.js';
import { offer, setUp, timeSteps } from '../../app/page.js';
import { createTraffic } from '../../app/redux.js';
import { driveSharedStore } from '../../app/shared.js';
import { counterOf } from '../../app/state.js';
import { checkChunk, checkLine } from '../../app/streams.js';
import { driveHooks } from './hooks.js';
import { createPlainStore, createStore } from './store.js';
import { createTableReducer, rowsOf, RULES } from './tables.js';

/** Makes the page's store, and offers main all that it can ask of it. */
export function offerWorks() {
  const { role, table, sync, enhancerLast } = setUp;
  const other = role === 'a' ? 'b' : 'a';
  const wrap = sync ? (action) => action : (action) => makeGlobalAction(action, other);
  const traffic = createTraffic(role, wrap);

  const reducers = { own: counterOf('COUNT'), ...(table && { table: createTableReducer(table) }) };
  const middleware = setUp.isAlone ? [] : [traffic.middleware];
  const store = createStore({ windowName: role, reducers, middleware, sync, enhancerLast });
  const plainStore = createPlainStore(reducers);
  const { until, answered } = traffic.drive(store);
  // The same one listener as the other store has.
  plainStore.subscribe(() => {});
  const mirror = () => getWindowState(store.getState(), other);
  const hashOf = (view) => fromJS(view).hashCode();
  let edits = 0;

  async function follow(filter, options) {
    store.dispatch(subscribeToWindowState(other, filter, options));
    await until(() => getSubscriptionStatus(store.getState(), other) === 'live');
  }

  /** Calls `react` each time that what `select` takes from the mirror changes. */
  function onMirror(select, react) {
    let last = select(mirror());
    store.subscribe(() => {
      if (last === select(mirror())) return;
      last = select(mirror());
      react();
    });
  }

  offer({
    ready: () =>
      sync ? until(() => getSyncStatus(store.getState()) === 'live') : waitForWindow(other),

    async followCounter() {
      await follow({ own: true, table: { rows: true } }, { merge: false });
      if (role === 'b')
        onMirror(
          ({ own }) => own,
          () => store.dispatch({ type: 'COUNT' }),
        );
    },
    async countInTurn(count) {
      const { ms } = await timeSteps(count, () => {
        const goal = mirror().own + 1;
        store.dispatch({ type: 'COUNT' });
        return until(() => mirror().own === goal);
      });
      return { ms: ms / 2 };
    },

    async followRows(rule) {
      await follow({ table: { rows: RULES[rule] } });
      if (role === 'b')
        onMirror(
          (view) => rowsOf(view.table),
          () => store.dispatch(wrap({ type: 'PONG' })),
        );
    },
    /** With `ping`, nobody follows the rows, and an action goes there and back in the patch's place. */
    editInTurn: (count, ping) =>
      timeSteps(count, () => {
        const answer = answered();
        store.dispatch({ type: 'EDIT', payload: edits++ });
        if (ping) store.dispatch(wrap({ type: 'PING' }));
        return answer;
      }),
    editAll: () => void store.dispatch({ type: 'EDIT' }),
    /** A hash of the rows that pass a rule here, and of those in the mirror. */
    hashOwn: (rule) => hashOf(filterState(store.getState(), { table: { rows: RULES[rule] } })),
    hashMirror: () => hashOf(mirror()),

    async fetchRows(count) {
      store.dispatch(unsubscribeFromWindowState(other));
      const timing = await timeSteps(1, () => follow({ table: { rows: true } }, { merge: false }));
      const rows = rowsOf(mirror().table);
      if ((rows.size ?? Object.keys(rows).length) !== count) throw new Error('Rows are missing.');
      return timing;
    },

    dispatchAlone(count, isPlain) {
      const target = isPlain ? plainStore : store;
      const goal = target.getState().ticks + count;
      const start = performance.now();
      for (let id = 0; id < count; id++) target.dispatch({ type: 'TICK', payload: id });
      const ms = performance.now() - start;
      if (target.getState().ticks !== goal) throw new Error('Actions are missing.');
      return { ms };
    },

    async share() {
      const shared = createSharedStore({ count: 0 });
      await shared.ready;
      driveSharedStore(shared);
    },

    readStream: (kind, count, waitMs) =>
      timeSteps(1, async () => {
        const check = kind === 'chunks' ? checkChunk : checkLine;
        let index = 0;
        for await (const item of await remote('ELECTRON_PROCESS')[kind](count)) {
          check(item, index++);
          if (waitMs) await new Promise((resolve) => setTimeout(resolve, waitMs));
        }
        if (index !== count) throw new Error('Items are missing.');
      }),

    heap() {
      globalThis.gc();
      return performance.memory.usedJSHeapSize;
    },
  });
  driveHooks(store, other);
  driveCalls(remote('ELECTRON_PROCESS'));
}
