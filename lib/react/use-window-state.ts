import { useMemo, useSyncExternalStore } from 'react';
import { useStore } from 'react-redux';
import type { Store } from 'redux';
import type { OnlyKnownKeys, StateFilter } from '../filter/filter-type.js';
import type { AnyStateFilter } from '../filter/language.js';
import type { FilteredState } from '../filter/view-type.js';
import { soon } from '../link/timers.js';
import type { StateOf, WindowName } from '../link/windows.js';
import { subscribeToWindowState, unsubscribeFromWindowState } from '../store/actions.js';
import { getWindowState } from '../store/selectors.js';
import { isPlainObject } from '../values/kinds.js';
import { processWide } from '../values/process-wide.js';

/** For each store, how many mounted hooks use each subscription. */
function usersOf(store: Store): Map<string, number> {
  const all = processWide('hook-users', () => new WeakMap<Store, Map<string, number>>());
  if (!all.has(store)) all.set(store, new Map());
  return all.get(store)!;
}

/** Equal filters give one text, in whatever order their keys were written. */
function textOf(filter: AnyStateFilter): string {
  return JSON.stringify(filter, (_, value: unknown) =>
    isPlainObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}

function createSource(store: Store, windowName: string, filter: AnyStateFilter, id: string) {
  const request = subscribeToWindowState(windowName, filter, { id, merge: false });
  const users = usersOf(store);
  const key = JSON.stringify([windowName, id]);

  function release(): void {
    users.set(key, users.get(key)! - 1);
    // Another component may take it up in this same commit, and should find the mirror there.
    soon(() => {
      if (users.get(key) !== 0) return;
      users.delete(key);
      store.dispatch(unsubscribeFromWindowState(windowName, id));
    });
  }

  return {
    subscribe(onChange: () => void): () => void {
      const count = users.get(key);
      users.set(key, (count ?? 0) + 1);
      if (count === undefined) store.dispatch(request);
      const unsubscribe = store.subscribe(onChange);
      return () => {
        unsubscribe();
        release();
      };
    },
    read: () => getWindowState(store.getState(), windowName, id),
  };
}

/**
 * Follows a window's filtered state while the component is mounted; `undefined` until the first
 * snapshot. The filter may be written inline. Nothing is merged into this store's own state.
 */
export function useWindowState<
  Name extends WindowName,
  const Filter extends StateFilter<StateOf<Name>>,
>(
  windowName: Name,
  filter: Filter & NoInfer<OnlyKnownKeys<Filter, StateOf<Name>>>,
): FilteredState<StateOf<Name>, Filter> | undefined;
export function useWindowState(windowName: string, filter: AnyStateFilter): unknown {
  const store = useStore();
  const id = `hook:${textOf(filter)}`;
  // The id stands for the filter, which may be a new object at each render.
  const { subscribe, read } = useMemo(
    () => createSource(store, windowName, filter, id),
    [store, windowName, id],
  );
  return useSyncExternalStore(subscribe, read, read);
}
