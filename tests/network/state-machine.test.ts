/** `createStateMachine` with the library's enhancer. */
import { ActionCreators, instrument } from '@redux-devtools/instrument';
import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
  getListOfAllWindows,
} from 'electron-redux-comm';
import { createStateMachine } from 'electron-redux-comm/machine';
import { Map } from 'immutable';
import { applyMiddleware, compose } from 'redux';
import createSagaMiddleware from 'redux-saga';
import { put, takeEvery } from 'redux-saga/effects';
import { startNetwork, watchConsole } from '../support/network';
import { send } from '../support/stores';

const logged = watchConsole();
afterEach(() => expect(logged).toEqual([]));

const plain = {
  add: (state, n) => ({ ...state, count: state.count + n }),
  reset: () => ({ count: 0 }),
};

function openMachine(connection, comm, setUp = {}) {
  const { initial = { count: 0 }, reducers = plain, arrange = compose, ...options } = setUp;
  const sagas = createSagaMiddleware();
  const enhancer = arrange(
    ElectronReduxCommEnhancer({ connection, ...comm }),
    applyMiddleware(sagas),
  );
  const machine = createStateMachine(initial, reducers, { enhancer, ...options });
  sagas.run(ElectronReduxCommSaga);
  return { ...machine, sagas };
}

const follower = { subscribeTo: [{ windowName: 'desk', stateFilter: { count: true } }] };

test.each([
  ['the enhancer first', {}],
  ['the enhancer last', { arrange: (comm, sagas) => compose(sagas, comm) }],
  ['DevTools', { arrange: (comm, sagas) => compose(comm, sagas, instrument()) }],
  [
    'an Immutable state',
    {
      initial: Map({ count: 0 }),
      reducers: {
        add: (state, n) => state.set('count', state.get('count') + n),
        reset: () => Map({ count: 0 }),
      },
    },
  ],
  [
    'an enhancer that wraps the reducer, and the slice listed by hand',
    {
      arrange: (...all) => compose((next) => (reducer) => next((s, a) => reducer(s, a)), ...all),
      slices: { ElectronReduxComm: ElectronReduxCommReducer },
    },
  ],
])(
  'a machine with %s receives Global Actions, runs sagas and publishes its state',
  async (_, setUp) => {
    const network = startNetwork();
    const desk = openMachine(network.connect(), { windowName: 'desk' }, setUp);
    desk.sagas.run(function* () {
      yield takeEvery('reset', function* () {
        yield put({ type: 'add', payload: [100] });
      });
    });
    const reader = network.open('reader', follower);
    send(reader, { type: 'add', payload: [2] }, 'desk');
    await network.settle();
    expect(reader.getState().count).toBe(2);

    desk.actions.reset();
    await network.settle();
    expect(reader.getState().count).toBe(100);
    expect(getListOfAllWindows(desk.getState())).toEqual(['desk', 'reader']);
  },
);

test('plugins and subscribers see the results of DevTools time travel', async () => {
  const network = startNetwork();
  const counts = new Set();
  const plugins = [(store) => ({ update: () => counts.add(store.getState().count) })];
  const arrange = (comm, sagas) => compose(comm, sagas, instrument());
  const desk = openMachine(network.connect(), { windowName: 'desk' }, { arrange, plugins });
  const reader = network.open('reader', follower);
  await network.settle();
  desk.actions.add(1);
  const id = desk.liftedStore.getState().nextActionId - 1;
  desk.actions.add(10);
  desk.liftedStore.dispatch(ActionCreators.toggleAction(id));
  await network.settle();

  expect(desk.liftedStore.getState().actionsById[id].action).toEqual({ type: 'add', payload: [1] });
  expect([[...counts].slice(-3), reader.getState().count]).toEqual([[1, 11, 10], 10]);
});

test('machines sync a key, and a subscribing machine’s reducers see the merged value', async () => {
  const network = startNetwork();
  const sync = { slices: ['count'] };
  const main = openMachine(network.main, { sync });
  const desk = openMachine(network.connect(), { windowName: 'desk', sync });
  const reducers = { note: (state) => ({ ...state, noted: state.count }) };
  const reader = openMachine(network.connect(), { ...follower, reducerName: 'Comm' }, { reducers });
  main.actions.add(1);
  desk.actions.add(10);
  await network.settle();
  reader.actions.note();

  expect([main.getState().count, desk.getState().count, reader.getState().noted]).toEqual([
    11, 11, 11,
  ]);
});
