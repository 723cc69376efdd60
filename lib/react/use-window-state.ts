/**
 * The `useWindowState` hook. The subscriptions behind it are shared between components by
 * `hook-subscriptions.ts`. The other files of this folder hold the other hooks.
 */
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
import { hookSubscriberFor, type StateRequest } from './hook-subscriptions.js';

/** A filter as JSON with sorted keys, so that equal filters give the same text. */
function canonicalText(filter: AnyStateFilter): string {
  return JSON.stringify(filter, (_, value: unknown) =>
    isPlainObject(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}

/**
 * A hook's latest subscription and value. After a change of filter, the new subscription starts
 * from that one's mirror, and `keepPrevious` returns that value.
 */
interface LastSubscription {
  windowName?: string;
  id?: string;
  value?: unknown;
}

/** Creates the two functions that `useSyncExternalStore` needs for one subscription. */
function createSource(
  store: Store,
  request: StateRequest,
  last: LastSubscription,
  keepPrevious: boolean,
): { subscribe(onChange: () => void): () => void; read(): unknown } {
  const { windowName, id } = request.payload;
  const readMirror = (): unknown => getWindowState(store.getState(), windowName, id);

  return {
    subscribe(onChange) {
      const { id: likeId, value } =
        last.windowName === windowName ? last : ({} as LastSubscription);
      Object.assign(last, { windowName, id, value: readMirror() ?? value });
      const payload = { ...request.payload, likeId };
      return hookSubscriberFor(store)({ ...request, payload }, () => {
        last.value = readMirror() ?? last.value;
        onChange();
      });
    },
    read: () =>
      readMirror() ?? (keepPrevious && last.windowName === windowName ? last.value : undefined),
  };
}

export interface WindowStateOptions {
  /**
   * After a change of filter, returns the previous value until the new value has arrived. Default:
   * `false`, and the hook returns `undefined` meanwhile.
   */
  keepPrevious?: boolean;
}

/**
 * Returns the part of another window's state that `filter` selects, and subscribes to it while the
 * component is mounted. The result is `undefined` until that state first arrives. The filter may be
 * written inline. Nothing is merged into this store's own state.
 *
 * Declare the window's state in `Windows` to have the result typed.
 *
 * @example
 * ```tsx
 * import { useWindowState } from 'electron-redux-comm/react';
 *
 * export function NowPlaying() {
 *   const player = useWindowState('player', { title: true });
 *   return <p>{player ? `Playing ${player.title}` : 'Loading'}</p>;
 * }
 * ```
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
  const last = useRef<LastSubscription>({}).current;
  const store = useStore();
  const id = `hook:${canonicalText(filter)}`;
  // Depend on the id, which contains the filter's text. An inline filter is a new object at each
  // render.
  const { subscribe, read } = useMemo(() => {
    const request = subscribeToWindowState(windowName, filter, { id, merge: false });
    return createSource(store, request as StateRequest, last, keepPrevious);
  }, [store, windowName, id, keepPrevious]);
  return useSyncExternalStore(subscribe, read, read);
}
