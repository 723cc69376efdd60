/** Purges a file that could not be loaded, such as one that a newer release of the app wrote. */
import type { ErrorHandler } from '../errors.js';
import type { Lock } from './disk/lock.js';
import { createCopies } from './disk/safety-copies.js';
import type { Task } from './disk/sync-or-async-task.js';
import { describeFile, openSavedFiles, removeLeftovers } from './disk/write-order.js';
import { PURGED } from './format/document.js';
import { createStorage } from './journal-or-snapshot.js';
import { trackUnserializableSlices } from './unserializable-slices.js';

export interface PurgeSpec {
  path: string;
  version: number;
  hasSlices: boolean;
  isPlain: boolean;
  lock: Lock;
  report: ErrorHandler;
}

/** @throws if another process has the file, or if the file cannot be replaced. */
export function* purgeUnloaded(spec: PurgeSpec): Task {
  const { path, version, hasSlices, isPlain, lock, report } = spec;
  yield* lock.acquire();
  try {
    yield* removeLeftovers(path);
    const snapshot = yield* describeFile(path);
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
      isPlain,
      hasJournal: false,
    });
    yield* storage.writeSnapshot(PURGED, { isAutomatic: false });
    yield* files.removeEmptyJournal();
    yield* copies.removeAll();
  } finally {
    lock.release();
  }
}
