/** Synced slices with Redux Toolkit, thunks, Immutable and redux-persist. */
import { configureStore, createAsyncThunk, createSlice } from '@reduxjs/toolkit';
import { createApi } from '@reduxjs/toolkit/query';
import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
} from 'electron-redux-comm';
import { is, List, Map } from 'immutable';
import { persistReducer, persistStore } from 'redux-persist';
import createSagaMiddleware from 'redux-saga';
import { thunk } from 'redux-thunk';
import { startNetwork, watchConsole } from '../support/network';
import { add, expectLists, syncAmong, syncing } from '../support/sync';

const logged = watchConsole();

describe('Redux Toolkit', () => {
  const load = createAsyncThunk('list/load', async (fetch) => fetch);
  const { reducer, actions } = createSlice({
    name: 'list',
    initialState: [],
    reducers: { added: (list, { payload }) => void list.push(payload) },
    extraReducers: (builder) =>
      builder.addCase(load.fulfilled, (list, { payload }) => void list.push(payload)),
  });

  function configure(connection) {
    const queryFn = jest.fn(() => ({ data: 'fetched' }));
    const api = createApi({
      baseQuery: queryFn,
      keepUnusedDataFor: Infinity,
      endpoints: (build) => ({ item: build.query({ query: () => '' }) }),
    });
    const sagas = createSagaMiddleware();
    const store = configureStore({
      reducer: { ElectronReduxComm: ElectronReduxCommReducer, list: reducer, api: api.reducer },
      middleware: (defaults) => {
        // These checks also warn when they are slow, which happens on a busy machine.
        const patient = { warnAfter: Infinity };
        return defaults({ immutableCheck: patient, serializableCheck: patient }).concat(
          api.middleware,
          sagas,
        );
      },
      enhancers: (defaults) =>
        defaults().concat(ElectronReduxCommEnhancer({ connection, sync: { slices: ['list'] } })),
    });
    sagas.run(ElectronReduxCommSaga);
    return { ...store, api };
  }

  async function start() {
    const network = startNetwork();
    const stores = [network.main, network.connect('a'), network.connect('b')].map(configure);
    await network.settle();
    return { network, stores };
  }

  test('slices and async thunks sync, with no warning', async () => {
    const { network, stores } = await start();
    stores.forEach((store, n) => store.dispatch(actions.added({ n })));
    await network.settle();
    await stores[1].dispatch(load('loaded'));
    await network.settle();
    expectLists(stores, [{ n: 0 }, { n: 1 }, { n: 2 }, 'loaded']);
    expect(logged).toEqual([]);
  });

  test("RTK Query's actions and cache are not synced", async () => {
    const { network, stores } = await start();
    const [main, a, b] = stores;
    const reached = jest.fn();
    const { data } = await a.dispatch(a.api.endpoints.item.initiate());
    main.replaceReducer(
      (state, action) => (action.type.startsWith('api/') && reached(action), state),
    );
    a.dispatch(a.api.util.resetApiState());
    await network.settle();
    expect(data).toBe('fetched');
    expect(reached).not.toHaveBeenCalled();
    expect(b.getState().api.queries).toEqual({});
    expect(logged).toEqual([]);
  });
});

test('a thunk runs where it was dispatched, and its actions sync', async () => {
  const { network, main, a, b } = await syncAmong(['a', 'b'], { all: { middleware: [thunk] } });
  const twice = jest.fn((dispatch) => [1, 2].map((item) => dispatch(add(item))).length);
  expect(a.dispatch(twice)).toBe(2);
  await network.settle();
  expectLists([main, a, b], [1, 2]);
  expect(twice).toHaveBeenCalledTimes(1);
});

test('an Immutable slice syncs, in an Immutable root', async () => {
  const wrap =
    () =>
    (state = Map({ list: List() }), action) =>
      state
        .update('ElectronReduxComm', (slice) => ElectronReduxCommReducer(slice, action))
        .update('list', (list) =>
          action.type === 'ADD' ? list.push(Map({ n: action.payload })) : list,
        );
  const { network, main, a, b } = await syncAmong(['a', 'b'], { all: { wrap } });
  [main, a, b].forEach((store, n) => store.dispatch(add(n)));
  await network.settle();
  const late = network.open('late', syncing({ wrap }));
  await network.settle();
  const expected = List([0, 1, 2].map((n) => Map({ n })));
  for (const store of [main, a, b, late])
    expect(is(store.getState().get('list'), expected)).toBe(true);
});

describe('redux-persist', () => {
  function persisting(items) {
    const saved = {
      'persist:root': JSON.stringify({ list: JSON.stringify(items), own: '["kept"]' }),
    };
    const storage = {
      getItem: async (key) => saved[key],
      setItem: async (key, text) => void (saved[key] = text),
    };
    const wrap = (reducer) =>
      persistReducer({ key: 'root', storage, timeout: 0, whitelist: ['list', 'own'] }, reducer);
    return { wrap, stored: () => JSON.parse(JSON.parse(saved['persist:root']).list) };
  }

  test("main's rehydration reaches every window, and their actions are stored", async () => {
    const { wrap, stored } = persisting(['saved']);
    const { network, main, a } = await syncAmong(['a'], { main: { wrap } });
    const persistor = persistStore(main);
    await network.settle();
    expectLists([main, a], ['saved']);
    a.dispatch(add('new'));
    await network.settle();
    await persistor.flush();
    expect(stored()).toEqual(['saved', 'new']);
  });

  test("a window's own rehydration is ignored for a synced slice, without an error", async () => {
    const { network, main, a } = await syncAmong(['a'], { a: { wrap: persisting(['old']).wrap } });
    persistStore(a);
    await network.settle();
    expectLists([main, a], []);
    expect([a.getState().own, a.errors]).toEqual([['kept'], []]);
  });
});
