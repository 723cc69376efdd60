/**
 * The library's slice and merged values must survive whatever an app does to its root state:
 * rehydration, resets, `replaceReducer` and Immutable roots.
 */
import {
  ElectronReduxCommReducer,
  getCurrentWindowName,
  getListOfAllWindows,
  getReducerName,
} from 'electron-redux-comm';
import { fromJS, is, Map as ImmutableMap, Record } from 'immutable';
import { combineReducers } from 'redux';
import { persistReducer, persistStore } from 'redux-persist';
import { settable, startNetwork, watchConsole } from '../support/network';
import { codesOf, following, mirrorOf, send, statusOf } from '../support/stores';

const logged = watchConsole();

/** One rule writes into a reducer's state, and one at a key that has no reducer. */
const FILTER = { App: { n: true }, Extra: true };

function start(setUp = {}) {
  const network = startNetwork();
  const desk = network.open('desk', { state: { App: { n: 1 }, Extra: 'live' } });
  const state = { App: { mine: 0 } };
  const reader = network.open('reader', { state, ...following('desk', FILTER), ...setUp });
  return { network, desk, reader };
}

function expectLive(reader, App = { mine: 0, n: 1 }) {
  reader.dispatch({ type: 'ANYTHING' });
  const state = reader.getState();
  expect(getCurrentWindowName(state)).toBe('reader');
  expect(getListOfAllWindows(state).toSorted()).toEqual(['desk', 'reader']);
  expect(statusOf(reader, 'desk')).toBe('live');
  expect(mirrorOf(reader, 'desk')).toEqual({ App: { n: App.n }, Extra: 'live' });
  expect([state.App, state.Extra, reader.errors]).toEqual([App, 'live', []]);
}

const OLD_SLICES = [
  [
    'an old slice',
    { windowName: 'old', windows: ['gone'], subscriptions: [{ windowName: 'desk' }] },
  ],
  ['garbage', 'garbage'],
  ['null', null],
];

describe.each(OLD_SLICES)('with %s in storage', (_, ElectronReduxComm) => {
  const stored = { ElectronReduxComm, App: { mine: 5, n: -1 } };

  test.each(['before', 'after'])(
    'subscriptions stay live if redux-persist rehydrates %s the snapshot',
    async (when) => {
      const fields = Object.entries(stored).map(([key, value]) => [key, JSON.stringify(value)]);
      const storage = {
        getItem: async () => JSON.stringify(Object.fromEntries(fields)),
        setItem: async () => {},
      };
      const wrap = (reducer) => persistReducer({ key: 'root', storage, timeout: 0 }, reducer);
      const { network, reader } = start({ wrap });
      const resume = network.pause('desk');
      if (when === 'after') resume();
      await network.settle();

      const persistor = await new Promise((resolve) => {
        const made = persistStore(reader, null, () => resolve(made));
      });
      resume();
      await network.settle();
      expectLive(reader, { mine: 5, n: 1 });
      await persistor.flush();
      expect(logged).toEqual([]);
    },
  );

  test('subscriptions stay live if the stored state is passed as preloadedState', async () => {
    const { network, reader } = start({ preloaded: stored });
    await network.settle();
    expectLive(reader, { mine: 5, n: 1 });
  });
});

test("a store preloaded with another store's state keeps its own window name", async () => {
  const { network, desk } = start();
  await network.settle();
  const copy = network.open('copy', { state: { App: 0, Extra: 0 }, preloaded: desk.getState() });
  expect(getCurrentWindowName(copy.getState())).toBe('copy');
});

