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
import { diff } from '../patch/diff.js';
import { ABSENT } from '../values/container-kinds.js';
import { findWrongLocation, findWrongPaths } from './check-paths.js';
import { createCopies } from './disk/safety-copies.js';
import { createLock, type Lock } from './disk/lock.js';
import type { ResolvedPath } from './disk/resolve-path.js';
import { describeFile, openSavedFiles, removeLeftovers } from './disk/write-order.js';
import { runNow } from './disk/sync-or-async-task.js';
import { trackUnserializableSlices } from './unserializable-slices.js';
import { PURGED, type Document } from './format/document.js';
import { findChange } from './format/journal.js';
import { ForeignFileError, load, loadEdited, type Loaded, type LoadSpec } from './load.js';
import { createSecretsCheck } from './misspelt-secrets.js';
import type { Settings } from './options.js';
import { findPlaintextCopies } from './plaintext-copies.js';
import { purgeUnloaded } from './purge-unloaded.js';
import { planRestore, type RestoreSpec } from './restore.js';
import { createSaveScheduler, type SaveScheduler } from './save-scheduler.js';
import { findLeakedSecrets } from './state/leaked-secrets.js';
import { addSavedPart, findDoubleSaves } from './state/other-files.js';
import { createSecrets } from './state/secrets.js';
import type { Selection } from './state/selection.js';
import { createStoredForm } from './state/stored-form.js';
import { createStorage } from './journal-or-snapshot.js';
import { followEdits, watchPath } from './watch.js';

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

interface Parts extends OpenSpec, RestoreSpec, LoadSpec {
  lock: Lock;
}

export function openFile(spec: OpenSpec): OpenFile {
  const { path, brokenLink, selection, report } = spec;
  const [lock, cipher] = [createLock(path), createSecrets(spec.secrets)];
  const parts: Parts = {
    ...spec,
    lock,
    cipher,
    copies: createCopies(path),
    storedForm: createStoredForm(spec.omit, cipher, selection),
    isListed: selection.isListed,
    canImport: !!spec.importState,
    canStartAfresh: selection.initial() !== ABSENT,
    hasSecrets: spec.secrets.patterns.length > 0,
  };
  const refusal = brokenLink ? undefined : tryToLock(lock, path);
  try {
    if (brokenLink) throw new Error(`the link ${brokenLink} leads into a folder that is missing`);
    const loaded = load(parts);
    const { problems, commit } = planRestore(loaded, parts);
    commit();
    if (refusal) return refuse(refusal, report);
    loaded.problems.push(...problems);
    // The old storage may have rewritten its file while `importState` ran. That is nobody's edit.
    if (loaded.foreign && spec.importState) loaded.files.snapshot = runNow(describeFile(path));
    return startSaving(loaded, parts);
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
  const { hasSecrets, isPlain, isWatched } = parts;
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
    isWatched,
  });
  const unserializable = trackUnserializableSlices(path, report);
  const storage = createStorage({
    files,
    unserializable,
    version,
    loaded: isCurrent ? saved.document : undefined,
    unlisted: saved?.unlisted ?? new Map(),
    hasSlices: selection.hasSlices,
    isPlain,
    hasJournal: !isPlain && !isWatched,
  });

  const secretsCheck = createSecretsCheck(parts, () => [selection.initial(), selection.getState()]);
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

  function findLeak(from: Loaded['saved'], stored: Document): CommErrorPayload[] {
    const leak = findLeakedSecrets({
      path,
      decrypted: cipher.takeDecrypted(),
      stored: stored.state,
      getPublic: () => [selection.initial(), from?.document.state],
      wasMigrated: from?.version !== version,
    });
    return leak ? [leak] : [];
  }

  function prepareEdit(bytes: Buffer): () => void {
    const edited = loadEdited(bytes, parts);
    const { document, unlisted } = edited.saved;
    const before = storage.saved();
    // An edit alone is no reason to write the file, which the user may still have open.
    const isInStep =
      !!before &&
      !diff(before, currentStoredDocument(), false) &&
      edited.saved.version === version &&
      cipher.findPlain(document.state).length === 0;
    const restoring = planRestore(edited, parts, before ?? PURGED);
    return () => {
      storage.adopt(document, unlisted);
      restoring.commit();
      const stored = currentStoredDocument();
      if (isInStep) storage.adopt(stored);
      [...restoring.problems, ...findLeak(edited.saved, stored)].forEach(report);
    };
  }

  const scheduler = createSaveScheduler({
    path,
    files,
    storage,
    unserializable,
    currentDocument,
    afterEdits: isWatched
      ? followEdits({ path, files, copies, report, prepare: prepareEdit })
      : undefined,
    report,
  });

  const first = selection.currentDocument();
  const live = first.state;
  // This also warms the cache: the first pass of `omit` and `secrets` over a large state is slow,
  // and should not happen during a save.
  const firstStored = storedForm.toStored(first);
  const hasMisspeltSecret = !!secretsCheck.check(firstStored.state);
  findWrongPaths(parts, selection.getState(), live, secretsCheck.hasFlagged).forEach(report);
  findWrongLocation(parts, parts.getState()).forEach(report);
  findDoubleSaves(parts.adapter, parts).forEach(report);
  if (!hasMisspeltSecret) problems.push(...findLeak(saved, firstStored));
  const hasPlainSecrets = !!saved && cipher.findPlain(saved.document.state).length > 0;
  const madeCopies = copies.hasPending();
  // A backup that differs from the file may be from before the secrets were encrypted.
  const mayHavePlainBackup = hasSecrets && !!saved && !found.isBackupCurrent;
  const isImport = !!foreign && !!parts.importState;
  const mustFail = hasMisspeltSecret || loaded.isLeftDamaged;
  if (madeCopies || hasPlainSecrets || mayHavePlainBackup || isImport || mustFail) {
    try {
      // Save at once, so that the safety copies exist when the errors that name them are reported.
      // A save that must fail reports its reason before `persist` returns.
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
  const leaveStore = addSavedPart(parts.adapter, parts);
  const saveNow = (): void => void scheduler.flush({ compact: false }).catch(() => {});
  const stopWatching = isWatched ? watchPath(parts, saveNow, report) : undefined;

  return {
    ...scheduler,
    close() {
      stopWatching?.();
      leaveStore();
      scheduler.close();
    },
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
        scheduler.flushNow({ compact: true, isLast: true });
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
