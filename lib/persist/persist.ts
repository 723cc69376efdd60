/**
 * Saves a store's state to disk. The disk holds a snapshot, which is a JSON file, and a journal of
 * the changes since that snapshot. Compaction writes a new snapshot, which empties the journal.
 *
 * - `options.ts` and `check-paths.ts` check the options.
 * - `open.ts` locks the file, reads it with `load.ts`, and fills the store with `restore.ts`.
 * - `save-scheduler.ts` decides when to save, and `journal-or-snapshot.ts` decides whether to
 *   append to the journal or to write a snapshot. `unserializable-slices.ts` reports what cannot be
 *   saved.
 * - `shutdown.ts` detects that the process is ending, and `final-saves.ts` then saves
 *   synchronously.
 * - `secret-key.ts` provides the key for `secrets`, through `keyring.ts`.
 *   `plaintext-copies.ts` finds unencrypted copies.
 *   `misspelt-secrets.ts` stops a save that a wrong path would leave unencrypted.
 * - `watch.ts` takes in the edits of other programs, and `warn-of-mutations.ts` is for development.
 * - `purge-unloaded.ts` purges a file that could not be loaded.
 * - `state/` converts between the store's state and the document that is saved: slice selection,
 *   defaults, migration, `schema`, `omit` and `secrets`.
 * - `format/` converts between that document and the text of the files.
 * - `disk/` writes the text, in an order that is safe against a crash at any point.
 */
import {
  CommError,
  notify,
  toPayload,
  type CommErrorPayload,
  type ErrorHandler,
} from '../errors.js';
import { inMicrotask } from '../link/timers.js';
import { isPlainObject } from '../values/container-kinds.js';
import { resolvePath } from './disk/resolve-path.js';
import { createFinalSaves } from './final-saves.js';
import { openFile } from './open.js';
import { checkArguments, type AnyOptions, type PersistOptions } from './options.js';
import type { StatePath } from '../values/path-types.js';
import { watchShutdown } from './shutdown.js';
import { selectSlices } from './state/slice-selection.js';
import { selectValue } from './state/value-selection.js';
import { createSavedMutationCheck } from './warn-of-mutations.js';

/** Controls the saving of one file. `persist` returns it. */
export interface Saved {
  /**
   * Saves now. Resolves when a restart would give the store's state, and rejects if that state
   * cannot be saved.
   *
   * @example
   * ```ts
   * import type { Saved } from 'electron-redux-comm/persist';
   *
   * declare const saved: Saved;
   *
   * await saved.flush({ compact: false }); // The changes so far would now survive a crash.
   * ```
   */
  flush(
    options:
      | {
          /**
           * With `false`, the changes may be only in the journal beside the JSON file, which is far
           * quicker for a large state. Default: `true`.
           */
          compact?: boolean;
        }
      | undefined,
  ): Promise<void>;
  /**
   * Saves now. Resolves when the JSON file alone holds the store's state, and rejects if that state
   * cannot be saved.
   *
   * @example
   * ```ts
   * import { copyFile } from 'node:fs/promises';
   * import type { Saved } from 'electron-redux-comm/persist';
   *
   * export async function backUp(saved: Saved, statePath: string) {
   *   await saved.flush();
   *   await copyFile(statePath, `${statePath}.copy`);
   * }
   * ```
   */
  flush(): Promise<void>;
  /**
   * Flushes, unsubscribes from the store and unlocks the file. All of that is done synchronously.
   */
  stop(): Promise<void>;
  /**
   * Removes all saved data: from the file, its journal and every copy of it. The store is
   * unchanged, and is saved afresh at its next change or `flush`, so clear the store first.
   *
   * @example
   * ```ts
   * import type { Saved } from 'electron-redux-comm/persist';
   * import type { Store } from 'redux';
   *
   * export async function logOut(store: Store, saved: Saved) {
   *   store.dispatch({ type: 'auth/loggedOut' });
   *   await saved.purge();
   * }
   * ```
   */
  purge(): Promise<void>;
}

interface Store<State> {
  /** Returns the state to save. */
  getState(): State;
  /** Calls `listener` after each change. Returns a function that unsubscribes. */
  subscribe(listener: () => void): () => void;
}

