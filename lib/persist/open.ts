/** Locks a file, brings its state into the store, and sets up the saving of that state. */
import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  CommError,
  messageOf,
  toPayload,
  type CommErrorPayload,
  type ErrorHandler,
} from '../errors.js';
import { findWrongPaths } from './check-paths.js';
import { createCopies, type Copies } from './disk/safety-copies.js';
import { createLock, type Lock } from './disk/lock.js';
import type { ResolvedPath } from './disk/resolve-path.js';
import { openSavedFiles, removeLeftovers } from './disk/write-order.js';
import { runNow } from './disk/sync-or-async-task.js';
import { trackUnserializableSlices } from './unserializable-slices.js';
import { PURGED, type Document } from './format/document.js';
import { findChange } from './format/journal.js';
import { ForeignFileError, load, type Loaded } from './load.js';
import { createSecretsCheck } from './misspelt-secrets.js';
import type { Settings } from './options.js';
import { findPlaintextCopies } from './plaintext-copies.js';
import { purgeUnloaded } from './purge-unloaded.js';
import { restore } from './restore.js';
import { createSaveScheduler, type SaveScheduler } from './save-scheduler.js';
import { createSecrets, type Secrets } from './state/secrets.js';
import type { Selection } from './state/slice-selection.js';
import { createStoredForm, type StoredForm } from './state/stored-form.js';
import { createStorage } from './journal-or-snapshot.js';

export interface OpenFile extends SaveScheduler {
  /** Synchronous, like `flushNow`. */
  purge(): void;
  /** The next write takes the lock again. */
  unlock(): void;
}

export interface OpenSpec extends Settings, ResolvedPath {
  getState(): unknown;
  selection: Selection;
  report: ErrorHandler;
}

interface Parts extends OpenSpec {
  lock: Lock;
  copies: Copies;
  cipher: Secrets;
  storedForm: StoredForm;
}

export function openFile(spec: OpenSpec): OpenFile {
  const { path, brokenLink, selection, report } = spec;
  const [lock, copies, cipher] = [
    createLock(path),
    createCopies(path),
    createSecrets(spec.secrets),
  ];
  const storedForm = createStoredForm(spec.omit, cipher, selection);
  const refusal = brokenLink ? undefined : tryToLock(lock, path);
  try {
    if (brokenLink) throw new Error(`the link ${brokenLink} leads into a folder that is missing`);
    const { isListed } = selection;
    const loaded = load({
      path,
      copies,
      isListed,
      canImport: !!spec.importState,
      hasSecrets: spec.secrets.patterns.length > 0,
    });
    loaded.problems.push(...restore(loaded, { ...spec, copies, storedForm, secrets: cipher }));
    if (refusal) return refuse(refusal, report);
    return startSaving(loaded, { ...spec, lock, copies, cipher, storedForm });
  } catch (thrown) {
    lock.release();
    const message = `${path} is not loaded, and will not be written: ${messageOf(thrown)}`;
    const file = refuse(refusal ?? { code: 'LOAD_FAILED', message }, report);
    if (refusal || brokenLink || thrown instanceof ForeignFileError) return file;
    // A logout must remove the app's data even if this release cannot read it.
    const { hasSlices } = selection;
    return { ...file, purge: () => runNow(purgeUnloaded({ ...spec, hasSlices, lock })) };
  }
}

/** The start does not wait long for a busy lock file, because each save tries to lock it again. */
const START_TIMEOUT_MS = 200;

function tryToLock(lock: Lock, path: string): CommErrorPayload | undefined {
  try {
    runNow(lock.acquire(START_TIMEOUT_MS));
    runNow(removeLeftovers(path));
  } catch (thrown) {
    if (thrown instanceof CommError)
      return toPayload(thrown, 'FILE_IN_USE', `${path} will not be written: `);
    // A folder that cannot be written is reported when there is something to save.
  }
  return undefined;
}

