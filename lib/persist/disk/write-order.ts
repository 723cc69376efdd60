/**
 * The snapshot, its journal and its backup, as bytes on disk. This file decides the order of writes.
 *
 * The invariant: at any moment, the snapshot plus the journal that names its hash give a state that
 * the store once had, and that is no older than the last write which was reported as done.
 */
import type { Stats } from 'node:fs';
import { dirname } from 'node:path';
import type { ErrorHandler } from '../../errors.js';
import {
  extendJournal,
  startJournal,
  type JournalEnd,
  type JournalRecord,
} from '../format/journal.js';
import type { Copies } from './safety-copies.js';
import {
  attempt,
  checkReplaceable,
  createFile,
  discard,
  findBeside,
  finishCopy,
  hashOf,
  readFile,
  renameOver,
  replaceFile,
  sizeOfChunks,
  statFile,
  syncFolder,
  withTemporaryFile,
  writeAt,
} from './file-operations.js';
import type { Lock } from './lock.js';
import {
  backupOf,
  INCOMING,
  INCOMING_SUFFIX,
  journalOf,
  LEFTOVER,
  NEXT_JOURNAL,
  nextJournalOf,
  temporaryNameFor,
} from './file-names.js';
import type { Task } from './sync-or-async-task.js';

/** What loading has found on disk. */
export interface FoundFiles {
  /** `undefined` if there is no file. */
  snapshot: { hash: string; size: number } | undefined;
  /** Whether the snapshot can stay. It cannot if it is damaged, or of an older version. */
  isUsable: boolean;
  isBackupCurrent: boolean;
  /** Whether there is any journal that holds more than its first line. */
  hasRecords: boolean;
}

export interface SavedFiles {
  snapshotSize(): number;
  /** The work of replaying the journal, in bytes. */
  journalCost(): number;
  /**
   * Looks for an edit by somebody else, and keeps a copy of such a file.
   *
   * @throws FileEdited instead, if the file is watched. So does any method that would overwrite the edit.
   */
  checkSnapshot(options: { alwaysRead: boolean }): Task;
  /** Whether the files hold what was last loaded or written, and all of it is in the snapshot. */
  isCompact(): boolean;
  /** False after a crash, an edit or a failed write. Only a new snapshot can then be written. */
  canAppend(): boolean;
  append(record: JournalRecord): Task;
  /** `records` are those that were appended since the state in `chunks` was taken. */
  replaceSnapshot(chunks: Buffer[], records: JournalRecord[], backup: BackupKind): Task;
  updateBackup(): Task;
  writeCopies(): Task;
  /** Call it after a background task was cancelled, before anything else. */
  recoverFromCancel(): Task;
  removeEmptyJournal(): Task;
}

/** A `copy` of the new snapshot doubles the bytes written. The `previous` snapshot costs nothing. */
export type BackupKind = 'copy' | 'previous';

export interface SavedFilesSpec {
  path: string;
  found: FoundFiles;
  lock: Lock;
  copies: Copies;
  hadFolder: boolean;
  isWatched?: boolean;
  report: ErrorHandler;
}

/** Another program has changed a watched file. Nothing is written until `accept` is called. */
export class FileEdited extends Error {
  constructor(
    /** `undefined` if the file was deleted. */
    readonly bytes: Buffer | undefined,
    /** Unless the file `isUsable`, the next save replaces it. */
    readonly accept: (isUsable: boolean) => void,
  ) {
    super('another program keeps changing it');
  }
}

/** If these are unchanged then so are the contents, as far as a routine save needs to know. */
const describeStats = (stats: Stats): string => [stats.ino, stats.size, stats.ctimeMs].join();

export function* describeFile(path: string): Task<FoundFiles['snapshot']> {
  const bytes = yield* readFile(path);
  return bytes && { hash: yield* hashOf([bytes]), size: bytes.length };
}

export function* removeLeftovers(path: string): Task {
  for (const leftover of yield* findBeside(path, LEFTOVER)) yield* attempt('unlink', leftover);
  for (const incoming of yield* findBeside(path, INCOMING))
    yield* finishCopy(incoming.slice(0, -INCOMING_SUFFIX.length));
}

