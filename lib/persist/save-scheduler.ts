/** Decides when to save, runs one save at a time, and tells each caller how its save went. */
import { CommError, toPayload, type ErrorHandler } from '../errors.js';
import { startTimer } from '../link/timers.js';
import { ABSENT } from '../values/container-kinds.js';
import type { SavedFiles } from './disk/write-order.js';
import { runInBackground, runNow, type Task } from './disk/sync-or-async-task.js';
import type { UnserializableSlices } from './unserializable-slices.js';
import type { Document } from './format/document.js';
import type { Storage } from './journal-or-snapshot.js';

export interface SaveOptions {
  /** Whether the snapshot alone must hold the state. Otherwise a record in the journal will do. */
  compact: boolean;
  /** No later save will follow, so a watched file that is damaged cannot be left for its user to correct. */
  isLast?: boolean;
}

export interface SaveMode extends Pick<SaveOptions, 'isLast'> {
  isBlocking: boolean;
}

export interface SaveScheduler {
  /** Schedules a save within `DELAY_MS`. The delay grows after each failure. */
  schedule(): void;
  /** Rejects unless all earlier changes are on disk. The reason has then been reported. */
  flush(options: SaveOptions): Promise<void>;
  /** The same, but synchronous. It takes the place of a save that is under way. */
  flushNow(options: SaveOptions): void;
  /** Resolves when the saves that `flushNow` has cancelled have closed their files. */
  whenFilesClosed(): Promise<unknown>;
  close(): void;
}

export interface SaveSchedulerSpec {
  path: string;
  files: SavedFiles;
  storage: Storage;
  unserializable: UnserializableSlices;
  /** What is to be saved now. */
  currentDocument(): Document;
  /** For a watched file: runs `write` once the file's edits are in the store. */
  afterEdits?(write: () => Task, mode: SaveMode): Task;
  report: ErrorHandler;
}

interface Request extends SaveOptions {
  settle(error: CommError | undefined): void;
}

const DELAY_MS = 500;
const MAX_RETRY_DELAY_MS = 8000;

export function createSaveScheduler({
  path,
  files,
  storage,
  unserializable,
  currentDocument,
  afterEdits = (write) => write(),
  report,
}: SaveSchedulerSpec): SaveScheduler {
  /** The requests that are not settled yet, oldest first. */
  let requests: Request[] = [];
  /** Failures in a row. Only the first is reported. */
  let failures = 0;
  let lastFailure: string | undefined;
  let cancelTimer: (() => void) | undefined;
  let cancelTask: (() => Promise<void>) | undefined;
  let cancelled: Promise<unknown> = Promise.resolve();
  /** A save was cancelled, and the files have not been cleaned up after it yet. */
  let needsRecovery = false;
  let isClosed = false;

  function schedule(): void {
    if (isClosed) return;
    cancelTimer ??= startTimer(Math.min(DELAY_MS * 2 ** failures, MAX_RETRY_DELAY_MS), () => {
      cancelTimer = undefined;
      enqueue({ compact: false, settle() {} });
    });
  }

  function enqueue(request: Request): void {
    requests.push(request);
    cancelTask ??= runInBackground(saveUntilIdle());
  }

  function* saveUntilIdle(): Task {
    while (requests.length > 0) yield* save({ isBlocking: false });
    cancelTask = undefined;
  }

  /** Saves the store's current state, and settles the requests that were made before now. */
  function* save(mode: SaveMode): Task {
    const served = [...requests];
    try {
      if (needsRecovery) yield* files.recoverFromCancel();
      needsRecovery = false;
      yield* afterEdits(() => write(served, mode), mode);
      failures = 0;
      succeed(served);
    } catch (thrown) {
      const isDamaged = thrown instanceof CommError && thrown.code === 'FILE_DAMAGED';
      const error = toPayload(thrown, 'SAVE_FAILED', isDamaged ? '' : `${path} was not saved: `);
      // Each further mistake in a watched file is news to its user.
      const isNewDamage = isDamaged && error.message !== lastFailure;
      if (failures++ === 0 || isNewDamage) report(error);
      lastFailure = error.message;
      schedule();
      settle(served, new CommError(error.code, error.message, { cause: thrown }));
    }
  }

  function* write(served: Request[], { isBlocking }: SaveMode): Task {
    const compact = served.some((request) => request.compact);
    const document = currentDocument();
    if (document.state === ABSENT) return;
    const isAppended = yield* storage.append(document);
    if (isAppended) succeed(served.filter((request) => !request.compact));
    if (!isAppended || compact || (!isBlocking && storage.isJournalFull())) {
      const options = {
        isAutomatic: !compact,
        between: isBlocking ? undefined : appendMeanwhile(),
      };
      yield* storage.writeSnapshot(isAppended ? undefined : document, options);
    }
    if (compact && isBlocking) yield* files.removeEmptyJournal();
  }

  /** Encoding a large snapshot takes a while, and new changes go to the journal in that time. */
  function appendMeanwhile(): () => Task {
    let canAppend = true;
    return function* () {
      const served = requests.filter((request) => !request.compact);
      if (served.length === 0 || !canAppend) return;
      canAppend = yield* storage.append(currentDocument());
      if (canAppend) succeed(served);
    };
  }

  function succeed(served: Request[]): void {
    unserializable.reportNew();
    settle(served, unserializable.asError());
  }

  function settle(served: Request[], error: CommError | undefined): void {
    const done = new Set(served);
    for (const request of requests) if (done.has(request)) request.settle(error);
    requests = requests.filter((request) => !done.has(request));
  }

  return {
    schedule,
    flush: ({ compact }) =>
      new Promise((resolve, reject) =>
        enqueue({ compact, settle: (error) => (error ? reject(error) : resolve()) }),
      ),
    flushNow({ compact, isLast }) {
      if (cancelTask) {
        cancelled = Promise.all([cancelled, cancelTask()]).then(() => {});
        cancelTask = undefined;
        needsRecovery = true;
      }
      let failure: CommError | undefined;
      requests.push({ compact, settle: (error) => void (failure = error) });
      runNow(save({ isBlocking: true, isLast }));
      if (failure) throw failure;
    },
    whenFilesClosed: () => cancelled,
    close() {
      isClosed = true;
      cancelTimer?.();
    },
  };
}
