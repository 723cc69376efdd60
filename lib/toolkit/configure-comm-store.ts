/**
 * `configureCommStore`, the set-up for Redux Toolkit apps. `mount-beside.ts` adds the library's
 * slice when the app passes a root reducer function instead of a map of reducers.
 * `development-checks.ts` adjusts Redux Toolkit's checks.
 */
import {
  configureStore,
  type Action,
  type ConfigureStoreOptions,
  type EnhancedStore,
  type Middleware,
  type Reducer,
  type StoreEnhancer,
  type ThunkMiddleware,
  type Tuple,
  type UnknownAction,
} from '@reduxjs/toolkit';
import createSagaMiddleware, { type SagaMiddleware } from 'redux-saga';
import { CommError } from '../errors.js';
import { createBatchUnpacker } from '../libraries/redux-batched-actions.js';
import type { WindowName } from '../link/declared-window-types.js';
import type { CanCheck, CheckedOptions } from '../store/enhancer/option-types.js';
import { ElectronReduxCommEnhancer, type CommStore } from '../store/enhancer/enhancer.js';
import { DEFAULT_REDUCER_NAME, ElectronReduxCommReducer } from '../store/slice/slice-reducer.js';
import { ENHANCER_OPTIONS } from '../store/dispatching/enhancer-options.js';
import { ElectronReduxCommSaga } from '../store/dispatching/saga.js';
import { isDevelopment, isPackagedApp, warn } from '../values/development.js';
import { expect, FUNCTION, OBJECT } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { narrowingChecks, withoutChecks } from './development-checks.js';
import { mountBeside } from './mount-beside.js';

type Middlewares<State> = Tuple<readonly Middleware<object, State>[]>;
type Enhancers = Tuple<readonly StoreEnhancer[]>;

/**
 * The type of Redux Toolkit's default enhancers, which includes what the middleware add to
 * `dispatch`.
 */
type DefaultEnhancers<State, M extends Middlewares<State>> = ReturnType<
  Parameters<NonNullable<ConfigureStoreOptions<State, UnknownAction, M>['enhancers']>>[0]
>;

/** The options of `configureCommStore`: all those of `configureStore`, and `comm`. */
export interface ConfigureCommStoreOptions<
  State = unknown,
  A extends Action = UnknownAction,
  M extends Middlewares<State> = Middlewares<State>,
  E extends Enhancers = Enhancers,
  Preloaded = State,
  Name extends WindowName = WindowName,
  Followed extends WindowName = WindowName,
  IsChecked = true,
  Filter = unknown,
> extends ConfigureStoreOptions<State, A, M, E, Preloaded> {
  /** The enhancer's options. Here `immediate` defaults to true, and `sync.send` to `changes`. */
  comm?: CheckedOptions<
    Name,
    Followed,
    IsChecked,
    NoInfer<SliceName<State>>,
    NoInfer<State>,
    Filter
  >;
}

/** The top-level keys of a state. Any string is allowed if the state is unknown or Immutable. */
type SliceName<State> = unknown extends State
  ? string
  : State extends { getIn: unknown }
    ? string
    : Extract<keyof State, string>;

/** The methods that `configureCommStore` adds to a store. */
export interface ToolkitCommStore extends CommStore {
  /** Runs one of the app's own sagas. */
  runSaga: SagaMiddleware['run'];
}

/**
 * Redux Toolkit's `configureStore`, for a store that is connected to the other windows. It mounts
 * the library's reducer, adds its enhancer and runs its saga. Make the same call in main, after
 * `startRouter()`, and in each window.
 *
 * @throws CommError if an option in `comm` is wrong.
 *
 * @example
 * ```ts
 * import type { Reducer } from '@reduxjs/toolkit';
 * import { configureCommStore } from 'electron-redux-comm/toolkit';
 *
 * declare const todos: Reducer<string[]>, sidebar: Reducer<boolean>;
 *
 * // Every process has the same `todos`, and its own `sidebar`.
 * export const store = configureCommStore({
 *   reducer: { todos, sidebar },
 *   comm: { sync: { slices: ['todos'] } },
 * });
 * ```
 */
export function configureCommStore<
  State = unknown,
  A extends Action = UnknownAction,
  M extends Middlewares<State> = Tuple<[ThunkMiddleware<State, UnknownAction>]>,
  E extends Enhancers = DefaultEnhancers<State, M>,
  Preloaded = State,
  Name extends WindowName = WindowName,
  Followed extends WindowName = WindowName,
  IsChecked = CanCheck<Followed>,
  const Filter = unknown,
>(
  options: ConfigureCommStoreOptions<State, A, M, E, Preloaded, Name, Followed, IsChecked, Filter>,
): EnhancedStore<State, A, E> & ToolkitCommStore;
export function configureCommStore(options: ConfigureCommStoreOptions): ToolkitCommStore {
  expect(options, 'configureCommStore: options', OBJECT, 'INVALID_OPTION');
  const {
    comm = {},
    reducer,
    middleware = (all) => all(),
    enhancers = (all) => all(),
    ...rest
  } = options;
  expect(comm, 'configureCommStore.comm', OBJECT, 'INVALID_OPTION');
  expect(middleware, 'configureCommStore.middleware', FUNCTION, 'INVALID_OPTION');
  expect(enhancers, 'configureCommStore.enhancers', FUNCTION, 'INVALID_OPTION');
  for (const name of Object.keys(rest)) {
    if (!isDevelopment() || !Object.hasOwn(ENHANCER_OPTIONS, name)) continue;
    warn(`configureCommStore ignores "${name}" here. Move it inside "comm": { comm: { ${name} } }`);
  }
  const { reducerName = DEFAULT_REDUCER_NAME, immediate = true, sync } = comm;
  const enhancer = ElectronReduxCommEnhancer({
    ...comm,
    immediate,
    sync: isPlainObject(sync) ? { ...sync, send: sync.send ?? 'changes' } : sync,
  });
  const sagas = createSagaMiddleware();
  const batches = createBatchUnpacker();

  function withAdjustedChecks<GetDefaults>(defaults: GetDefaults): GetDefaults {
    const narrowed = narrowingChecks(defaults, sync?.local);
    return isPackagedApp() ? withoutChecks(narrowed) : narrowed;
  }

  const store = configureStore({
    ...rest,
    reducer: isPlainObject(reducer)
      ? { [reducerName]: ElectronReduxCommReducer, ...reducer }
      : typeof reducer === 'function'
        ? mountBeside(reducer as Reducer, reducerName, batches)
        : reducer,
    middleware: (defaults) =>
      [batches.middleware, ...middleware(withAdjustedChecks(defaults)), sagas] as never,
    // The library's enhancer goes first, outside the middleware. Incoming actions then cost no saga
    // effect, and no other enhancer sees the actions that a rebase runs again.
    enhancers(defaults) {
      if (typeof defaults !== 'function') {
        throw new CommError('NOT_ALLOWED', 'configureCommStore needs Redux Toolkit 2 or later');
      }
      return [enhancer, ...enhancers(defaults as never)] as never;
    },
  } as ConfigureStoreOptions) as EnhancedStore & CommStore;
  sagas.run(ElectronReduxCommSaga);

  const { replaceReducer } = store;
  return Object.assign(store, {
    runSaga: sagas.run,
    replaceReducer(next: Reducer) {
      expect(next, 'replaceReducer: the reducer', FUNCTION);
      replaceReducer(mountBeside(next, reducerName, batches));
    },
  });
}
