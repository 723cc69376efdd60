/**
 * The shared store: a state that every process changes with Immer recipes, built on `replica/`. This
 * file has the public API. `main-side.ts` and `window-side.ts` have the two ends.
 */
import { enableMapSet, freeze, nothing } from 'immer';
import { CommError, toPayload } from '../errors.js';
import { writeStateMessage } from '../link/state-encoding.js';
import { CONNECTION, linkOf } from '../link/connect.js';
import { perLink } from '../link/per-link-singleton.js';
import type { Connection } from '../link/types.js';
import { PERSIST_ADAPTER, type PersistAdapter } from '../store/enhancer/persist-adapter.js';
import {
  BOOLEAN,
  expect,
  expectOptions,
  FUNCTION,
  TEXT,
  type Expectation,
} from '../values/check-arguments.js';
import { runRecipe, type Recipe } from './recipe.js';
import { createMainSide, type Accept } from './main-side.js';
import { createWindowSide, type Readiness } from './window-side.js';
import { SHARED_PREFIX } from '../link/permissions.js';

export interface SharedStoreOptions<State> {
  /** Tells several shared stores apart. Default: `default`. */
  name?: string;
  /**
   * In main: return `true` to accept a window's write. A refused write is rolled back, and reported
   * in its window. Default: every write is accepted.
   */
  accept?: Accept<State>;
  /**
   * In a window: blocks until main has answered, so that the store starts with main's state.
   * Default: `false`.
   */
  immediate?: boolean;
  /**
   * The connection to use. Default: this process's own. In a test, pass a connection from
   * `createTestNetwork()`.
   */
  connection?: Connection;
}

export type SharedListener<State> = (state: State, description: string | undefined) => void;

/** A state that main and every window can read and write. `createSharedStore` returns it. */
export interface SharedStore<State> {
  /** Returns the current state, which is frozen. */
  getState(): State;
  /**
   * Changes the state in this process at once, and in the others soon after.
   *
   * @param recipe - Changes its Immer draft, or returns a new state. Keep it pure: if another
   *   process wrote first, it runs again on the newer state.
   * @param description - A label for the change, which the listeners in every process get.
   * @returns The new state.
   * @throws What the recipe throws, or a CommError if the result is not serializable. Nothing
   *   changes then.
   */
  setState(recipe: Recipe<State>, description?: string): State;
  /** Calls `listener` after each change. Returns a function that unsubscribes. */
  subscribe(listener: SharedListener<State>): () => void;
  /** Resolves when main's state has arrived. Rejects if main lacks this store, or cannot be reached. */
  readonly ready: Promise<void>;
  /** Resolves when main has applied or refused all writes so far. Rejects if it cannot. */
  settled(): Promise<void>;
  /** Ends this process's copy of the store, removes its listeners and frees its name. */
  destroy(): void;
}

const DESCRIPTION: Expectation = [
  'a string',
  (value) => value === undefined || typeof value === 'string',
];

/**
 * Creates a state that main and every window can read and write, with no Redux store. Make the same
 * call in main, which owns the state, and in each window that uses it.
 *
 * In a window, the state is `initial` until `ready` resolves, and a second call with the same name
 * returns the same store.
 *
 * @throws CommError `NAME_TAKEN` in main, if main has a shared store of this name already.
 *
 * @example
 * ```ts
 * import { createSharedStore } from 'electron-redux-comm/shared';
 *
 * const settings = createSharedStore({ theme: 'light' }, { name: 'settings' });
 *
 * settings.subscribe((state) => console.log(state.theme));
 * settings.setState((draft) => {
 *   draft.theme = 'dark';
 * });
 * ```
 */
export function createSharedStore<State>(
  initial: State,
  options: SharedStoreOptions<State> = {},
): SharedStore<State> {
  expectOptions(options, 'createSharedStore', {
    name: TEXT,
    accept: FUNCTION,
    immediate: BOOLEAN,
    connection: CONNECTION,
  });
  const link = linkOf(options.connection);
  const name = SHARED_PREFIX + (options.name ?? 'default');
  const stores = perLink(link, 'shared-stores', () => new Map<string, unknown>());
  if (stores.has(name)) {
    // A hot reload runs this call again. In a window that is harmless, since the state comes from main.
    if (!link.isMain) return stores.get(name) as SharedStore<State>;
    const message = `this process has "${name}" already; give this store another name, or destroy() that one`;
    throw new CommError('NAME_TAKEN', message);
  }
  writeStateMessage('replica', { initial }, initial, link.limits);
  enableMapSet();

  const listeners = new Set<{ listener: SharedListener<State> }>();
  const queue: Parameters<SharedListener<State>>[] = [];
  let isDestroyed = false;
  let isBusy = false;

  /** Recipes and `accept` run in the middle of a write, so they must not start another. */
  function guard<Args extends unknown[], Result>(run: (...args: Args) => Result) {
    return (...args: Args): Result => {
      isBusy = true;
      try {
        return run(...args);
      } finally {
        isBusy = false;
      }
    };
  }

  function expectIdle(method: string): void {
    if (isBusy) throw new CommError('NOT_ALLOWED', `a recipe or accept may not call ${method}`);
  }

  /** A listener may write. The queue makes sure that all listeners get the two changes in order. */
  function notifyListeners(state: State, description: string | undefined): void {
    if (listeners.size === 0 || queue.push([freeze(state, true), description]) > 1) return;
    for (const item of queue) {
      for (const entry of [...listeners]) {
        try {
          if (listeners.has(entry)) entry.listener(...item);
        } catch (thrown) {
          link.report(toPayload(thrown, 'DISPATCH_FAILED', `a listener of "${name}" threw: `));
        }
      }
    }
    queue.length = 0;
  }

  let readiness!: Readiness;
  const ready = new Promise<void>((resolve, reject) => (readiness = { resolve, reject }));
  // The error goes to `onError` as well, so an app need not wait for this.
  ready.catch(() => {});
  if (link.isMain) readiness.resolve();

  const side = link.isMain
    ? createMainSide(link, name, initial, options.accept && guard(options.accept), notifyListeners)
    : createWindowSide(link, name, initial, !!options.immediate, readiness, notifyListeners);
  // A change made in place would reach no other process. What is frozen already is not visited.
  const getState = (): State => freeze(side.getState(), true);

  const store: SharedStore<State> = {
    getState,
    setState(recipe, description) {
      expect(recipe, 'setState: recipe', FUNCTION);
      expect(description, 'setState: description', DESCRIPTION);
      if (isDestroyed) throw new CommError('NOT_ALLOWED', `"${name}" has been destroyed`);
      expectIdle('setState');
      const guarded = guard(recipe);
      side.write({ run: (state) => runRecipe(state, guarded), description });
      return getState();
    },
    subscribe(listener) {
      expect(listener, 'subscribe: listener', FUNCTION);
      const entry = { listener };
      listeners.add(entry);
      return () => void listeners.delete(entry);
    },
    ready,
    settled: side.settled,
    destroy() {
      if (isDestroyed) return;
      expectIdle('destroy');
      isDestroyed = true;
      stores.delete(name);
      listeners.clear();
      side.close();
      readiness.reject(new CommError('ABORTED', `"${name}" was destroyed before it was ready`));
    },
  };
  const adapter: PersistAdapter = {
    isMain: link.isMain,
    stateAtCreation: initial,
    report: link.report,
    restore(edit) {
      const next = edit(getState());
      store.setState(() => (next === undefined ? nothing : next) as State);
    },
  };
  stores.set(name, Object.assign(store, { [PERSIST_ADAPTER]: adapter }));
  return store;
}