function startSaving(loaded: Loaded, parts: Parts): OpenFile {
  const { path, version, selection, storedForm, cipher, lock, copies, report } = parts;
  const { saved, foreign, problems } = loaded;
  const isCurrent = saved?.version === version;
  const found = { ...loaded.files, isUsable: loaded.files.isUsable && isCurrent };
  const files = openSavedFiles({
    path,
    found,
    lock,
    copies,
    report,
    hadFolder: existsSync(dirname(path)),
  });
  const unserializable = trackUnserializableSlices(path, report);
  const storage = createStorage({
    files,
    unserializable,
    version,
    loaded: isCurrent ? saved.document : undefined,
    unlisted: saved?.unlisted ?? new Map(),
    hasSlices: selection.hasSlices,
  });

  const secretsCheck = createSecretsCheck(parts, () => [selection.initial(), parts.getState()]);
  const currentStoredDocument = (): Document => storedForm.toStored(selection.currentDocument());
  /** What the store held at the last purge. Nothing is saved until a change or a `flush`. */
  let atPurge: Document | undefined;
  function currentDocument(): Document {
    const document = currentStoredDocument();
    if (atPurge && !findChange(atPurge, document)) return PURGED;
    const misspelling = secretsCheck.check(document.state);
    if (misspelling) throw misspelling;
    atPurge = undefined;
    return document;
  }
  const scheduler = createSaveScheduler({
    path,
    files,
    storage,
    unserializable,
    currentDocument,
    report,
  });

  const first = selection.currentDocument();
  const live = first.state;
  // This also warms the cache: the first pass of `omit` and `secrets` over a large state is slow,
  // and should not happen during a save.
  const hasMisspeltSecret = !!secretsCheck.check(storedForm.toStored(first).state);
  findWrongPaths(parts, parts.getState(), live, secretsCheck.hasFlagged).forEach(report);
  const hasSecrets = parts.secrets.patterns.length > 0;
  const hasPlainSecrets = !!saved && cipher.findPlain(saved.document.state).length > 0;
  const madeCopies = copies.hasPending();
  // A backup that differs from the file may be from before the secrets were encrypted.
  const mayHavePlainBackup = hasSecrets && !!saved && !found.isBackupCurrent;
  const isImport = !!foreign && !!parts.importState;
  if (madeCopies || hasPlainSecrets || mayHavePlainBackup || isImport || hasMisspeltSecret) {
    try {
      // Save at once, so that the safety copies exist when the errors that name them are reported.
      // With a misspelt secret path the save fails, which reports that before `persist` returns.
      scheduler.flushNow({ compact: true });
      if (hasSecrets && (madeCopies || hasPlainSecrets)) {
        const problem = runNow(
          findPlaintextCopies(path, copies, cipher, [live, saved?.document.state]),
        );
        if (problem) problems.push(problem);
      }
    } catch {
      // A failed save has been reported, and is tried again.
    }
  }
  problems.forEach(report);
  // The store may hold what the file lacks: a default, a preloaded state, a generated id.
  scheduler.schedule();

  return {
    ...scheduler,
    flush(options) {
      atPurge = undefined;
      return scheduler.flush(options);
    },
    unlock: lock.release,
    purge() {
      selection.forget();
      storedForm.forget();
      copies.forgetPending();
      atPurge = currentStoredDocument();
      try {
        scheduler.flushNow({ compact: true });
      } catch (thrown) {
        // A purge that has rejected must not happen later, when the app no longer expects it.
        atPurge = undefined;
        throw thrown;
      }
      runNow(copies.removeAll());
    },
  };
}

/**
 * Reports the error, and returns an `OpenFile` that never writes, for a file that must be left as
 * it is.
 */
function refuse(error: CommErrorPayload, report: ErrorHandler): OpenFile {
  report(error);
  function fail(): never {
    throw new CommError(error.code, error.message);
  }
  return {
    schedule() {},
    flush: async () => fail(),
    flushNow: fail,
    whenFilesClosed: async () => {},
    purge: fail,
    unlock() {},
    close() {},
  };
}
