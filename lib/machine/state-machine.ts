/**
 * `createStateMachine`: a small Redux store built from plain functions. `plugins.ts` runs the side
 * effects of such a store, or of any other Redux store.
 */
import { legacy_createStore, type Store, type StoreEnhancer } from 'redux';
import { CommError, notify, type ErrorHandler } from '../errors.js';
import { MOUNT, type Mounting } from '../store/enhancer/mount-reducer-symbol.js';
import {
  restoring,
  PERSIST_ADAPTER,
  withRestored,
  type PersistAdapter,
} from '../store/enhancer/persist-adapter.js';
import {
  ARRAY,
  expect,
  expectOptions,
  FUNCTION,
  OBJECT,
  type Expectation,
} from '../values/check-arguments.js';
import { ABSENT, kindOf } from '../values/container-kinds.js';
import { isMap, read, withEntry, type AnyMap } from '../values/maps.js';
import { hostOf, type Plugin, type PluginStore } from './plugins.js';

type Reducers<State> = Record<string, (state: State, ...args: never[]) => State>;
type SliceReducer = (state: never, action: { type: string }) => unknown;
type Slices = Record<string, SliceReducer>;
type WithSlices<State, S extends Slices> = keyof S extends never
  ? State
  : State & { [Key in keyof S]: ReturnType<S[Key]> };

/** For each reducer, a function that dispatches `{ type: its name, payload: [...arguments] }`. */
export type MachineActions<R> = {
  readonly [Name in keyof R]: R[Name] extends (state: never, ...args: infer Args) => unknown
    ? (...args: Args) => void
    : never;
};

/** A plugin that is written for one machine may use its actions. */
type MachinePlugin<State, R> = Plugin<
  State,
  {
    /** The machine's `actions`. */
    readonly actions: MachineActions<R>;
  }
>;

export interface StateMachineOptions<State, R, S extends Slices, Extension extends object> {
  /** Plugins to attach, in this order. A plugin runs side effects when the state changes. */
  plugins?: readonly NoInfer<MachinePlugin<WithSlices<State, S>, R>>[];
  /** Any store enhancer. `ElectronReduxCommEnhancer` mounts its own reducer here. */
  enhancer?: StoreEnhancer<Extension>;
  /** Ordinary Redux reducers. Each manages one more top-level key of the state. */
  slices?: S;
  /**
   * Receives errors thrown by a plugin, or by an action that it queued. Default: `console.error`.
   */
  onError?: ErrorHandler;
}

/** The Redux store that `createStateMachine` returns. */
export interface StateMachine<State, R> extends Store<State> {
  /** A function for each reducer. `actions.add(2)` dispatches `{ type: 'add', payload: [2] }`. */
  readonly actions: MachineActions<R>;
  /** Destroys the plugins, in reverse order. */
  destroy(): void;
}

/**
 * Creates a Redux store from plain functions `(state, ...args) => state`. Each function becomes a
 * method of the store's `actions`, so there are no action types to write.
 *
 * @example
 * ```ts
 * import { createStateMachine } from 'electron-redux-comm/machine';
 *
 * const counter = createStateMachine(
 *   { count: 0 },
 *   { add: (state, amount: number) => ({ count: state.count + amount }) },
 * );
 *
 * counter.actions.add(2);
 * console.log(counter.getState().count); // 2
 * ```
 */
export function createStateMachine<
  State,
  R extends Reducers<State>,
  S extends Slices = Record<never, never>,
  Extension extends object = object,
>(
  initial: State,
  reducers: R & Reducers<NoInfer<State>>,
  options: StateMachineOptions<State, R, S, Extension> = {},
): StateMachine<WithSlices<State, S>, R> & Extension {
  expect(reducers, 'createStateMachine: reducers', OBJECT);
  expectOptions(options, 'createStateMachine', {
    plugins: ARRAY,
    enhancer: FUNCTION,
    slices: OBJECT,
    onError: FUNCTION,
  });
  const { plugins = [], enhancer, slices = {}, onError } = options;
  for (const [name, each] of [reducers, slices].flatMap(Object.entries)) {
    expect(each, `createStateMachine: the reducer ${name}`, FUNCTION);
  }

  const reducer = createRootReducer(initial, reducers, slices);
  const base = legacy_createStore(reducer, enhancer as StoreEnhancer | undefined);
  const actions = Object.fromEntries(
    Object.keys(reducers).map((type) => [
      type,
      (...payload: unknown[]) => void store.dispatch({ type, payload }),
    ]),
  );
  const destroy = (): void =>
    detachers
      .splice(0)
      .reverse()
      .forEach((detach) => detach());

  // `persist` saves a store through this adapter. The library's enhancer, if used, provides its
  // own.
  const enhancerAdapter = (base as { [PERSIST_ADAPTER]?: PersistAdapter })[PERSIST_ADAPTER];
  const persistAdapter: PersistAdapter = {
    isMain: true,
    stateAtCreation: base.getState(),
    restore: (edit) => void base.dispatch(restoring(edit)),
    ...enhancerAdapter,
    report:
      enhancerAdapter && !onError ? enhancerAdapter.report : (error) => notify(onError, error),
  };

  const { store, attach } = hostOf({
    ...base,
    actions,
    destroy,
    [PERSIST_ADAPTER]: persistAdapter,
  } as PluginStore<unknown>);
  const detachers: (() => void)[] = [];
  try {
    for (const plugin of plugins) detachers.push(attach(plugin as Plugin<unknown>, onError));
  } catch (thrown) {
    destroy();
    throw thrown;
  }
  return store as never;
}

const canHoldKey = (key: string): Expectation => [
  `an object or a Map that can hold "${key}"`,
  (state) => isMap(state) && (kindOf(state) !== 'Record' || read(state, key) !== ABSENT),
];

function createRootReducer<State>(initial: State, reducers: Reducers<State>, slices: Slices) {
  const mounted = new Map<string, SliceReducer>();

  function mount(key: string, slice: SliceReducer): void {
    expect(initial, 'createStateMachine: the initial state', canHoldKey(key));
    mounted.set(key, slice);
  }
  for (const [key, slice] of Object.entries(slices)) mount(key, slice);

  function reducer(state: unknown = initial, action: { type: string; payload?: unknown }): unknown {
    const { type, payload = [] } = action;
    let next = withRestored(state, action);
    if (Object.hasOwn(reducers, type)) {
      expect(payload, `${type}: payload`, ["an array of the reducer's arguments", Array.isArray]);
      next = reducers[type]!(state as State, ...(payload as never[]));
      if (next === undefined)
        throw new CommError('INVALID_ARGUMENT', `the reducer ${type} returned no state`);
    }
    for (const [key, slice] of mounted) {
      if (!isMap(next)) expect(next, `the result of the reducer ${type}`, canHoldKey(key));
      // Fall back to the slice's previous value, so that a reducer that builds a new state from
      // scratch need not copy the slices.
      const current = [next, state]
        .map((each) => read(each, key))
        .find((value) => value !== ABSENT);
      next = withEntry(next as AnyMap, key, slice(current as never, action));
    }
    return next;
  }
  return Object.assign(reducer, { [MOUNT]: mount } satisfies Mounting);
}
