/**
 * Which part of a store is saved, and how a loaded state goes back into the store. That part is either
 * some slices (`slice-selection.ts`), or one value (`value-selection.ts`).
 */
import { messageOf } from '../../errors.js';
import { diff } from '../../patch/diff.js';
import type { Edit } from '../../store/enhancer/persist-adapter.js';
import { isObject } from '../../values/container-kinds.js';
import type { Document, Slices } from '../format/document.js';
import type { Keys } from './paths.js';

export interface Selection {
  /** Whether the saved state is a set of slices, rather than any value that the store may hold. */
  hasSlices: boolean;
  /** Where the saved part lies in the store's state. The other paths here are relative to it. */
  at: Keys;
  isListed(key: string): boolean;
  /** The store's value at `at`. */
  getState(): unknown;
  /** The initial values of the part that is saved. */
  initial(): unknown;
  /** Adds the defaults, and finds out what the store would drop. Nothing changes until `commit`. */
  prepare(loaded: Document): Restoration;
  /** With nothing to load, as at a "save as": takes over what was parked in the store's last file. */
  inheritParked(): void;
  /** Call it after each change of the store. */
  follow(): void;
  /** What is to be saved now. Its state is `ABSENT` if there is nothing to save. */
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
  /** Puts what was loaded into a state of the whole store. */
  edit: Edit;
  /** Changes the store with `edit`, or with an edit that is derived from it. */
  commit(edit: Edit): void;
}

/**
 * Slices are saved separately, which loses shared identity. If two slices are the same object in
 * the initial state, as in an undo history at the root, and are still equal, they become the same
 * object again.
 */
export function rejoin(initial: Slices, saved: Slices): Slices {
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

export function inReducer<Result>(run: () => Result): Result {
  try {
    return run();
  } catch (thrown) {
    const message = `a reducer or listener threw on its state: ${messageOf(thrown)}`;
    throw new Error(message, { cause: thrown });
  }
}
