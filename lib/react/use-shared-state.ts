import { useRef, useSyncExternalStore } from 'react';
import { diff } from '../patch/diff.js';
import type { SharedStore } from '../shared/shared-store.js';

type Selector<State, Value> = (state: State) => Value;

/**
 * Returns a shared store's state, or what `selector` selects from it, and the store's `setState`.
 * The value is compared by content, so a selector that builds a new object each time does not cause
 * needless renders.
 *
 * @example
 * ```tsx
 * import { useSharedState } from 'electron-redux-comm/react';
 * import { createSharedStore } from 'electron-redux-comm/shared';
 *
 * const settings = createSharedStore({ zoom: 100 }, { name: 'settings' });
 *
 * export function ZoomButton() {
 *   const [zoom, setState] = useSharedState(settings, (state) => state.zoom);
 *   const zoomIn = () => setState((state) => ({ ...state, zoom: state.zoom + 10 }));
 *   return <button onClick={zoomIn}>{zoom}%</button>;
 * }
 * ```
 */
export function useSharedState<State, Value = State>(
  store: SharedStore<State>,
  selector?: Selector<State, Value>,
): [value: Value, setState: SharedStore<State>['setState']] {
  const last = useRef<{ state: State; selector?: Selector<State, Value>; value: Value }>(undefined);

  function read(): Value {
    const state = store.getState();
    const before = last.current;
    if (before && Object.is(before.state, state) && before.selector === selector)
      return before.value;
    const selected = selector ? selector(state) : (state as unknown as Value);
    const value = before && selector && !diff(before.value, selected) ? before.value : selected;
    last.current = { state, selector, value };
    return value;
  }

  return [useSyncExternalStore(store.subscribe, read, read), store.setState];
}
