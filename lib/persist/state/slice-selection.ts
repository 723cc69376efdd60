/** Saves some or all of the slices of a store, including those whose reducers come and go. */
import { CommError } from '../../errors.js';
import type { Edit, PersistAdapter } from '../../store/enhancer/persist-adapter.js';
import { valueAt } from '../../values/children.js';
import { describe } from '../../values/error-text.js';
import { ABSENT, kindOf } from '../../values/container-kinds.js';
import { isMap, keysOf, read, type AnyMap } from '../../values/maps.js';
import {
  join,
  split,
  WHOLE,
  type Document,
  type KeyPath,
  type Slices,
} from '../format/document.js';
import { findRemoved, withDefaults } from './defaults.js';
import { findDropped } from './find-dropped-data.js';
import { initialStateOf } from './initial-state.js';
import { followLazyReducers, type Parked } from './lazy-reducers.js';
import { startsWith, withValuesAt, type Keys } from './paths.js';
import { inReducer, rejoin, type Restoration, type Selection } from './selection.js';
import { entriesOtherThanRows } from '../../patch/detect-tables.js';

const parkedAtStop = new WeakMap<PersistAdapter, Parked[]>();

export function selectSlices(
  getState: () => unknown,
  adapter: PersistAdapter,
  listed: readonly string[] | undefined,
): Selection {
  const reducers = adapter.slices;
  const isListed = (key: unknown): boolean =>
    listed ? listed.includes(key as string) : key !== reducers!.ownKey;
  const pick = (state: unknown): Slices =>
    new Map(
      (listed ?? (keysOf(state as AnyMap).filter(isListed) as string[]))
        .map((key) => [key, read(state, key)] as const)
        .filter(([, value]) => value !== ABSENT),
    );
  const initialFor = (state: unknown): unknown => join(pick(initialStateOf(adapter, state)));

  let initial = initialFor(getState());
  /** Saved slices that the app does not list. They stay in the file. */
  let unlisted: Parked[] = [];
  let loadedRemoved: readonly KeyPath[] = [];
  const lazy =
    reducers &&
    followLazyReducers({
      reducers,
      isListed,
      state: getState(),
      addDefaults: ([keys, value], state) =>
        withDefaults(valueAt((initial = initialFor(state)), keys), value, loadedRemoved, keys),
    });

  /** Whether a dropped value could be that of a reducer which is not there yet. A row could not. */
  function canPark(keys: Keys, loaded: unknown): boolean {
    const [parent, grandparent] = [-1, -2].map((end) => valueAt(loaded, keys.slice(0, end)));
    const isGroup =
      isMap(parent) && kindOf(parent) !== 'Record' && isMap(valueAt(initial, keys.slice(0, -1)));
    return (
      isGroup && entriesOtherThanRows(parent, grandparent).some(([key]) => key === keys.at(-1))
    );
  }

  function prepare({ state: loaded, removed }: Document): Restoration {
    if (!isMap(loaded)) {
      throw new Error(
        `its state, or what migrate made of it, is ${describe(loaded)}, which has no slices`,
      );
    }
    const own = pick(loaded);
    const filled = withDefaults(initial, join(rejoin(split(initial), own)), removed);
    const keys = [...new Set([...split(initial).keys(), ...split(filled).keys()])];
    const slicesOf = (state: unknown): Parked[] => keys.map((key) => [[key], read(state, key)]);
    const offered = withValuesAt(getState(), slicesOf(filled));
    const kept = reducers ? inReducer(() => reducers.probe(offered)) : offered;

    const dropped = findDropped(join(own), kept);
    const parked = dropped
      .filter(
        (path) => valueAt(kept, path) === ABSENT && (path.length === 1 || canPark(path, loaded)),
      )
      .map((path): Parked => [path as KeyPath, valueAt(loaded, path)]);
    const parkedPaths = new Set<Keys>(parked.map(([path]) => path));

    const slices = slicesOf(
      withValuesAt(
        filled,
        parked.map(([path]) => [path, ABSENT]),
      ),
    );

    function commit(edit: Edit): void {
      unlisted = (keysOf(loaded as AnyMap) as string[])
        .filter((key) => !isListed(key) && read(loaded, key) !== undefined)
        .map((key) => [[key], read(loaded, key)]);
      loadedRemoved = removed;
      lazy?.start(filled, initial, parked);
      inReducer(() => adapter.restore(edit));
      lazy?.follow(getState());
    }
    return {
      dropped: dropped.filter((path) => path.length > 1 || !parkedPaths.has(path)),
      isAllParked: parked.length === dropped.length,
      edit: (state) => withValuesAt(state, slices),
      commit,
    };
  }

  function currentDocument(): Document {
    const own = pick(getState());
    for (const key of own.keys()) {
      if (typeof key === 'string' && key !== WHOLE) continue;
      throw new CommError('SAVE_FAILED', `a slice cannot have the key ${describe(key)}`);
    }
    initial = initialFor(getState());
    const absent = [...(lazy?.parked() ?? []), ...unlisted];
    const state = withValuesAt(join(own), absent);
    // Without a slice's reducer there is no initial value to compare with, so the removed keys that
    // were loaded for that slice are kept.
    const unknown = loadedRemoved.filter(
      (path) =>
        path.length > 0 &&
        (read(initial, path[0]) === ABSENT ||
          absent.some(([keys]) => startsWith(path, keys) && valueAt(initial, keys) === ABSENT)),
    );
    return { state, removed: [...findRemoved(initial, state), ...unknown] };
  }

  return {
    hasSlices: true,
    at: [],
    isListed,
    getState,
    initial: () => initial,
    prepare,
    inheritParked() {
      const inherited = (parkedAtStop.get(adapter) ?? []).filter(([[slice]]) => isListed(slice));
      lazy?.start(
        getState(),
        initial,
        inherited.filter(([keys]) => valueAt(getState(), keys) === ABSENT),
      );
    },
    follow: () => lazy?.follow(getState()),
    currentDocument,
    forget() {
      [unlisted, loadedRemoved] = [[], []];
      lazy?.forget();
    },
    close() {
      const ofOtherFiles = (parkedAtStop.get(adapter) ?? []).filter(
        ([[slice]]) => !isListed(slice),
      );
      parkedAtStop.set(adapter, [...ofOtherFiles, ...(lazy?.parked() ?? [])]);
      lazy?.close();
    },
  };
}
