import { useRef, useSyncExternalStore } from 'react';
import { diff } from '../patch/diff.js';
import type { SharedStore } from '../shared/shared-store.js';

type Selector<State, Value> = (state: State) => Value;

/**
 * A shared store's state, or what `selector` takes from it, and its `setState`. The component
 * renders again only when that value differs, even if the selector builds a new object each time.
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
