/** Reads what is saved: the snapshot or else its backup, with the journal replayed on top. */
import { DamagedFileError, decodeText, parseJson, scanJson } from '../codec/parse-edited-json.js';
import { messageOf, type CommErrorPayload } from '../errors.js';
import type { Copies } from './disk/safety-copies.js';
import { findBeside, hashOf, readFile } from './disk/file-operations.js';
import { backupOf, journalOf, NEXT_JOURNAL, type CopyLabel } from './disk/file-names.js';
import type { FoundFiles } from './disk/write-order.js';
import { runNow, type Task } from './disk/sync-or-async-task.js';
import { readJournal, replayJournal, type Journal } from './format/journal.js';
import {
  isSnapshot,
  readSnapshot,
  type DecodeHooks,
  type Snapshot,
} from './format/read-snapshot.js';
import { readPlain } from './format/plain-json.js';
import { standIn } from './format/placeholders.js';

export interface LoadSpec {
  path: string;
  copies: Copies;
  isListed(key: string): boolean;
  canImport: boolean;
  /** False for a document, which has no initial value. */
  canStartAfresh: boolean;
  hasSecrets: boolean;
  isPlain: boolean;
  isWatched: boolean;
}

export interface Loaded {
  files: FoundFiles;
  /** `undefined` if there is no file of ours, or if it is damaged beyond repair. */
  saved?: Snapshot & {
    /** The file that holds the document. `undefined` if the journal has added to it. */
    bytes: Buffer | undefined;
  };
  /** Present if there is no file of ours. `found` is the JSON of another program's file. */
  foreign?: { found: unknown };
  /** Set if a watched file is damaged. The first save finds it so, and reports that. */
  isLeftDamaged?: boolean;
  /** The names of the types for which the document may hold a placeholder. */
  placeholderTypes: Set<string>;
  problems: CommErrorPayload[];
}

/** The file belongs to another program, and the app has not asked to take it over. */
export class ForeignFileError extends Error {}

type Parsed = (Snapshot & { damagedLine?: number }) | DamagedFileError | { found: unknown };

/** @throws if the files may be sound, but cannot be used. They must then be left as they are. */
export function load(spec: LoadSpec): Loaded {
  const { path, copies, isListed, canImport, hasSecrets } = spec;
  const bytes = runNow(readFile(path));
  const journals = runNow(readJournals(path));
  const snapshot = bytes && { hash: runNow(hashOf([bytes])), size: bytes.length };
  const journalFor = (hash: string | undefined): Journal | undefined =>
    journals.find((each) => hash && each.snapshotHash === hash);
  let journal = journalFor(snapshot?.hash);

  // If a journal has the snapshot's hash, then nobody has edited the snapshot, and there is no need
  // to compare it with the backup.
  const backup = bytes && (!journal || hasSecrets) ? runNow(readFile(backupOf(path))) : undefined;
  const isBackupCurrent = !!backup?.equals(bytes!);
  const hasRecords = journals.some((each) => each.hasContents || each.isNext);
  const files: FoundFiles = { snapshot, isUsable: false, isBackupCurrent, hasRecords };
  const loaded: Loaded = { files, placeholderTypes: new Set(), problems: [] };

  const saveCopy = (contents: Buffer, label: CopyLabel): string =>
    runNow(copies.add(contents, label));
  const reportDamage = (message: string): void =>
    void loaded.problems.push({ code: 'FILE_DAMAGED', message });
  const makePlaceholder = placeholdersFor(loaded);

  /** Gives a Damage for a damaged file, and `{ found }` for the JSON of another program. */
  function parse(contents: Buffer, mayBeEdited: boolean): Parsed {
    try {
      if (spec.isPlain) return readPlainFile(contents, contents === bytes ? copies : undefined);
      const text = decodeText(contents);
      const read = (json: unknown, onRepeat?: DecodeHooks['onRepeat']): Snapshot =>
        readSnapshot(text, json, isListed, { standIn: makePlaceholder, onRepeat });
      if (journal?.hasContents) {
        return replayJournal(
          journal.bytes,
          (onRepeat) => read(parseJson(text), onRepeat),
          makePlaceholder,
        );
      }
      const json = parseJson(text);
      if (!isSnapshot(json) && !isDamagedSnapshot(json, backup, canImport)) return { found: json };
      // `JSON.parse` silently drops a key that is there twice. Looking for one is slow.
      if (mayBeEdited) scanJson(text);
      return read(json);
    } catch (thrown) {
      if (thrown instanceof DamagedFileError) return thrown;
      throw thrown;
    }
  }

  function accept(
    { damagedLine, ...saved }: Snapshot & { damagedLine?: number },
    source: Buffer,
  ): void {
    loaded.saved = { ...saved, bytes: journal?.hasContents ? undefined : source };
    if (!damagedLine) return;
    const name = saveCopy(journal!.bytes, 'unapplied');
    reportDamage(
      `the journal of ${path} is damaged at line ${damagedLine}. The changes before that are loaded, and the journal is kept as ${name}`,
    );
  }

  function fallBackOnBackup(damage: DamagedFileError): void {
    const name = spec.isWatched ? undefined : saveCopy(bytes!, 'damaged');
    journal = backup && journalFor(runNow(hashOf([backup])));
    let parsedBackup: Parsed | undefined;
    try {
      parsedBackup = backup && parse(backup, true);
    } catch (thrown) {
      const message = `${damage.message}. Its backup cannot be used: ${messageOf(thrown)}`;
      throw new Error(message, { cause: thrown });
    }
    const good = parsedBackup && 'document' in parsedBackup ? parsedBackup : undefined;
    // The user may have chosen a file that is no document at all.
    if (!good && !spec.canStartAfresh && bytes!.length > 0) throw damage;
    const outcome = good
      ? 'the last good copy is used'
      : 'with no good copy, the app starts afresh';
    if (name)
      reportDamage(`${path} is damaged: ${damage.message}. It is kept as ${name}, and ${outcome}`);
    else [loaded.isLeftDamaged, files.snapshot] = [true, undefined];
    if (good) accept(good, backup!);
    else if (backup) saveCopy(backup, 'damaged');
  }

  const parsed = bytes ? parse(bytes, !isBackupCurrent && !journal) : { found: undefined };
  if (parsed instanceof DamagedFileError) {
    fallBackOnBackup(parsed);
  } else if ('found' in parsed) {
    if (bytes && !canImport) {
      throw new ForeignFileError(
        'it holds JSON that persist did not write. To take that over, pass importState',
      );
    }
    if (bytes) saveCopy(bytes, 'imported');
    loaded.foreign = parsed;
  } else {
    accept(parsed, bytes!);
    files.isUsable = true;
  }

  // If any journal was used, the others are left over from a compaction, and hold nothing more.
  for (const other of journal && loaded.saved
    ? []
    : journals.filter(({ hasContents }) => hasContents)) {
    const name = saveCopy(other.bytes, 'unapplied');
    const why = other.snapshotHash
      ? 'belongs to a file that has since been edited, replaced or deleted'
      : 'is damaged at line 1';
    reportDamage(
      `the journal of ${path} ${why}. Its changes are not applied, and it is kept as ${name}`,
    );
  }
  return loaded;
}