export function openSavedFiles(spec: SavedFilesSpec): SavedFiles {
  const { path, lock, copies, report } = spec;
  let { hadFolder } = spec;
  let { snapshot, hasRecords } = spec.found;
  /** Whether the files are as the last load or finished write left them. */
  let isAsExpected = spec.found.isUsable;
  let backupHash = spec.found.isBackupCurrent ? snapshot?.hash : undefined;
  let checkedStats: string | undefined;
  /** The hash of a snapshot whose rename was begun. If that turns up, it is not somebody's edit. */
  let renamedHash: string | undefined;
  /** `undefined` until this process has begun a journal for the snapshot. */
  let journalEnd: JournalEnd | undefined;
  /** Whether a cancelled task may still have the journal open. */
  let isJournalOpen = false;

  function* prepareToWrite(): Task {
    if (!(yield* lock.isHeld())) {
      if (hadFolder && !(yield* statFile(dirname(path)))) {
        const message = `the folder of ${path} has vanished; it is made again`;
        report({ code: 'SAVE_FAILED', message });
        hadFolder = false;
      }
      yield* lock.acquire();
      yield* removeLeftovers(path);
      // The backup may have gone with the lock file.
      if (!(yield* statFile(backupOf(path)))) backupHash = undefined;
    }
    hadFolder = true;
    yield* checkReplaceable(path, yield* statFile(path));
    yield* copies.writePending();
  }

  function* checkSnapshot({ alwaysRead }: { alwaysRead: boolean }): Task {
    const stats = yield* statFile(path);
    if (stats && !alwaysRead && describeStats(stats) === checkedStats) return;
    const bytes = stats && (yield* readFile(path));
    const found = bytes && { hash: yield* hashOf([bytes]), size: bytes.length };
    const isSame = !!found && found.hash === snapshot?.hash;
    const accept = (isUsable: boolean): void => {
      [isAsExpected, snapshot, checkedStats] = [isUsable, found, stats && describeStats(stats)];
    };
    const isEdited = found?.hash !== snapshot?.hash && (!found || found.hash !== renamedHash);
    if (isEdited && spec.isWatched) throw new FileEdited(bytes, accept);
    if (isEdited && bytes) {
      const name = yield* copies.add(bytes, 'edited');
      const message = `${path} was changed while the app ran. The app's state replaces that, which is kept as ${name}`;
      report({ code: 'FILE_IN_USE', message });
    }
    accept(isAsExpected && isSame);
  }

  function* append(record: JournalRecord): Task {
    yield* prepareToWrite();
    const [journal, end] = [journalOf(path), journalEnd];
    const [bytes, newEnd] = end
      ? extendJournal(end, [record])
      : startJournal(snapshot!.hash, [record]);
    [isAsExpected, hasRecords] = [false, true];
    if (!end) yield* replaceFile(journal, [bytes]);
    else if ((yield* statFile(journal))?.size === end.size)
      yield* writeAt(journal, 'r+', end.size, [bytes]);
    else throw new Error('the journal was changed while the app ran');
    [isAsExpected, journalEnd] = [true, newEnd];
  }

  /**
   * Two files cannot change in one step. So the new snapshot's journal is written first, under a name
   * of its own. Whichever snapshot a crash leaves in place, loading finds the journal that names it.
   */
  function* switchJournal(hash: string, records: JournalRecord[], switchSnapshot: Task): Task {
    [isAsExpected, journalEnd] = [false, undefined];
    if (!hasRecords) return yield* switchSnapshot;

    const [bytes, end] = startJournal(hash, records);
    const next = nextJournalOf(path);
    yield* createFile(next, [bytes]);
    yield* syncFolder(dirname(path));
    yield* switchSnapshot;
    if (isJournalOpen) yield* discard(journalOf(path), temporaryNameFor(path));
    isJournalOpen = false;
    yield* renameOver(next, journalOf(path));
    for (const older of yield* findBeside(path, NEXT_JOURNAL))
      yield* discard(older, temporaryNameFor(path));
    [journalEnd, hasRecords] = [end, records.length > 0];
  }

  function* replaceSnapshot(chunks: Buffer[], records: JournalRecord[], backup: BackupKind): Task {
    const written = { hash: yield* hashOf(chunks), size: sizeOfChunks(chunks) };
    if (renamedHash) yield* finishCopy(path);
    yield* checkSnapshot({ alwaysRead: true });
    const keepsPrevious = backup === 'previous' && isAsExpected;

    function* moveIntoPlace(temporary: string): Task {
      const previous = temporaryNameFor(path);
      const isLinked = keepsPrevious && (yield* attempt('link', path, previous));
      try {
        renamedHash = written.hash;
        // Writing the temporary file has taken a while.
        const lookForEdit = (): Task => checkSnapshot({ alwaysRead: false });
        yield* renameOver(temporary, path, spec.isWatched ? lookForEdit : undefined);
        [snapshot, checkedStats, backupHash, renamedHash] = [
          written,
          undefined,
          undefined,
          undefined,
        ];
        if (isLinked) yield* attempt('rename', previous, backupOf(path));
      } finally {
        if (isLinked) yield* attempt('unlink', previous);
      }
    }

    if (snapshot?.hash !== written.hash) {
      yield* copies.beforeRewrite();
      yield* prepareToWrite();
      yield* withTemporaryFile(path, chunks, (temporary) =>
        switchJournal(written.hash, records, moveIntoPlace(temporary)),
      );
    } else if (hasRecords || copies.hasPending()) {
      yield* prepareToWrite();
      yield* switchJournal(written.hash, records, syncFolder(dirname(path)));
    }
    if (!keepsPrevious) yield* updateBackup(chunks);
    isAsExpected = true;
  }

  function* updateBackup(known?: Buffer[]): Task {
    // Without the lock, as in a read-only folder, a save that has nothing to write must not fail.
    if (backupHash === snapshot?.hash || !(yield* lock.isHeld())) return;
    const chunks = known ?? [yield* readFile(path)];
    if (!chunks[0] || (!known && (yield* hashOf([chunks[0]])) !== snapshot?.hash)) return;
    yield* replaceFile(backupOf(path), chunks as Buffer[]);
    backupHash = snapshot?.hash;
  }

  return {
    snapshotSize: () => snapshot?.size ?? 0,
    journalCost: () => journalEnd?.cost ?? 0,
    checkSnapshot,
    isCompact: () => isAsExpected && !hasRecords && !copies.hasPending(),
    canAppend: () => isAsExpected && (!hasRecords || !!journalEnd),
    append,
    replaceSnapshot,
    updateBackup,
    writeCopies: prepareToWrite,
    *recoverFromCancel() {
      // The cancelled task's rename may still be running in another thread. Once its temporary file
      // is deleted, that rename has either happened already or will fail.
      yield* removeLeftovers(path);
      isJournalOpen = !isAsExpected;
    },
    *removeEmptyJournal() {
      if (hasRecords || !(yield* lock.isHeld())) return;
      journalEnd = undefined;
      yield* attempt('unlink', journalOf(path));
    },
  };
}
