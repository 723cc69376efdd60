/** The enhancer in a store that is set up by hand with Redux Toolkit's `configureStore`. */
import {
  configureStore,
  createAsyncThunk,
  createSlice,
  prepareAutoBatched,
} from '@reduxjs/toolkit';
import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
  subscribeToWindowState,
} from 'electron-redux-comm';
import createSagaMiddleware from 'redux-saga';
import { startNetwork, watchConsole } from '../support/network';
import { following, mirrorOf, send } from '../support/stores';

const logged = watchConsole();

// Toolkit's checks warn when they are slow, which depends on the machine. Fake timers prevent that.
beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

const todos = createSlice({
  name: 'todos',
  initialState: { items: [] },
  reducers: {
    add: (state, { payload }) => void state.items.push(payload),
    addQuietly: {
      prepare: prepareAutoBatched(),
      reducer: (state, { payload }) => void state.items.push(payload),
    },
  },
});

describe.each(['prepend', 'concat'])(
  'configureStore, with the enhancer added by %s',
  (position) => {
    function open(network, windowName, options = {}) {
      const sagas = createSagaMiddleware();
      const enhancer = ElectronReduxCommEnhancer({
        connection: network.connect(windowName),
        ...options,
      });
      // As in a hidden window, where no animation frame comes.
      const autoBatch = { type: 'callback', queueNotification() {} };
      const store = configureStore({
        reducer: { ElectronReduxComm: ElectronReduxCommReducer, todos: todos.reducer },
        middleware: (getDefault) => getDefault().concat(sagas),
        enhancers: (getDefault) => getDefault({ autoBatch })[position](enhancer),
      });
      sagas.run(ElectronReduxCommSaga);
      return store;
    }

    test("Global Actions, subscriptions and errors work without a warning from Toolkit's default checks", async () => {
      const network = startNetwork();
      const errors = [];
      const desk = open(network, 'desk');
      const reader = open(network, 'reader', {
        onError: (error) => errors.push(error.code),
        subscribeTo: [{ windowName: 'desk', stateFilter: { todos: true }, actionTypes: ['X'] }],
      });
      reader.dispatch(subscribeToWindowState('desk', { todos: 'copy' }, { id: 'copy' }));
      for (const title of ['a', 'b']) {
        send(reader, todos.actions.add({ title }), 'desk');
        desk.dispatch({ type: 'X' });
        await network.settle();
      }
      reader.dispatch(todos.actions.add('local'));
      const items = [{ title: 'a' }, { title: 'b' }];
      expect(reader.getState()).toMatchObject({
        todos: { items: [...items, 'local'] },
        copy: { items },
      });

      network.pause('desk');
      send(reader, { type: 'LOST' }, 'desk');
      await network.settle();
      network.crash('desk');
      await network.settle();
      reader.disconnect();
      expect(errors).toEqual(['PEER_GONE']);
      expect(logged).toEqual([]);
    });

    test('an auto-batched action is published without waiting for its notification', async () => {
      const network = startNetwork();
      const desk = open(network, 'desk');
      const reader = network.open('reader', following('desk', { todos: true }));
      await network.settle();
      const listener = jest.fn();
      desk.subscribe(listener);
      desk.dispatch(todos.actions.addQuietly('a'));
      await network.settle();
      expect(listener).not.toHaveBeenCalled();
      expect(mirrorOf(reader, 'desk')).toEqual({ todos: { items: ['a'] } });
    });

    test("a thunk's result is returned, and its actions are forwarded", async () => {
      const network = startNetwork();
      const load = createAsyncThunk('load', async () => 7);
      const desk = open(network, 'desk');
      const subscribeTo = [{ windowName: 'desk', actionTypes: [load.fulfilled.type] }];
      const reader = network.open('reader', { subscribeTo });
      await network.settle();
      await expect(desk.dispatch(load()).unwrap()).resolves.toBe(7);
      await network.settle();
      expect(reader.seen(load.fulfilled.type)).toMatchObject([{ payload: 7 }]);
    });
  },
);
