/**
 * The `watch` option. Each save first looks for an edit by another program, and takes it into the store.
 * So watching a file only has to start a save. The app's own writes are known by their hash.
 */
import { unwatchFile, watchFile } from 'node:fs';
import { CommError, messageOf, type ErrorHandler } from '../errors.js';
import { resolvePath, type ResolvedPath } from './disk/resolve-path.js';
import type { Copies } from './disk/safety-copies.js';
import type { Task } from './disk/sync-or-async-task.js';
import { FileEdited, type SavedFiles } from './disk/write-order.js';
import type { SaveMode } from './save-scheduler.js';

/**
 * The file is polled. Unlike the events of `fs.watch`, that also works on a network drive, after a save
 * by rename, and after the folder was deleted. Node polls outside the main thread.
 */
const POLL_MS = 200;

/** An editor that saves may first empty or remove the file. It gets this long to finish. */
const SETTLE_MS = 200;

/** A save gives up if the file is edited again this often, and is tried again later. */
const MAX_EDITS_PER_SAVE = 20;

/** Returns the function that ends the watching. */
export function watchPath(
  { path, given }: ResolvedPath,
  onChange: () => void,
  report: ErrorHandler,
): () => void {
  let isReported = false;
  function listener(): void {
    onChange();
    if (isReported || resolvePath(given).path === path) return;
    isReported = true;
    const message = `${given} is no longer a link to ${path}, which the app goes on using until it restarts`;
    report({ code: 'FILE_IN_USE', message });
  }
  const paths = new Set([path, given]);
  for (const each of paths) watchFile(each, { interval: POLL_MS, persistent: false }, listener);
  return () => paths.forEach((each) => unwatchFile(each, listener));
}

export interface EditsSpec {
  path: string;
  files: SavedFiles;
  copies: Copies;
  /** Returns the function that changes the store. Throws if the bytes cannot be loaded. */
  prepare(bytes: Buffer): () => void;
  report: ErrorHandler;
}

/** Returns the scheduler's `afterEdits`. */
export function followEdits({
  path,
  files,
  copies,
  prepare,
  report,
}: EditsSpec): (write: () => Task, mode: SaveMode) => Task {
  /** The last edit that could not be loaded. */
  let unusable: FileEdited | undefined;

  const isSeen = ({ bytes }: FileEdited): boolean =>
    !!unusable &&
    (bytes && unusable.bytes ? bytes.equals(unusable.bytes) : bytes === unusable.bytes);

  function* takeIn(edit: FileEdited, mode: SaveMode): Task {
    let commit: (() => void) | undefined;
    let problem: unknown;
    try {
      commit = edit.bytes && prepare(edit.bytes);
    } catch (thrown) {
      problem = thrown;
    }
    if (!commit) return yield* handleUnusable(edit, problem, mode);

    unusable = undefined;
    edit.accept(true);
    try {
      commit();
    } catch (thrown) {
      yield* replace(edit, thrown);
    }
    // A listener of the store may have stopped the saving, which cancels this task here.
    yield 0;
    if (copies.hasPending()) yield* files.writeCopies();
  }

  function* handleUnusable(
    edit: FileEdited,
    problem: unknown,
    { isBlocking, isLast }: SaveMode,
  ): Task {
    if (!isBlocking && !isSeen(edit)) {
      unusable = edit;
      return void (yield SETTLE_MS);
    }
    if (edit.bytes && !isLast) {
      const message = `${path} is left as it is until it can be loaded again: ${messageOf(problem)}`;
      throw new CommError('FILE_DAMAGED', message);
    }
    unusable = undefined;
    yield* replace(edit, problem);
  }

  function* replace({ bytes, accept }: FileEdited, problem: unknown): Task {
    const name = bytes && (yield* copies.add(bytes, 'damaged'));
    accept(false);
    if (!name) return;
    const message = `${path} cannot be loaded: ${messageOf(problem)}. The app's state replaces it, and it is kept as ${name}`;
    report({ code: 'FILE_DAMAGED', message });
  }

  return function* (write, mode) {
    for (let edits = 0; ; edits++) {
      try {
        yield* files.checkSnapshot({ alwaysRead: false });
        return yield* write();
      } catch (thrown) {
        if (!(thrown instanceof FileEdited) || edits === MAX_EDITS_PER_SAVE) throw thrown;
        yield* takeIn(thrown, mode);
      }
    }
  };
}
