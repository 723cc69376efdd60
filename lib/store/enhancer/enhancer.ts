/**
 * The store enhancer, which connects one Redux store to the other windows.
 *
 * - `store-services.ts` creates the parts that serve the store, and `lifecycle.ts` plugs them into the link.
 * - `wrap-reducer.ts` sends actions and states, around the reducer steps of `compute-next-state.ts`.
 * - This file fits those into Redux and Redux DevTools.
 */
import { legacy_createStore, type StoreEnhancer } from 'redux';
import { hasDevTools, watchReplays, type DevToolsStore } from '../../libraries/redux-devtools.js';
import { replaceActionOf } from '../../libraries/redux.js';
import type { WindowName } from '../../link/declared-window-types.js';
import type { WireAction } from '../../link/protocol.js';
import { expect, FUNCTION } from '../../values/check-arguments.js';
import type { RootReducer } from '../dispatching/app-reducer.js';
import { checkOptions, type EnhancerOptions } from '../dispatching/enhancer-options.js';
import { HANDSHAKE, type Dispatch, type SagaPort } from '../dispatching/saga.js';
import { unwrapBypassed } from '../dispatching/bypass-middleware.js';
import { SAGA_STARTED } from '../slice/action-types.js';
import { QUERY_PORT } from '../sync/query-port.js';
import { createStoreServices, type StoreServices } from './store-services.js';
import type { CanCheck, CheckedOptions } from './option-types.js';
import { connectStore } from './lifecycle.js';
import { restoring, PERSIST_ADAPTER, type PersistAdapter } from './persist-adapter.js';
import { wrapReducer } from './wrap-reducer.js';

/** The methods that `ElectronReduxCommEnhancer` adds to a store. */
export interface CommStore {
  /**
   * Disconnects from the other windows, ends the saga, and frees all that the library holds for the
   * store. The store goes on working locally.
   */
  disconnect(): void;
  /**
   * Resolves when main has applied or refused all of this store's synced actions so far, and the
   * store shows the result. Rejects if the store disconnects first, or cannot get main's state.
   */
  settled(): Promise<void>;
}

/** The part of a Redux store that is used here. It is the same in Redux 4 and 5. */
interface Store extends DevToolsStore {
  dispatch: Dispatch;
  getState(): unknown;
  subscribe(listener: () => void): unknown;
  replaceReducer(reducer: RootReducer): unknown;
}

type CreateStore = (reducer: RootReducer, ...rest: unknown[]) => Store;

/**
 * The store enhancer that connects a Redux store to the other windows. It may stand first or last
 * in `compose`. The store also needs `ElectronReduxCommReducer` in its root reducer, and
 * `ElectronReduxCommSaga` running. With Redux Toolkit, `configureCommStore` adds all three.
 *
 * A process has one such store at a time: a new store disconnects the previous store.
 *
 * @throws CommError if an option is wrong.
 *
 * @example
 * ```ts
 * import {
 *   ElectronReduxCommEnhancer,
 *   ElectronReduxCommReducer,
 *   ElectronReduxCommSaga,
 * } from 'electron-redux-comm';
 * import { applyMiddleware, combineReducers, compose, legacy_createStore } from 'redux';
 * import type { Reducer, StoreEnhancer } from 'redux';
 * import createSagaMiddleware from 'redux-saga';
 *
 * declare const todos: Reducer<string[]>;
 *
 * const sagas = createSagaMiddleware();
 * const enhancer = ElectronReduxCommEnhancer({ sync: { slices: ['todos'] } });
 * export const store = legacy_createStore(
 *   combineReducers({ ElectronReduxComm: ElectronReduxCommReducer, todos }),
 *   compose(enhancer, applyMiddleware(sagas)) as StoreEnhancer,
 * );
 * sagas.run(ElectronReduxCommSaga);
 * ```
 */
export function ElectronReduxCommEnhancer<
  Name extends WindowName = WindowName,
  Followed extends WindowName = WindowName,
  IsChecked = CanCheck<Followed>,
  const Filter = unknown,
