import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
} from 'electron-redux-comm';
import { applyMiddleware, combineReducers, compose, legacy_createStore } from 'redux';
import createSagaMiddleware from 'redux-saga';
import { counters } from '../../app/state.js';

/** A store as the README sets it up. With `enhancerLast`, as RTK's `concat` does. */
export function createStore({ reducers, middleware = [], enhancerLast, ...options }) {
  const sagas = createSagaMiddleware();
  const enhancers = [ElectronReduxCommEnhancer(options), applyMiddleware(...middleware, sagas)];
  const store = legacy_createStore(
    combineReducers({ ElectronReduxComm: ElectronReduxCommReducer, ...counters, ...reducers }),
    compose(...(enhancerLast ? enhancers.reverse() : enhancers)),
  );
  sagas.run(ElectronReduxCommSaga);
  return store;
}

/** The same store without the library: an idle saga middleware and nothing else. */
export function createPlainStore(reducers) {
  return legacy_createStore(
    combineReducers({ ...counters, ...reducers }),
    applyMiddleware(createSagaMiddleware()),
  );
}
