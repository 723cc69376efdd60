/** The errors for an incomplete set-up, and two copies of the library in one process. */
import {
  connect,
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
} from 'electron-redux-comm';
import { applyMiddleware, combineReducers, legacy_createStore } from 'redux';
import createSagaMiddleware from 'redux-saga';
import { mainTransport } from '../../lib/link/transports/main-transport';
import { BRIDGE_KEY } from '../../lib/link/transports/transport';
import { openMainPort } from '../../lib/router/main-port';
import { createRouter } from '../../lib/router/router';
import { makeStore, startNetwork, watchConsole } from '../support/network';
import { codesOf, following, send } from '../support/stores';

const logged = watchConsole();
const naming = (code, words) => ({ code, message: expect.stringContaining(words) });

beforeEach(() => jest.useFakeTimers());
afterEach(() => {
  jest.useRealTimers();
  for (const name of ['link', 'main-transport']) {
    delete globalThis[Symbol.for(`electron-redux-comm/${name}`)];
  }
  delete globalThis[BRIDGE_KEY];
  delete globalThis.document;
});

describe('the error names the missing set-up step', () => {
  test.each([
    ['the reducer', { App: () => 0 }, 'add ElectronReduxCommReducer'],
    ['reducerName', { comm: ElectronReduxCommReducer }, 'is under "comm"'],
  ])('%s', (_, reducers, words) => {
    const enhancer = ElectronReduxCommEnhancer({ connection: startNetwork().connect() });
    expect(() => legacy_createStore(combineReducers(reducers), enhancer)).toThrow(
      expect.objectContaining(naming('NO_REDUCER', words)),
    );
  });

  test('the reducer, after replaceReducer', () => {
    const a = startNetwork().open('a');
    expect(() => a.replaceReducer(() => ({}))).toThrow(
      expect.objectContaining({ code: 'NO_REDUCER' }),
    );
    a.replaceReducer(combineReducers({ ElectronReduxComm: ElectronReduxCommReducer }));
    expect(a.getState().ElectronReduxComm.windowName).toBe('a');
  });

  test('the enhancer', () => {
    const onError = jest.fn();
    const sagas = createSagaMiddleware({ onError });
    legacy_createStore(ElectronReduxCommReducer, applyMiddleware(sagas));
    sagas.run(ElectronReduxCommSaga);
    expect(onError.mock.calls[0][0]).toMatchObject(
      naming('NO_ENHANCER', 'ElectronReduxCommEnhancer'),
    );
  });

  test('the saga, after 3 s; on the console if there is no onError', async () => {
    const a = startNetwork().open('a', { runSaga: false, onError: undefined });
    await jest.advanceTimersByTimeAsync(2999);
    expect(logged).toEqual([]);
    await jest.advanceTimersByTimeAsync(1);
    expect(logged.map((parts) => parts.at(-1))).toEqual([
      naming('NO_SAGA', 'ElectronReduxCommSaga'),
    ]);
    expect(a.actions.at(-1).payload.code).toBe('NO_SAGA');
  });

  test('the preload; actions that were sent are returned', async () => {
    globalThis.document = {};
    const a = makeStore(undefined);
    send(a, { type: 'PING' });
    await jest.advanceTimersByTimeAsync(0);
    expect(a.errors).toMatchObject([
      naming('NO_PRELOAD', 'installPreload()'),
      { code: 'NO_PRELOAD', actions: [{ type: 'PING' }], delivered: 'no' },
    ]);
  });

  test('the router, after 3 s; main still joins a router that starts later', async () => {
    const main = makeStore(undefined);
    await jest.advanceTimersByTimeAsync(3000);
    expect(main.errors).toMatchObject([naming('NO_ROUTER', 'startRouter()')]);

    const router = createRouter({});
    mainTransport().attach(openMainPort(router));
    await jest.advanceTimersByTimeAsync(0);
    expect(router.members()).toMatchObject([{ peer: { store: {} } }]);
  });
});

test('a router or saga that starts within 3 s is not reported as missing', async () => {
  const main = makeStore(undefined, { runSaga: false });
  send(main, { type: 'PING' }, 'late');
  await jest.advanceTimersByTimeAsync(2000);
  const router = createRouter({});
  mainTransport().attach(openMainPort(router));
  main.runSaga();
  await jest.advanceTimersByTimeAsync(10_000);
  expect(main.errors).toEqual([]);
  expect(router.retained().held).toBeGreaterThan(0);
});

describe('with two copies of the library in one process', () => {
  let other;
  jest.isolateModules(() => (other = jest.requireActual('electron-redux-comm')));

  test('they share the connection of the page', () => {
    globalThis[BRIDGE_KEY] = startNetwork().transport();
    expect(other.connect).not.toBe(connect);
    expect(other.connect()).toBe(connect());
  });

  test("one copy's enhancer works with the other copy's reducer, saga, actions and selectors", async () => {
    const network = startNetwork();
    const desk = network.open('desk', { state: { n: 1 } });
    const reader = network.open('reader', {
      runSaga: false,
      reducers: { ElectronReduxComm: other.ElectronReduxCommReducer },
      ...following('desk', { n: true }),
    });
    reader.sagas.run(other.ElectronReduxCommSaga);
    reader.dispatch(
      other.makeGlobalAction({ type: 'SET', slice: 'n', value: 2, meta: 'x' }, 'desk'),
    );
    await network.settle();
    expect(other.getWindowState(reader.getState(), 'desk')).toEqual({ n: 2 });
    expect(desk.seen('SET').map(other.getActionSource)).toEqual(['reader']);
    expect(codesOf(reader)).toEqual([]);
    expect(() => connect({ windowName: '' })).toThrow(other.CommError);
  });

  test("one copy's store replaces the other copy's store", async () => {
    const network = startNetwork();
    const first = network.open('a');
    const enhancer = other.ElectronReduxCommEnhancer({ connection: first.connection });
    legacy_createStore(combineReducers({ ElectronReduxComm: ElectronReduxCommReducer }), enhancer);
    await network.settle();
    expect(first.task.isRunning()).toBe(false);
  });
});