>(
  given: CheckedOptions<Name, Followed, IsChecked, string, unknown, Filter> = {},
): StoreEnhancer<CommStore> {
  const options = given as EnhancerOptions;
  checkOptions(options);
  const enhancer =
    (createStore: CreateStore) =>
    (reducer: RootReducer, ...rest: unknown[]): Store & CommStore =>
      enhance(options, reducer, (wrapped) => createStore(wrapped, ...rest));
  return enhancer as unknown as StoreEnhancer<CommStore>;
}

function enhance(
  options: EnhancerOptions,
  rootReducer: RootReducer,
  createStore: CreateStore,
): Store & CommStore {
  expect(rootReducer, 'the root reducer', FUNCTION);
  const services = createStoreServices(options, rootReducer);
  const { live, replay } = wrapReducer(services);
  const { tap } = services;
  let isReplaying = false;
  let isInsideMiddleware = false;

  function reducer(state: unknown, given: WireAction): unknown {
    const action = unwrapBypassed(given);
    if (isReplaying) return replay(state, action);
    const next = tap.isActive()
      ? tap.observe(action, () => live(state, action))
      : live(state, action);
    if (action.type === SAGA_STARTED) connectSaga(action);
    return next;
  }

  /** The saga gets the inner `dispatch` only if that passes through the middleware: see `SagaPort`. */
  function connectSaga({ payload }: WireAction): void {
    const handshake = (payload as { [HANDSHAKE]?: (port?: SagaPort) => void })[HANDSHAKE];
    handshake?.(lifecycle.sagaPort(isInsideMiddleware ? undefined : store.dispatch));
  }

  function replaying<Result>(run: () => Result): Result {
    isReplaying = true;
    try {
      return run();
    } finally {
      isReplaying = false;
      services.state = store.getState();
      services.publisher.stateChanged(services.state);
      services.sync?.afterTimeTravel?.(services.state);
      tap.onTimeTravel();
    }
  }

  const store = createStore(reducer);
  const lifecycle = connectStore(services, store.dispatch);
  const dispatchInside = tap.wrapDispatch(store.dispatch) as (...all: unknown[]) => unknown;

  // DevTools runs old actions through the reducer again, and those must not be sent again. A new action
  // is sent, even if a listener dispatches it during a replay.
  watchReplays(store, replaying, () => (isReplaying = false));

  return {
    ...store,
    ...{
      [PERSIST_ADAPTER]: createPersistAdapter(services, store),
      [QUERY_PORT]: services.queryPort,
    },
    dispatch(action, ...more: unknown[]) {
      // The saga's action passes here only if the saga middleware wraps this enhancer.
      if (action?.type === SAGA_STARTED) isInsideMiddleware = true;
      return dispatchInside(action, ...more);
    },
    subscribe(listener) {
      services.disposedGuard.onUse();
      return store.subscribe(listener);
    },
    replaceReducer(next) {
      expect(next, 'replaceReducer: the reducer', FUNCTION);
      services.appReducer.setReducer(next);
      return hasDevTools(store)
        ? replaying(() => store.replaceReducer(reducer))
        : store.replaceReducer(reducer);
    },
    disconnect: lifecycle.disconnect,
    settled: () => services.sync?.settled?.() ?? Promise.resolve(),
  };
}

function createPersistAdapter(services: StoreServices, store: Store): PersistAdapter {
  const { link, appReducer, dispatcher, reducerName } = services;
  return {
    isMain: link.isMain,
    stateAtCreation: link.isMain ? store.getState() : undefined,
    report: link.report,
    localPaths: services.sync?.local.paths,
    restore: (edit) => void store.dispatch(restoring(edit)),
    slices: {
      ownKey: reducerName,
      probe(state) {
        const next = appReducer.reduce(state, replaceActionOf(legacy_createStore));
        appReducer.showFinalState(services.state);
        return next;
      },
      dispatch: (action) => dispatcher.run(() => dispatcher.dispatch(action)),
      sliceSeeders: services.sliceSeeders,
    },
  };
}
