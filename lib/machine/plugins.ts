/**
 * Runs plugins on a store. A plugin performs side effects when the state changes. Actions that a
 * plugin dispatches are queued until every plugin has seen the current state, so that no plugin is
 * re-entered and all see the same states.
 */
import { notify, toPayload, type ErrorHandler } from '../errors.js';
import { expect, expectOptions, FUNCTION } from '../values/check-arguments.js';
import { processSingleton } from '../values/process-singleton.js';

/** The part of a Redux store that a plugin can rely on. */
export interface PluginStore<State> {
  /** Returns the current state. */
  getState(): State;
  /**
   * Dispatches an action. While a plugin is running, the action is queued until every plugin has
   * seen the current state.
   */
  dispatch(action: { type: string; [field: string]: unknown }): unknown;
  /** Calls `listener` after each action. Returns a function that unsubscribes. */
  subscribe(listener: () => void): () => void;
}

export interface PluginHooks<State> {
  /**
   * Called when the state has changed. Actions dispatched here are queued until every plugin has
   * seen this change.
   */
  update?(previous: State): void;
  /** Called when the plugin is destroyed. Release what the plugin holds here. */
  destroy?(): void;
}

/**
 * Keeps something outside the store, such as a window, in step with the store's state. The function
 * is called once, when the plugin is attached, and does its initial work then.
 */
export type Plugin<State, Extension = unknown> = (
  store: PluginStore<State> & Extension,
) => PluginHooks<State> | void;

export interface PluginHost<State> {
  /** The store, with a `dispatch` that queues actions while a plugin is running. */
  store: PluginStore<State>;
  attach(plugin: Plugin<State>, onError: ErrorHandler | undefined): () => void;
}

interface Attached<State> {
  hooks?: PluginHooks<State> | void;
  /** The state that the plugin was last updated for. */
  seen: State;
  onError: ErrorHandler | undefined;
}

const hosts = (): WeakMap<object, unknown> => processSingleton('plugin-hosts', () => new WeakMap());

/**
 * Returns the store's host. There is one for each store, so that all its plugins share one queue.
 */
export function hostOf<State>(store: PluginStore<State>): PluginHost<State> {
  if (!hosts().has(store)) {
    const host = createHost(store);
    hosts().set(store, host).set(host.store, host);
  }
  return hosts().get(store) as PluginHost<State>;
}

/**
 * Attaches a plugin to any Redux store, and returns a function that destroys the plugin. If the
 * plugin throws while starting, this call throws. Later errors, from the plugin or from its queued
 * actions, go to `onError`.
 *
 * @example
 * ```ts
 * import { attachPlugin } from 'electron-redux-comm/machine';
 * import type { Store } from 'redux';
 *
 * declare const store: Store<{ unread: number }>;
 *
 * const destroy = attachPlugin(store, ({ getState }) => {
 *   const showUnread = () => {
 *     document.title = `Inbox (${getState().unread})`;
 *   };
 *   showUnread();
 *   return { update: showUnread };
 * });
 * ```
 */
export function attachPlugin<State>(
  store: PluginStore<State>,
  plugin: Plugin<NoInfer<State>>,
  options: {
    /** Gets errors from the plugin's hooks and its queued actions. Default: `console.error`. */
    onError?: ErrorHandler;
  } = {},
): () => void {
  expect(store?.subscribe, 'attachPlugin: store.subscribe', FUNCTION);
  expectOptions(options, 'attachPlugin', { onError: FUNCTION });
  return hostOf(store).attach(plugin, options.onError);
}

function createHost<State>(base: PluginStore<State>): PluginHost<State> {
  const attached = new Set<Attached<State>>();
  const queue: { action: { type: string }; by: Attached<State> }[] = [];
  let runningPlugin: Attached<State> | undefined;
  let unsubscribe: (() => void) | undefined;

  function runAs(plugin: Attached<State>, step: () => void): void {
    const outer = runningPlugin;
    runningPlugin = plugin;
    try {
      step();
    } finally {
      runningPlugin = outer;
    }
  }

  /**
   * Runs a step and reports what it throws. An error that escaped from a store listener would hide
   * the action from later listeners and from sagas.
   */
  function runAndReport(plugin: Attached<State>, what: string, step: () => void): void {
    runAs(plugin, () => {
      try {
        step();
      } catch (thrown) {
        notify(plugin.onError, toPayload(thrown, 'DISPATCH_FAILED', `${what} threw: `));
      }
    });
  }

  const isBehind = ({ seen }: Attached<State>): boolean => !Object.is(seen, base.getState());

  function update(plugin: Attached<State>): void {
    const previous = plugin.seen;
    plugin.seen = base.getState();
    runAndReport(plugin, "a plugin's update", () => plugin.hooks?.update?.(previous));
  }

  /**
   * Updates the plugins and dispatches their queued actions. An action is dispatched only when
   * every plugin has seen the latest state, even if that state came from a dispatch that bypassed
   * the queue.
   */
  function processQueue(): void {
    while (!runningPlugin) {
      const behind = [...attached].find(isBehind);
      if (behind) {
        update(behind);
        continue;
      }
      if (queue.length === 0) return;
      const { action, by } = queue.shift()!;
      runAndReport(by, `a plugin's action ${action?.type}`, () => base.dispatch(action));
    }
  }

  const store: PluginStore<State> = {
    ...base,
    dispatch(action) {
      if (!runningPlugin) return base.dispatch(action);
      queue.push({ action, by: runningPlugin });
      return action;
    },
  };

  function attach(plugin: Plugin<State>, onError: ErrorHandler | undefined): () => void {
    expect(plugin, 'a plugin', FUNCTION);
    const entry: Attached<State> = { seen: base.getState(), onError };
    try {
      runAs(entry, () => (entry.hooks = plugin(store)));
      attached.add(entry);
      unsubscribe ??= base.subscribe(processQueue);
    } finally {
      processQueue();
    }

    return () => {
      if (!attached.delete(entry)) return;
      if (attached.size === 0) {
        unsubscribe?.();
        unsubscribe = undefined;
      }
      runAndReport(entry, "a plugin's destroy", () => entry.hooks?.destroy?.());
      processQueue();
    };
  }

  return { store, attach };
}
