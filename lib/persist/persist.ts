import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { findApp } from '../electron/find-app.js';
import { CommError, notify, type ErrorHandler } from '../errors.js';
import { SAVABLE, type Savable } from '../store/attaching/savable.js';
import { expect, expectOptions, FUNCTION, TEXT, TEXTS } from '../values/expect.js';
import { isMap } from '../values/maps.js';
import { release } from './claim.js';
import { isVersion, WHOLE } from './format.js';
import { openFiles } from './open-files.js';
import { select } from './selection.js';
import { startSaving } from './start.js';

type SliceName<State> = unknown extends State
  ? string
  : State extends { get(key: never): unknown }
    ? string
    : Extract<keyof State, string>;

export interface PersistOptions<State = unknown> {
  /** A relative path lies in `userData`; in plain Node, in the working directory. */
  file: string;
  /** The top-level keys to save. Default: all of the app's. */
  slices?: readonly SliceName<State>[];
  /** The version of the app's state. Default: 1. */
  version?: number;
  /** Upgrades what a file of an older `version` holds. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the app knows its old shapes
  migrate?(state: any, fromVersion: number): unknown;
  /** Default: the store's. */
  onError?: ErrorHandler;
}

export interface Saved {
  /** Resolves when all earlier changes are safely on disk, and rejects if they cannot be. */
  flush(): Promise<void>;
  /** Flushes, and lets go of the store and the file. Both are done when this returns. */
  stop(): Promise<void>;
}

interface Store<State> {
  getState(): State;
  subscribe(listener: () => void): () => void;
}

/**
 * Keeps a store's state in a file. It takes main's Redux store, a state machine or a shared store,
 * which holds what was saved when this returns.
 *
 * @throws CommError if an argument is wrong. Trouble with the file goes to `onError`.
 */
export function persist<State>(
  store: Store<State>,
  options: PersistOptions<NoInfer<State>>,
): Saved {
  const savable = checkArguments(store, options as PersistOptions);
  const path = pathOf(options.file);
  if (openFiles().has(path)) {
    throw new CommError('FILE_IN_USE', `this process saves ${path} already; stop() that first`);
  }
  let isExiting = false;
  // A store hears of an error a moment later, which an exit does not leave.
  const report: ErrorHandler = (error) =>
    options.onError || isExiting ? notify(options.onError, error) : savable.report(error);

  const selection = select(store.getState, savable, options.slices as string[] | undefined);
  const { version = 1, migrate } = options;
  const saver = startSaving({ path, version, migrate, selection, report });
  const unsubscribe = store.subscribe(() => {
    selection.follow();
    if (isExiting) void flushNow();
    else saver.schedule();
  });

  function flushNow(): Promise<void> {
    const outcome = new Promise<void>((done) => done(saver.flushNow()));
    outcome.catch(() => {});
    return outcome;
  }

  function onExit(): void {
    isExiting = true;
    void flushNow();
    release(path);
  }

  let stopped: Promise<void> | undefined;
  function stop(): Promise<void> {
    const outcome = flushNow();
    saver.close();
    selection.close();
    unsubscribe();
    openFiles().delete(path);
    release(path);
    return outcome;
  }

  openFiles().set(path, onExit);
  return { flush: () => stopped ?? saver.flush(), stop: () => (stopped ??= stop()) };
}

function checkArguments(store: Store<unknown>, options: PersistOptions): Savable {
  const savable = (store as { [SAVABLE]?: Savable } | undefined)?.[SAVABLE];
  expect(store, 'persist: store', [
    'a store with ElectronReduxCommEnhancer, a state machine or a shared store',
    () => !!savable,
  ]);
  if (!savable!.isMain) {
    throw new CommError('WRONG_PROCESS', 'persist: only main saves state; sync it there');
  }
  expectOptions(options, 'persist', {
    file: TEXT,
    slices: TEXTS,
    version: ['a whole number', isVersion],
    migrate: FUNCTION,
    onError: FUNCTION,
  });
  expect(options.file, 'persist.file', TEXT, 'INVALID_OPTION');
  const isSlice = (key: string): boolean => key !== WHOLE && key !== savable!.slices?.ownKey;
  const fits = (keys: unknown): boolean =>
    !keys ||
    (isMap(store.getState()) && (keys as string[]).length > 0 && (keys as string[]).every(isSlice));
  expect(options.slices, 'persist.slices', ["keys of the app's state", fits], 'INVALID_OPTION');
  return savable!;
}

/** With links followed, so that one file has one name, and a link is not replaced. */
function pathOf(file: string): string {
  const real = (path: string): string =>
    existsSync(path) || path === dirname(path)
      ? realpathSync(path)
      : join(real(dirname(path)), basename(path));
  const path = isAbsolute(file)
    ? resolve(file)
    : resolve(findApp()?.getPath('userData') ?? '', file);
  try {
    return real(path);
  } catch {
    return path;
  }
}