/** What another program has made of a watched file. */
export type Edited = Pick<Loaded, 'placeholderTypes' | 'foreign'> & Required<Pick<Loaded, 'saved'>>;

/** @throws if the file is damaged, or cannot be used. */
export function loadEdited(bytes: Buffer, { copies, isListed, isPlain }: LoadSpec): Edited {
  const found = { placeholderTypes: new Set<string>() };
  if (isPlain) return { ...found, saved: { ...readPlainFile(bytes, copies), bytes } };
  const text = decodeText(bytes);
  scanJson(text);
  const snapshot = readSnapshot(text, parseJson(text), isListed, {
    standIn: placeholdersFor(found),
  });
  return { ...found, saved: { ...snapshot, bytes } };
}

/** A rewrite loses the file's comments, so `copies` then keeps the file. */
function readPlainFile(bytes: Buffer, copies: Copies | undefined): Snapshot {
  const { document, hasComments } = readPlain(decodeText(bytes));
  copies?.addIfRewritten(hasComments ? bytes : undefined, 'commented');
  return { version: 1, document, unlisted: new Map() };
}

const placeholdersFor =
  ({ placeholderTypes }: Pick<Loaded, 'placeholderTypes'>): typeof standIn =>
  (typeName, data) => {
    placeholderTypes.add(typeName);
    return standIn(typeName, data);
  };

/** The journal, and then those that a compaction wrote and did not get to rename. */
function* readJournals(path: string): Task<(Journal & { isNext: boolean })[]> {
  const journals = [];
  for (const name of [journalOf(path), ...(yield* findBeside(path, NEXT_JOURNAL))]) {
    const bytes = yield* readFile(name);
    const isNext = name !== journalOf(path);
    // A new journal with an incomplete first line is left over from a crash during compaction. The
    // snapshot had not been replaced yet, so nothing is lost.
    if (!bytes || (isNext && !bytes.includes('\n'))) continue;
    journals.push({ ...readJournal(bytes), isNext });
  }
  return journals;
}

/**
 * Whether JSON that is not a valid snapshot is a damaged snapshot, rather than another program's
 * file. It is if our backup lies beside it. The exception: with `importState`, JSON that has fewer
 * than two of a snapshot's top-level keys is imported.
 */
function isDamagedSnapshot(json: unknown, backup: Buffer | undefined, canImport: boolean): boolean {
  const hasOurBackup = /^\{\s*"format": ?\d+,\s*"version"/.test(
    backup?.toString('utf8', 0, 64) ?? '',
  );
  const keys = Object.keys(json ?? {});
  const ourKeys = ['format', 'version', 'state'].filter((key) => keys.includes(key));
  return hasOurBackup && (!canImport || ourKeys.length >= 2);
}
