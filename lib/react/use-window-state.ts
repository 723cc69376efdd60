import { useMemo, useRef, useSyncExternalStore } from 'react';
import { useStore } from 'react-redux';
import type { Store } from 'redux';
import type { OnlyKnownKeys, StateFilter } from '../filter/filter-type.js';
import type { AnyStateFilter } from '../filter/language.js';
import type { FilteredState } from '../filter/view-type.js';
import type { StateOf, WindowName } from '../link/declared-window-types.js';
import { subscribeToWindowState } from '../store/slice/actions.js';
import { getWindowState } from '../store/slice/selectors.js';
import { BOOLEAN, expectOptions } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { followIn, type StateRequest } from './hook-subscriptions.js';

/** Equal filters give one text, in whatever order their keys were written. */
function textOf(filter: AnyStateFilter): string {
  return JSON.stringify(filter, (_, value: unknown) =>
    isPlainObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}

/** What a hook last followed, and last found there. */
interface Trace {
  windowName?: string;
  id?: string;
  value?: unknown;
}

function createSource(
  store: Store,
  request: StateRequest,
  last: Trace,
  keepPrevious: boolean,
): { subscribe(onChange: () => void): () => void; read(): unknown } {
  const { windowName, id } = request.payload;
  const readMirror = (): unknown => getWindowState(store.getState(), windowName, id);

  return {
    subscribe(onChange) {
      const { id: likeId, value } = last.windowName === windowName ? last : ({} as Trace);
      Object.assign(last, { windowName, id, value: readMirror() ?? value });
      const payload = { ...request.payload, likeId };
      return followIn(store)({ ...request, payload }, () => {
        last.value = readMirror() ?? last.value;
        onChange();
      });
    },
    read: () =>
      readMirror() ?? (keepPrevious && last.windowName === windowName ? last.value : undefined),
  };
}

export interface WindowStateOptions {
  /** After a change of filter, gives the last value until the new one has arrived. */
  keepPrevious?: boolean;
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
  options?: WindowStateOptions,
): FilteredState<StateOf<Name>, Filter> | undefined;
export function useWindowState(
  windowName: string,
  filter: AnyStateFilter,
  options: WindowStateOptions = {},
): unknown {
  expectOptions(options, 'useWindowState', { keepPrevious: BOOLEAN });
  const { keepPrevious = false } = options;
  const last = useRef<Trace>({}).current;
  const store = useStore();
  const id = `hook:${textOf(filter)}`;
  // The id stands for the filter, which may be a new object at each render.
  const { subscribe, read } = useMemo(() => {
    const request = subscribeToWindowState(windowName, filter, { id, merge: false });
    return createSource(store, request as StateRequest, last, keepPrevious);
  }, [store, windowName, id, keepPrevious]);
  return useSyncExternalStore(subscribe, read, read);
}
