/** Which part of a store is saved, and how a loaded state goes back into the store. */
import { CommError, messageOf } from '../../errors.js';
import { diff } from '../../patch/diff.js';
import type { PersistAdapter } from '../../store/enhancer/persist-adapter.js';
import { valueAt } from '../../values/children.js';
import { describe } from '../../values/error-text.js';
import { ABSENT, isObject, kindOf } from '../../values/container-kinds.js';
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
import { entriesOtherThanRows } from '../../patch/detect-tables.js';

export interface Selection {
  /** Whether the saved state is a set of slices, rather than any value that the store may hold. */
  hasSlices: boolean;
  isListed(key: string): boolean;
  /** The initial values of the part that is saved. */
  initial(): unknown;
  /** Adds the defaults, and finds out what the store would drop. Nothing changes until `commit`. */
  prepare(loaded: Document): Restoration;
  /** With nothing to load, as at a "save as": takes over what was parked in the store's last file. */
  inheritParked(): void;
  /** Call it after each change of the store. */
  follow(): void;
  /** What is to be saved now. */
  currentDocument(): Document;
  /** Forgets the saved slices that are not in the store. */
  forget(): void;
  close(): void;
}

export interface Restoration {
  /** The paths of the loaded data that the store drops. A slice with no reducer is not among them. */
  dropped: Keys[];
  /**
   * Whether all the dropped data is parked: it stays in the file, and returns to the store if its
   * reducer is injected. See `lazy-reducers.ts`.
   */
  isAllParked: boolean;
  /** Puts the state into the store. */
  commit(): void;
}

const parkedAtStop = new WeakMap<PersistAdapter, Parked[]>();

export function select(
  getState: () => unknown,
  adapter: PersistAdapter,
  listed: readonly string[] | undefined,
): Selection {
  if (listed || adapter.slices) return selectSlices(getState, adapter, listed);
  const initial = initialStateOf(adapter, getState());
  return {
    hasSlices: false,
    isListed: () => true,
    initial: () => initial,
    prepare({ state: loaded, removed }) {
      const state = withDefaults(initial, join(rejoin(split(initial), split(loaded))), removed);
      const commit = (): void => adapter.restore(() => state);
      return { dropped: findDropped(loaded, state), isAllParked: false, commit };
    },
    inheritParked() {},
    follow() {},
    currentDocument: () => ({ state: getState(), removed: findRemoved(initial, getState()) }),
    forget() {},
    close() {},
  };
}

/**
 * Slices are saved separately, which loses shared identity. If two slices are the same object in
 * the initial state, as in an undo history at the root, and are still equal, they become the same
 * object again.
 */
function rejoin(initial: Slices, saved: Slices): Slices {
  const joined = new Map(saved);
  const firstKeys = new Map<unknown, string>();
  for (const [key, value] of initial) {
    if (!isObject(value) || !saved.has(key)) continue;
    const twin = firstKeys.get(value);
    if (twin === undefined) firstKeys.set(value, key);
    else if (!diff(saved.get(twin), saved.get(key))) joined.set(key, saved.get(twin));
  }
  return joined;
}

function selectSlices(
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

    function commit(): void {
      unlisted = (keysOf(loaded as AnyMap) as string[])
        .filter((key) => !isListed(key) && read(loaded, key) !== undefined)
        .map((key) => [[key], read(loaded, key)]);
      loadedRemoved = removed;
      lazy?.start(filled, initial, parked);
      const slices = slicesOf(
        withValuesAt(
          filled,
          parked.map(([path]) => [path, ABSENT]),
        ),
      );
      inReducer(() => adapter.restore((state) => withValuesAt(state, slices)));
      lazy?.follow(getState());
    }
    return {
      dropped: dropped.filter((path) => path.length > 1 || !parkedPaths.has(path)),
      isAllParked: parked.length === dropped.length,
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
    isListed,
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

function inReducer<Result>(run: () => Result): Result {
  try {
    return run();
  } catch (thrown) {
    const message = `a reducer or listener threw on its state: ${messageOf(thrown)}`;
    throw new Error(message, { cause: thrown });
  }
}
