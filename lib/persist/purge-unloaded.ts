/** Purges a file that could not be loaded, such as one that a newer release of the app wrote. */
import type { ErrorHandler } from '../errors.js';
import { hashOf, readFile } from './disk/file-operations.js';
import type { Lock } from './disk/lock.js';
import { createCopies } from './disk/safety-copies.js';
import type { Task } from './disk/sync-or-async-task.js';
import { openSavedFiles, removeLeftovers } from './disk/write-order.js';
import { PURGED } from './format/document.js';
import { createStorage } from './journal-or-snapshot.js';
import { trackUnserializableSlices } from './unserializable-slices.js';

export interface PurgeSpec {
  path: string;
  version: number;
  hasSlices: boolean;
  lock: Lock;
  report: ErrorHandler;
}

/** @throws if another process has the file, or if the file cannot be replaced. */
export function* purgeUnloaded({ path, version, hasSlices, lock, report }: PurgeSpec): Task {
  yield* lock.acquire();
  try {
    yield* removeLeftovers(path);
    const bytes = yield* readFile(path);
    const snapshot = bytes && { hash: yield* hashOf([bytes]), size: bytes.length };
    const found = { snapshot, isUsable: false, isBackupCurrent: false, hasRecords: true };
    const copies = createCopies(path);
    const files = openSavedFiles({ path, found, lock, copies, report, hadFolder: true });
    const storage = createStorage({
      files,
      unserializable: trackUnserializableSlices(path, report),
      version,
      loaded: undefined,
      unlisted: new Map(),
      hasSlices,
    });
    yield* storage.writeSnapshot(PURGED, { isAutomatic: false });
    yield* files.removeEmptyJournal();
    yield* copies.removeAll();
  } finally {
    lock.release();
  }
}
