/** Saves documents: as a record in the journal where that is cheaper, else as a new snapshot. */
import { checkSerializable } from '../codec/encode.js';
import { diff } from '../patch/diff.js';
import type { SavedFiles } from './disk/write-order.js';
import { inTimeSlices, type Task } from './disk/sync-or-async-task.js';
import type { UnserializableSlices } from './unserializable-slices.js';
import {
  isSameDocument,
  join,
  LIMITS,
  PURGED,
  split,
  WHOLE,
  type Document,
  type Slices,
} from './format/document.js';
import { findChange, recordOf, type JournalRecord } from './format/journal.js';
import { encodePlain } from './format/plain-json.js';
import { encodeSnapshot, type EncodedSlice } from './format/write-snapshot.js';

export interface Storage {
  /**
   * Saves the document by appending to the journal. Returns false, and saves nothing, if a snapshot
   * is needed instead.
   */
  append(document: Document): Task<boolean>;
  /** Whether the journal has grown so large that it should be compacted. */
  isJournalFull(): boolean;
  /** Makes the snapshot hold this document; by default, what has been appended so far. */
  writeSnapshot(document: Document | undefined, options: SnapshotOptions): Task;
  /** What was last loaded or saved. */
  saved(): Document | undefined;
  /** Another program has made the snapshot hold this document. */
  adopt(document: Document, unlisted?: Slices<EncodedSlice>): void;
}

export interface SnapshotOptions {
  /**
   * True unless the snapshot was requested, as by `flush()`. A large automatic snapshot is written
   * only once: the previous snapshot becomes the backup.
   */
  isAutomatic: boolean;
  /** Runs between the steps of encoding, and may call `append`. */
  between?: () => Task;
}

export interface StorageSpec {
  files: SavedFiles;
  unserializable: UnserializableSlices;
  version: number;
  /** What the files hold, unless that is of an older version. */
  loaded: Document | undefined;
  unlisted: Slices<EncodedSlice>;
  /** Whether the state is made of slices, so that earlier releases can open a purged file. */
  hasSlices: boolean;
  isPlain: boolean;
  /** A file that people or other programs read must hold the whole state. */
  hasJournal: boolean;
}

/** A snapshot up to this size is simply written whole. */
const SMALL_BYTES = 64_000;

/**
 * The journal is compacted at this share of the snapshot's size. Above a half, compaction adds less
 * than twice the journal's own bytes. Any higher, and a start after a crash only gets slower.
 */
const FULL_JOURNAL = 0.53;

/** A record is encoded in one step. So a change of this share of the state goes in a snapshot. */
const LARGE_CHANGE = 1 / 8;
const MIN_LARGE_CHANGE_BYTES = 256_000;

export function createStorage(spec: StorageSpec): Storage {
  const { files, unserializable, version } = spec;
  const cache = new Map(spec.unlisted);
  /** What was last loaded or saved. `files` knows whether the disk still holds it. */
  let saved = spec.loaded;
  let inSnapshot = spec.loaded;
  /** The records since the document that is being encoded for a snapshot. */
  let tail: JournalRecord[] | undefined;
  /** The journal's cost when a compaction last began. One that fails is not retried at each save. */
  let attemptedAt = 0;

  const isSmall = (): boolean => files.snapshotSize() <= SMALL_BYTES;

  /** A file that people edit is not written again merely for its layout. */
  const isInSnapshot = (document: Document): boolean =>
    !!inSnapshot &&
    (spec.hasJournal ? isSameDocument(inSnapshot, document) : !diff(inSnapshot, document, false));

  function olderValueOf(key: string, thrown: unknown): unknown[] {
    unserializable.add(key, thrown);
    const older = saved ? split(saved.state) : new Map();
    // A state that is not made of slices cannot be saved in part.
    if (key === WHOLE && !older.has(key)) throw unserializable.asError();
    return older.has(key) ? [older.get(key)] : [];
  }

  /** The document, with the last saved value of each slice that is not serializable. */
  function withoutUnserializable(document: Document): Document {
    const [slices, older] = [split(document.state), split(saved!.state)];
    for (const [key, value] of slices) {
      try {
        if (!Object.is(value, older.get(key))) checkSerializable(value, LIMITS.depth);
      } catch (thrown) {
        slices.delete(key);
        for (const olderValue of olderValueOf(key, thrown)) slices.set(key, olderValue);
      }
    }
    return { ...document, state: join(slices) };
  }

  /** `undefined` if the change is too large for a record. Throws if it is not serializable. */
  function planAppend(
    document: Document,
  ): { document: Document; record?: JournalRecord } | undefined {
    const change = findChange(saved!, document);
    if (!change) return { document };
    const maxBytes = Math.max(MIN_LARGE_CHANGE_BYTES, files.snapshotSize() * LARGE_CHANGE);
    const record = recordOf(change, maxBytes);
    return record && { document, record };
  }

  function planAppendOfSerializable(document: Document): ReturnType<typeof planAppend> {
    try {
      return planAppend(document);
    } catch {
      // Try again without the slices at fault.
    }
    try {
      return planAppend(withoutUnserializable(document));
    } catch {
      // The patch itself has exceeded a limit, so a snapshot is needed.
      return undefined;
    }
  }

  function* append(document: Document): Task<boolean> {
    yield* files.checkSnapshot({ alwaysRead: false });
    if (!spec.hasJournal || !saved || !files.canAppend() || document === PURGED) return false;
    if (isSmall() && !isSameDocument(saved, document)) return false;

    unserializable.clear();
    const plan = planAppendOfSerializable(document);
    if (!plan) return false;
    if (plan.record) {
      try {
        yield* files.append(plan.record);
      } catch (thrown) {
        // If the trouble is with the journal alone, a snapshot gets round it.
        if (files.canAppend()) throw thrown;
        return false;
      }
      tail?.push(plan.record);
    }
    saved = plan.document;
    return true;
  }

  function* writeSnapshot(given: Document | undefined, options: SnapshotOptions): Task {
    const document = given ?? saved!;
    if (given) unserializable.clear();
    if (isInSnapshot(document)) {
      yield* files.checkSnapshot({ alwaysRead: true });
      if (files.isCompact()) return yield* files.updateBackup();
    }

    const backup = options.isAutomatic && !isSmall() ? 'previous' : 'copy';
    const records: JournalRecord[] = (tail = []);
    attemptedAt = files.journalCost();
    const steps = (spec.isPlain ? encodePlain : encodeSnapshot)(document, {
      version,
      cache,
      onUnserializable: olderValueOf,
      hasSlices: spec.hasSlices,
    });
    // Journal records are patches to `saved`. So records may be appended during the encoding only
    // if the new snapshot holds exactly `saved`.
    const encoded = yield* inTimeSlices(steps, given ? undefined : options.between);
    tail = undefined;

    yield* files.replaceSnapshot(encoded.chunks, records, backup);
    if (records.length === 0) saved = encoded.document;
    inSnapshot = encoded.document;
    attemptedAt = 0;
  }

  return {
    append,
    isJournalFull: () => files.journalCost() - attemptedAt >= files.snapshotSize() * FULL_JOURNAL,
    writeSnapshot,
    saved: () => saved,
    adopt(document, unlisted = new Map()) {
      saved = inSnapshot = document;
      for (const [key, slice] of unlisted) cache.set(key, slice);
    },
  };
}
