/** The state that defaults come from. */
import type { PersistAdapter } from '../../store/enhancer/persist-adapter.js';
import { ABSENT, isSameKind } from '../../values/container-kinds.js';
import { forEachEntry, isMap, read, withEntry, type AnyMap } from '../../values/maps.js';

const initialStates = new WeakMap<PersistAdapter, unknown>();

/** What the store held at its first `persist`. */
export function initialStateOf(adapter: PersistAdapter, current: unknown): unknown {
  const before = initialStates.has(adapter) ? initialStates.get(adapter) : current;
  const initial = withInjected(adapter, before, current);
  initialStates.set(adapter, initial);
  return initial;
}

/** Adds the initial values of the reducers that have been injected since, at any depth. */
export function withInjected(adapter: PersistAdapter, initial: unknown, current: unknown): unknown {
  if (!adapter.slices) return initial;
  const { ownKey, probe } = adapter.slices;
  try {
    return withNewKeys(initial, probe(withEntry(initial as AnyMap, ownKey, read(current, ownKey))));
  } catch {
    // A newer reducer cannot run on the old initial state. The defaults stay as they were.
    return initial;
  }
}

function withNewKeys(target: unknown, source: unknown): unknown {
  if (target === ABSENT) return source;
  if (target === source || !isMap(source) || !isSameKind(target, source)) return target;
  forEachEntry(source, (key, child) => {
    target = withEntry(target as AnyMap, key, withNewKeys(read(target, key), child));
  });
  return target;
}