describe('a root reducer that replaces the whole state', () => {
  const wrap = (reducer) => (state, action) =>
    action.type === 'LOG_OUT'
      ? reducer(undefined, action)
      : (action.restore ?? reducer(state, action));

  test("with the initial state keeps the library's slice and the merged values", async () => {
    const { network, reader } = start({ wrap });
    await network.settle();
    reader.set('App', { mine: 9 });
    reader.dispatch({ type: 'LOG_OUT' });
    expectLive(reader);
  });

  test("with a stored copy keeps the library's slice and the merged values, and combineReducers does not warn", async () => {
    const { network, desk, reader } = start({ wrap });
    await network.settle();
    const restore = { ...JSON.parse(JSON.stringify(reader.getState())), Extra: 'stored' };
    desk.set('App', { n: 2 });
    await network.settle();
    reader.dispatch({ type: 'RESTORE', restore });
    expectLive(reader, { mine: 0, n: 2 });
    expect(logged).toEqual([]);
  });

  test('with a copy that has a key with no reducer, just before the snapshot, keeps the merged values', async () => {
    const restoring = (store) => (next) => (action) => {
      if (action.payload?.writes) {
        store.dispatch({ type: 'RESTORE', restore: { ...store.getState(), Extra: 'stored' } });
      }
      return next(action);
    };
    const { network, reader } = start({ wrap, middleware: [restoring] });
    await network.settle();
    expectLive(reader);
  });
});

describe.each([false, true])('replaceReducer (enhancer last: %s)', (enhancerLast) => {
  const reducers = { ElectronReduxComm: ElectronReduxCommReducer, App: settable('App', {}) };

  test('keeps Global Actions and subscriptions working', async () => {
    const { network, desk, reader } = start({ enhancerLast });
    await network.settle();
    for (const store of [desk, reader]) {
      const more = store === desk ? { Extra: settable('Extra', 0) } : { added: () => 1 };
      store.replaceReducer(combineReducers({ ...reducers, ...more }));
    }
    send(reader, { type: 'SET', slice: 'App', value: { n: 2 } }, 'desk');
    await network.settle();
    expectLive(reader, { mine: 0, n: 2 });
    expect([reader.getState().added, logged]).toEqual([1, []]);
  });

  test('can give a merged key a reducer', async () => {
    const { network, reader } = start({ enhancerLast });
    await network.settle();
    reader.replaceReducer(combineReducers({ ...reducers, Extra: settable('Extra', 'initial') }));
    expectLive(reader);
    reader.set('Extra', 'mine');
    expect(reader.getState().Extra).toBe('mine');
  });
});

test('selectors work with a custom reducerName', async () => {
  const { network, reader } = start({ reducerName: 'comm' });
  await network.settle();
  expectLive(reader);
  expect(getReducerName(reader.getState())).toBe('comm');
});

describe('an Immutable root', () => {
  const immutableRoot = (empty) => () => {
    const reducers = {
      ElectronReduxComm: ElectronReduxCommReducer,
      App: settable('App', ImmutableMap()),
    };
    return (state = empty, action) =>
      Object.entries(reducers).reduce(
        (next, [key, reducer]) => next.set(key, reducer(state.get(key), action)),
        state,
      );
  };

  test('can publish its state and have values merged into it', async () => {
    const { network, desk, reader } = start({ wrap: immutableRoot(ImmutableMap()) });
    const third = network.open('third', following('reader', { App: true, Extra: true }));
    await network.settle();
    desk.set('App', { n: 2 });
    await network.settle();
    expect(is(reader.getState().get('App'), fromJS({ n: 2 }))).toBe(true);
    expect(statusOf(reader, 'desk')).toBe('live');
    expect(mirrorOf(third, 'reader')).toEqual({ App: fromJS({ n: 2 }), Extra: 'live' });
  });

  test('that is a Record reports the key that it cannot hold', async () => {
    const Root = Record({ ElectronReduxComm: undefined, App: undefined });
    const { network, reader } = start({ wrap: immutableRoot(Root()) });
    await network.settle();
    expect(reader.getState().App.get('n')).toBe(1);
    expect(codesOf(reader)).toEqual(['MERGE_CONFLICT']);
  });
});
