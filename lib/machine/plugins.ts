import { expect, FUNCTION } from '../values/expect.js';
import { processWide } from '../values/process-wide.js';

/** As much of a Redux store as a plugin may count on. */
export interface PluginStore<State> {
  getState(): State;
  dispatch(action: { type: string; [field: string]: unknown }): unknown;
  subscribe(listener: () => void): () => void;
}

/** Makes the world outside match a store's state. It does its first work when it is called. */
export type Plugin<State> = (store: PluginStore<State>) => {
  /** The state has changed. What it dispatches waits until every plugin has seen this change. */
  update?(previous: State): void;
  destroy?(): void;
};

export interface PluginHost<State> {
  /** The store, with a `dispatch` that waits while a plugin is at work. */
  store: PluginStore<State>;
  attach(plugin: Plugin<State>): () => void;
}

interface Attached<State> {
  hooks?: ReturnType<Plugin<State>>;
  /** The state that it was last updated for. */
  seen: State;
}

const hosts = (): WeakMap<object, unknown> => processWide('plugin-hosts', () => new WeakMap());

/** A store's one host, so that all its plugins share one queue. */
export function hostOf<State>(store: PluginStore<State>): PluginHost<State> {
  if (!hosts().has(store)) {
    const host = createHost(store);
    hosts().set(store, host).set(host.store, host);
  }
  return hosts().get(store) as PluginHost<State>;
}

/** Attaches a plugin to any Redux store, and returns what destroys it. */
export function attachPlugin<State>(store: PluginStore<State>, plugin: Plugin<State>): () => void {
  expect(store?.subscribe, 'attachPlugin: store.subscribe', FUNCTION);
  return hostOf(store).attach(plugin);
}

function createHost<State>(base: PluginStore<State>): PluginHost<State> {
  const attached = new Set<Attached<State>>();
  const queue: (() => void)[] = [];
  let isBusy = false;
  let unsubscribe: (() => void) | undefined;

  /** Updates the plugins, then runs the queue, updating them after each step. Throws at the end. */
  function work(): void {
    if (isBusy) return;
    isBusy = true;
    const errors: unknown[] = [];
    const attempt = (step: () => void): void => {
      try {
        step();
      } catch (thrown) {
        errors.push(thrown);
      }
    };
    for (let step: (() => void) | undefined = () => {}; step; step = queue.shift()) {
      attempt(step);
      for (const plugin of attached) {
        const previous = plugin.seen;
        plugin.seen = base.getState();
        if (plugin.seen !== previous) attempt(() => plugin.hooks?.update?.(previous));
      }
    }
    isBusy = false;
    if (errors.length > 0) throw errors.length === 1 ? errors[0] : new AggregateError(errors);
  }

  const store: PluginStore<State> = {
    ...base,
    dispatch(action) {
      if (!isBusy) return base.dispatch(action);
      queue.push(() => base.dispatch(action));
      return action;
    },
  };

  function attach(plugin: Plugin<State>): () => void {
    expect(plugin, 'a plugin', FUNCTION);
    const entry: Attached<State> = { seen: base.getState() };
    queue.push(() => {
      entry.seen = base.getState();
      entry.hooks = plugin(store);
      attached.add(entry);
      unsubscribe ??= base.subscribe(work);
    });
    work();

    return () => {
      if (!attached.delete(entry)) return;
      if (attached.size === 0) {
        unsubscribe?.();
        unsubscribe = undefined;
      }
      entry.hooks?.destroy?.();
    };
  }

  return { store, attach };
}
