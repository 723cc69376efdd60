/** The state that defaults come from: what a store held at its first `persist`. */
import type { PersistAdapter } from '../../store/enhancer/persist-adapter.js';
import { ABSENT, isSameKind } from '../../values/container-kinds.js';
import { forEachEntry, isMap, read, withEntry, type AnyMap } from '../../values/maps.js';

const initialStates = new WeakMap<PersistAdapter, unknown>();

/** Includes the initial values of the reducers that have been injected since, at any depth. */
export function initialStateOf(adapter: PersistAdapter, current: unknown): unknown {
  let initial = initialStates.has(adapter) ? initialStates.get(adapter) : current;
  if (adapter.slices) {
    const { ownKey, probe } = adapter.slices;
    try {
      const probed = probe(withEntry(initial as AnyMap, ownKey, read(current, ownKey)));
      initial = withNewKeys(initial, probed);
    } catch {
      // A newer reducer cannot run on the old initial state. The defaults stay as they were.
    }
  }
  initialStates.set(adapter, initial);
  return initial;
}

function withNewKeys(target: unknown, source: unknown): unknown {
  if (target === ABSENT) return source;
  if (target === source || !isMap(source) || !isSameKind(target, source)) return target;
  forEachEntry(source, (key, child) => {
    target = withEntry(target as AnyMap, key, withNewKeys(read(target, key), child));
  });
  return target;
}
