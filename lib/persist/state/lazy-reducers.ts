/**
 * `combineReducers` drops a key that has no reducer, as before `inject` or after `replaceReducer`. The
 * value at such a key is "parked": it stays in the file, and returns to the store with its reducer.
 */
import type { PersistAdapter } from '../../store/enhancer/persist-adapter.js';
import { childrenOf, valueAt } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import { isMap, keysOf, read, type AnyMap } from '../../values/maps.js';
import type { KeyPath } from '../format/document.js';
import { withValuesAt } from './paths.js';

export type Parked = readonly [keys: KeyPath, value: unknown];

export interface LazyReducers {
  parked(): readonly Parked[];
  /** Call it with the loaded state, before that goes into the store. */
  start(loaded: unknown, initial: unknown, dropped: readonly Parked[]): void;
  /** Call it after each change of the store. */
  follow(state: unknown): void;
  forget(): void;
  close(): void;
}

export interface LazyReducersSpec {
  reducers: NonNullable<PersistAdapter['slices']>;
  state: unknown;
  isListed(key: unknown): boolean;
  /** Gives a parked value the defaults of the reducer that has arrived for it. */
  addDefaults(parked: Parked, state: unknown): unknown;
}

/** An object with more keys than this is taken for data, not for a group of reducers. */
const MAX_REDUCERS = 32;

export function followLazyReducers(spec: LazyReducersSpec): LazyReducers {
  const { reducers, isListed, addDefaults } = spec;
  let last = spec.state;
  let parked: readonly Parked[] = [];
  /** Loaded keys below the top level that may turn out to have no reducer. */
  let watched: readonly KeyPath[] = [];

  function adopt(before: unknown, after: unknown): unknown {
    if (parked.length === 0) return before;
    const arrived = parked.filter(([keys]) => !has(before, keys) && has(after, keys));
    return withValuesAt(
      before,
      arrived.map((entry) => [entry[0], addDefaults(entry, before)]),
    );
  }
  reducers.sliceSeeders.add(adopt);

  /** A key that has left the state was removed by the app, unless the reducers have no place for it. */
  function parkVanished(state: unknown): void {
    const vanished = [
      ...keysOf(last as AnyMap)
        .filter((key) => read(state, key) === ABSENT && isListed(key))
        .map((key) => [key as string]),
      ...watched.filter(
        (keys) =>
          read(state, keys[0]) !== read(last, keys[0]) && !has(state, keys) && has(last, keys),
      ),
    ].map((keys): Parked => [keys, valueAt(last, keys)]);
    if (vanished.length === 0) return;
    const offered = withValuesAt(state, vanished);
    const kept = reducers.probe(offered);
    parked = [...parked, ...vanished.filter(([keys]) => has(offered, keys) && !has(kept, keys))];
  }

  return {
    parked: () => parked,
    start(loaded, initial, dropped) {
      parked = dropped;
      const nested = dropped.map(([keys]) => keys).filter((keys) => keys.length > 1);
      watched = [...nested, ...keysOfEmptyGroups(initial, loaded, [])];
    },
    follow(state) {
      if (state === last) return;
      parkVanished(state);
      last = state;
      if (parked.length > 0) parked = parked.filter(([keys]) => !has(state, keys));
    },
    forget: () => void (parked = []),
    close: () => void reducers.sliceSeeders.delete(adopt),
  };
}

const has = (state: unknown, keys: KeyPath): boolean => valueAt(state, keys) !== ABSENT;

/** A group with no reducers yet keeps all its keys. It drops the others when its first is injected. */
function keysOfEmptyGroups(initial: unknown, loaded: unknown, keys: KeyPath): KeyPath[] {
  if (!isMap(initial) || !isMap(loaded) || initial === loaded) return [];
  const children = childrenOf(initial, keys.length > 0 ? MAX_REDUCERS : Infinity);
  if (children?.length === 0) {
    return (childrenOf(loaded, MAX_REDUCERS) ?? []).map(([key]) => [...keys, key as string]);
  }
  return (children ?? []).flatMap(([key, child]) =>
    keysOfEmptyGroups(child, read(loaded, key), [...keys, key as string]),
  );
}
