/** Creates real Redux stores on an in-memory network, and cleans them up after each test. */
import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
} from 'electron-redux-comm';
import { createTestNetwork } from 'electron-redux-comm/testing';
import { applyMiddleware, combineReducers, compose, legacy_createStore } from 'redux';
import createSagaMiddleware from 'redux-saga';
import { BUSY_MACHINE } from './busy-machine';

const running = [];
afterEach(() => {
  for (const end of running.splice(0).reverse()) end();
});

/** Gives a list of what the current test has logged as an error or a warning. */
export function watchConsole() {
  const logged = [];
  beforeEach(() => {
    logged.length = 0;
    for (const level of ['error', 'warn']) {
      const spy = jest.spyOn(console, level).mockImplementation((...parts) => {
        if (typeof parts[0] !== 'string' || !BUSY_MACHINE.test(parts[0])) logged.push(parts);
      });
      running.push(() => spy.mockRestore());
    }
  });
  return logged;
}

/**
 * A reducer whose state is replaced by `{ type: 'SET', slice, value }`. `value` may be an updater
 * function.
 */
export const settable =
  (slice, initial) =>
  (state = initial, action) => {
    if (action.type !== 'SET' || action.slice !== slice) return state;
    return typeof action.value === 'function' ? action.value(state) : action.value;
  };

/**
 * Makes a real store, with its saga running unless `runSaga` is false, and records what its
 * middleware and `onError` see. `wrap` changes the root reducer; `innermost` is one more enhancer.
 */
export function makeStore(connection, setUp = {}) {
  const { state = {}, reducers = {}, middleware = [], enhancerLast, ...more } = setUp;
  const { wrap = (reducer) => reducer, preloaded, innermost, runSaga, ...options } = more;
  const actions = [];
  const errors = [];
  const record = () => (next) => (action) => {
    actions.push(action);
    return next(action);
  };
  const sagas = createSagaMiddleware();
  const enhancers = [
    ElectronReduxCommEnhancer({ connection, onError: (error) => errors.push(error), ...options }),
    applyMiddleware(record, ...middleware, sagas),
  ];
  const store = legacy_createStore(
    wrap(
      combineReducers({
        [options.reducerName ?? 'ElectronReduxComm']: ElectronReduxCommReducer,
        ...Object.fromEntries(
          Object.entries(state).map(([key, value]) => [key, settable(key, value)]),
        ),
        ...reducers,
      }),
    ),
    preloaded,
    compose(...(enhancerLast ? enhancers.reverse() : enhancers), innermost ?? compose()),
  );
  const run = () => sagas.run(ElectronReduxCommSaga);

  return {
    ...store,
    connection,
    sagas,
    task: runSaga === false ? undefined : run(),
    runSaga: run,
    actions,
    errors,
    set: (slice, value) => store.dispatch({ type: 'SET', slice, value }),
    /** The actions of these types that went through the middleware. */
    seen: (...types) => actions.filter(({ type }) => types.includes(type)),
  };
}

/**
 * A test network that is stopped after the test. `open` adds a window with a store, and `openMain`
 * gives main a store.
 */
export function startNetwork(options = {}) {
  const routerErrors = [];
  const network = createTestNetwork({ onError: (error) => routerErrors.push(error), ...options });
  running.push(network.stop);
  return {
    ...network,
    routerErrors,
    open: (windowName, setUp) => makeStore(network.connect(), { windowName, ...setUp }),
    openMain: (setUp) => makeStore(network.main, setUp),
  };
}
