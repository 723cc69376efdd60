/**
 * The shared store: a state that every process changes with Immer recipes, built on `replica/`. This
 * file has the public API. `main-side.ts` and `window-side.ts` have the two ends.
 */
import { enableMapSet, freeze, nothing } from 'immer';
import { CommError, toPayload } from '../errors.js';
import { writeStateMessage } from '../link/message-encoding.js';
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
  /** In main: decides on each window's write. A refused one is rolled back and reported there. */
  accept?: Accept<State>;
  /** In a window: asks main at once, and blocks, so that the store starts with main's state. */
  immediate?: boolean;
  connection?: Connection;
}

export type SharedListener<State> = (state: State, description: string | undefined) => void;

export interface SharedStore<State> {
  /** The state is frozen. */
  getState(): State;
  /**
   * Changes the state here at once, and everywhere soon after. If another process wrote first, the
   * recipe runs again on the newer state.
   *
   * @returns the new state.
   * @throws what the recipe throws, or a CommError if the result is not serializable. Nothing changes then.
   */
  setState(recipe: Recipe<State>, description?: string): State;
  /** Returns the function that unsubscribes. */
  subscribe(listener: SharedListener<State>): () => void;
  /** Resolves when main's state has arrived. Rejects if main lacks this store, or cannot be reached. */
  readonly ready: Promise<void>;
  /** Resolves when main has applied or refused all writes so far. Rejects if it cannot. */
  settled(): Promise<void>;
  destroy(): void;
}

const DESCRIPTION: Expectation = [
  'a string',
  (value) => value === undefined || typeof value === 'string',
];

/**
 * A state that every process may write. Main owns it and must create it; in a window, `initial`
 * stands in until `ready`, and a second call with one name gives the same store.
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
    report: link.report,
    restore(edit) {
      const next = edit(getState());
      store.setState(() => (next === undefined ? nothing : next) as State);
    },
  };
  stores.set(name, Object.assign(store, { [PERSIST_ADAPTER]: adapter }));
  return store;
}