/**
 * Keeps a store's state in a file, so that the app starts where the user left off. When `persist`
 * returns, the store holds what was saved. It saves again soon after each change, and when the app
 * quits. Call it in main, before opening windows.
 *
 * @param store - Main's connected Redux store, a state machine or a shared store.
 * @throws CommError if an argument is wrong. Trouble with the file goes to `onError`.
 *
 * @example
 * ```ts
 * import { persist } from 'electron-redux-comm/persist';
 * import { configureCommStore } from 'electron-redux-comm/toolkit';
 * import type { Reducer } from 'redux';
 *
 * declare const jobs: Reducer<{ done: string[]; busy: boolean }>;
 *
 * const store = configureCommStore({ reducer: { jobs } });
 * persist(store, { file: 'state.json', omit: ['jobs.busy'] });
 * ```
 */
export function persist<
  State,
  const Omitted extends readonly StatePath[] = readonly StatePath[],
  const Secret extends readonly StatePath[] = readonly StatePath[],
  const At extends StatePath = never,
>(store: Store<State>, options: PersistOptions<NoInfer<State>, Omitted, Secret, At>): Saved {
  const settings = checkArguments(store, options as unknown as AnyOptions);
  const resolved = resolvePath(options.file);
  const { path } = resolved;
  const { openFiles, watchWindows } = watchShutdown();
  if (openFiles.has(path)) {
    throw new CommError('FILE_IN_USE', `this process saves ${path} already; stop() that first`);
  }

  // A store receives an error asynchronously, which is too late once the process is ending.
  let isEnding = false;
  const errors = createErrorQueue((error) =>
    options.onError || isEnding ? notify(options.onError, error) : settings.adapter.report(error),
  );
  const getState = (): State => store.getState();
  const { adapter, at, slices } = settings;
  const selection =
    !at && (slices || adapter.slices)
      ? selectSlices(getState, adapter, slices)
      : selectValue(getState, adapter, at ?? []);
  const file = openFile({ ...settings, ...resolved, getState, selection, report: errors.add });

  /**
   * Runs a synchronous save, and returns its outcome as a promise. Ignoring the promise causes no
   * unhandled rejection.
   */
  function runSynchronously(save: () => void): Promise<void> {
    const outcome = new Promise<void>((resolve) => resolve(save()))
      // On Windows a deleted file stays in its folder for as long as it is open.
      .finally(file.whenFilesClosed);
    outcome.catch(() => {});
    errors.deliver();
    return outcome;
  }

  let stopped: Promise<void> | undefined;
  const finalSaves = createFinalSaves(file, errors.deliver);
  const checkMutations = createSavedMutationCheck(selection, settings.omit, () => !stopped);
  checkMutations?.();
  const unsubscribe = store.subscribe(() => {
    selection.follow();
    checkMutations?.();
    watchWindows();
    if (!finalSaves.saveChange()) file.schedule();
  });

  function stop(): void {
    try {
      file.flushNow({ compact: true, isLast: true });
    } finally {
      finalSaves.close();
      file.close();
      file.unlock();
      selection.close();
      unsubscribe();
      openFiles.delete(path);
    }
  }

  function purge(): void {
    if (stopped)
      throw new CommError('INVALID_ARGUMENT', `purge: ${path} cannot be purged after stop()`);
    try {
      file.purge();
    } catch (thrown) {
      const { code, message } = toPayload(thrown, 'SAVE_FAILED', `${path} was not purged: `);
      throw new CommError(code, message, { cause: thrown });
    }
  }

  openFiles.set(path, () => {
    isEnding = true;
    finalSaves.begin();
  });
  watchWindows();
  errors.deliver();
  return {
    flush(given?: unknown) {
      // Programs pass `flush` as a callback, so it may get any argument, such as an event.
      const compact = !isPlainObject(given) || given.compact !== false;
      const outcome = stopped ?? file.flush({ compact });
      outcome.catch(() => {});
      return outcome;
    },
    stop: () => (stopped ??= runSynchronously(stop)),
    purge: () => runSynchronously(purge),
  };
}

/** The app's `onError` may dispatch, stop or quit. So it is not called in the middle of a save. */
function createErrorQueue(onError: ErrorHandler): { add: ErrorHandler; deliver(): void } {
  const queue: CommErrorPayload[] = [];
  function deliver(): void {
    while (queue.length > 0) onError(queue.shift()!);
  }
  return {
    add(error) {
      queue.push(error);
      inMicrotask(deliver);
    },
    deliver,
  };
}
