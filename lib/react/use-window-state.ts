import { useMemo, useSyncExternalStore } from 'react';
import { useStore } from 'react-redux';
import type { Store } from 'redux';
import type { OnlyKnownKeys, StateFilter } from '../filter/filter-type.js';
import type { AnyStateFilter } from '../filter/language.js';
import type { FilteredState } from '../filter/view-type.js';
import type { StateOf, WindowName } from '../link/windows.js';
import { subscribeToWindowState } from '../store/actions.js';
import { getWindowState } from '../store/selectors.js';
import { isPlainObject } from '../values/kinds.js';
import { followIn, type StateRequest } from './followed.js';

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
  return {
    subscribe: (onChange: () => void) => followIn(store)(request as StateRequest, onChange),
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
