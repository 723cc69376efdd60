// Every process makes its store here, main included. The library needs three things of a store:
// its reducer, its enhancer and its saga.
import {
  ElectronReduxCommEnhancer,
  ElectronReduxCommReducer,
  ElectronReduxCommSaga,
  type EnhancerOptions,
} from 'electron-redux-comm';
import {
  applyMiddleware,
  combineReducers,
  compose,
  legacy_createStore as createStore,
  type Reducer,
  type Store,
  type StoreEnhancer,
} from 'redux';
import createSagaMiddleware, { type Saga } from 'redux-saga';
import { lastReceived } from './lastReceived';
import { syncTheme, theme } from './theme';

interface AppStoreOptions {
  /** This store's name, and what it follows from the start. */
  comm: EnhancerOptions;
  reducers?: Record<string, (state: never, action: never) => unknown>;
  saga?: Saga;
}

export function createAppStore({ comm, reducers, saga }: AppStoreOptions): Store {
  const sagas = createSagaMiddleware();
  const reducer = combineReducers({
    ElectronReduxComm: ElectronReduxCommReducer,
    LastReceived: lastReceived,
    Theme: theme,
    ...reducers,
  });
  const enhancer = compose(
    ElectronReduxCommEnhancer({ ...comm, sync: syncTheme }),
    applyMiddleware(sagas),
  );
  const store = createStore(reducer as Reducer, enhancer as StoreEnhancer);

  sagas.run(ElectronReduxCommSaga);
  if (saga) sagas.run(saga);
  return store;
}
