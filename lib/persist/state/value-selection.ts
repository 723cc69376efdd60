/** Saves one value: that at the path of the `at` option, or the whole state of a store without slices. */
import type { PersistAdapter } from '../../store/enhancer/persist-adapter.js';
import { valueAt } from '../../values/children.js';
import { ABSENT, kindOf } from '../../values/container-kinds.js';
import { describe, formatPath } from '../../values/error-text.js';
import { isMap, read, resolveKey, withEntry } from '../../values/maps.js';
import { join, split, type Document } from '../format/document.js';
import { findRemoved, withDefaults } from './defaults.js';
import { findDropped } from './find-dropped-data.js';
import { initialStateOf, withInjected } from './initial-state.js';
import type { Keys } from './paths.js';
import { inReducer, rejoin, type Restoration, type Selection } from './selection.js';

/** Sets a value, and creates the objects that are missing on the way to it. */
function withValue(state: unknown, at: Keys, value: unknown, depth = 0): unknown {
  if (depth === at.length) return value;
  const parent = state === ABSENT || state === undefined || state === null ? {} : state;
  if (!isMap(parent)) {
    const where = formatPath(at.slice(0, depth)) || 'the state';
    throw new Error(`"at" leads through objects and Maps, but ${where} is ${describe(parent)}`);
  }
  const hasTextKeys = ['object', 'Record'].includes(kindOf(parent));
  const key = hasTextKeys ? String(at[depth]) : resolveKey(parent, at[depth]);
  return withEntry(parent, key, withValue(read(parent, key), at, value, depth + 1));
}

export function selectValue(getRoot: () => unknown, adapter: PersistAdapter, at: Keys): Selection {
  /** An app may close a document by deleting its key, or by setting that key to `null`. */
  function valueIn(root: unknown): unknown {
    const value = valueAt(root, at);
    return at.length > 0 ? (value ?? ABSENT) : value;
  }
  const getState = (): unknown => valueIn(getRoot());
  const atFirstPersist = initialStateOf(adapter, getRoot());
  // A document may be in the store by its first `persist`. It must not become the defaults of the next.
  const initial = valueIn(
    at.length > 0 ? withInjected(adapter, adapter.stateAtCreation, getRoot()) : atFirstPersist,
  );
  /** The value's last edits may not be saved yet when it leaves the store. */
  let last = getState();

  function follow(): void {
    const value = getState();
    if (value !== ABSENT) last = value;
  }

  function prepare({ state: loaded, removed }: Document): Restoration {
    const value = withDefaults(initial, join(rejoin(split(initial), split(loaded))), removed);
    // An edit of the file must not open a document again that the app has closed.
    const isClosed = last !== ABSENT && getState() === ABSENT;
    const edit = (root: unknown): unknown => (isClosed ? root : withValue(root, at, value));
    const offered = withValue(getRoot(), at, value);
    const kept = valueIn(
      adapter.slices ? inReducer(() => adapter.slices!.probe(offered)) : offered,
    );
    if (kept === ABSENT && valueIn(offered) !== ABSENT)
      throw new Error(`the store has no reducer that keeps a value at "${formatPath(at)}"`);
    return {
      dropped: kept === ABSENT ? [] : findDropped(loaded, kept),
      isAllParked: false,
      edit,
      commit(given) {
        if (isClosed) last = value;
        else adapter.restore(given);
      },
    };
  }

  return {
    hasSlices: false,
    at,
    isListed: () => true,
    getState,
    initial: () => initial,
    prepare,
    inheritParked() {},
    follow,
    currentDocument() {
      follow();
      return { state: last, removed: findRemoved(initial, last) };
    },
    forget: () => void (last = getState()),
    close() {},
  };
}
