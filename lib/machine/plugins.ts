import { notify, toPayload, type ErrorHandler } from '../errors.js';
import { expect, expectOptions, FUNCTION } from '../values/check-arguments.js';
import { processSingleton } from '../values/process-singleton.js';

/** As much of a Redux store as a plugin may count on. */
export interface PluginStore<State> {
  getState(): State;
  dispatch(action: { type: string; [field: string]: unknown }): unknown;
  subscribe(listener: () => void): () => void;
}

export interface PluginHooks<State> {
  /** The state has changed. What it dispatches waits until every plugin has seen this change. */
  update?(previous: State): void;
  destroy?(): void;
}

/** Makes the world outside match a store's state. It does its first work when it is called. */
export type Plugin<State, Extension = unknown> = (
  store: PluginStore<State> & Extension,
) => PluginHooks<State> | void;

export interface PluginHost<State> {
  /** The store, with a `dispatch` that waits while a plugin is at work. */
  store: PluginStore<State>;
  attach(plugin: Plugin<State>, onError: ErrorHandler | undefined): () => void;
}

interface Attached<State> {
  hooks?: PluginHooks<State> | void;
  /** The state that it was last updated for. */
  seen: State;
  onError: ErrorHandler | undefined;
}

const hosts = (): WeakMap<object, unknown> => processSingleton('plugin-hosts', () => new WeakMap());

/** A store's one host, so that all its plugins share one queue. */
export function hostOf<State>(store: PluginStore<State>): PluginHost<State> {
  if (!hosts().has(store)) {
    const host = createHost(store);
    hosts().set(store, host).set(host.store, host);
  }
  return hosts().get(store) as PluginHost<State>;
}

/**
 * Attaches a plugin to any Redux store, and returns what destroys it. What the plugin throws as it
 * starts is thrown here. What it or its queued actions throw later goes to `onError`.
 */
export function attachPlugin<State>(
  store: PluginStore<State>,
  plugin: Plugin<NoInfer<State>>,
  options: { onError?: ErrorHandler } = {},
): () => void {
  expect(store?.subscribe, 'attachPlugin: store.subscribe', FUNCTION);
  expectOptions(options, 'attachPlugin', { onError: FUNCTION });
  return hostOf(store).attach(plugin, options.onError);
}

function createHost<State>(base: PluginStore<State>): PluginHost<State> {
  const attached = new Set<Attached<State>>();
  const queue: { action: { type: string }; by: Attached<State> }[] = [];
  let atWork: Attached<State> | undefined;
  let unsubscribe: (() => void) | undefined;

  function runAs(plugin: Attached<State>, step: () => void): void {
    const outer = atWork;
    atWork = plugin;
    try {
      step();
    } finally {
      atWork = outer;
    }
  }

  /** A throw out of a store's listener would hide the action from later listeners, and from sagas. */
  function attempt(plugin: Attached<State>, what: string, step: () => void): void {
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
    attempt(plugin, "a plugin's update", () => plugin.hooks?.update?.(previous));
  }

  /** A queued action runs only when no plugin is behind, even after a dispatch past the queue. */
  function work(): void {
    while (!atWork) {
      const behind = [...attached].find(isBehind);
      if (behind) {
        update(behind);
        continue;
      }
      if (queue.length === 0) return;
      const { action, by } = queue.shift()!;
      attempt(by, `a plugin's action ${action?.type}`, () => base.dispatch(action));
    }
  }

  const store: PluginStore<State> = {
    ...base,
    dispatch(action) {
      if (!atWork) return base.dispatch(action);
      queue.push({ action, by: atWork });
      return action;
    },
  };

  function attach(plugin: Plugin<State>, onError: ErrorHandler | undefined): () => void {
    expect(plugin, 'a plugin', FUNCTION);
    const entry: Attached<State> = { seen: base.getState(), onError };
    try {
      runAs(entry, () => (entry.hooks = plugin(store)));
      attached.add(entry);
      unsubscribe ??= base.subscribe(work);
    } finally {
      work();
    }

    return () => {
      if (!attached.delete(entry)) return;
      if (attached.size === 0) {
        unsubscribe?.();
        unsubscribe = undefined;
      }
      attempt(entry, "a plugin's destroy", () => entry.hooks?.destroy?.());
      work();
    };
  }

  return { store, attach };
}
