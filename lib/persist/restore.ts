/**
 * Brings what was loaded into the store: it is decrypted, migrated or imported, and given its defaults.
 * If the store does not take all of the data, the original is kept as a copy, and that is reported.
 */
import { createHash } from 'node:crypto';
import type { CommErrorPayload } from '../errors.js';
import { actionsToExpireQueries } from '../libraries/rtk-query.js';
import { describe, formatPath } from '../values/error-text.js';
import { ABSENT, isPlainObject } from '../values/container-kinds.js';
import { isMap, keysOf, read } from '../values/maps.js';
import type { Copies } from './disk/safety-copies.js';
import type { CopyLabel } from './disk/file-names.js';
import { inTimeSlices, runNow } from './disk/sync-or-async-task.js';
import { isPurged, join, split, WHOLE, type Document } from './format/document.js';
import { ENCRYPTED, isEncrypted, Placeholder } from './format/placeholders.js';
import { encodeSnapshot } from './format/write-snapshot.js';
import type { Edited, Loaded } from './load.js';
import type { Settings } from './options.js';
import { applySchema, describeRejection } from './state/apply-schema.js';
import { withDefaults } from './state/defaults.js';
import { mergeEdit } from './state/merge-edit.js';
import { callApp, runMigration } from './state/migrate.js';
import { keepSavedElsewhere, type Overlap } from './state/other-files.js';
import { createPatternMapper, isCovered } from './state/path-patterns.js';
import { startsWith, withValuesAt, type Keys, type PathValue } from './state/paths.js';
import { mapLeaves, type Secrets } from './state/secrets.js';
import type { Restoration, Selection } from './state/selection.js';
import { omitting, type StoredForm } from './state/stored-form.js';

export interface RestoreSpec extends Omit<Settings, 'secrets'> {
  path: string;
  /** The state of the whole store. */
  getState(): unknown;
  selection: Selection;
  storedForm: StoredForm;
  cipher: Secrets;
  copies: Copies;
}

export interface PlannedRestore {
  /** What to report to the app. */
  problems: CommErrorPayload[];
  /** Changes the store. */
  commit(): void;
}

/**
 * @param editedFrom is given for an edit of a watched file: it is what the file held before.
 * @throws if the state cannot be used. The files must then be left as they are.
 */
export function planRestore(
  loaded: Loaded | Edited,
  spec: RestoreSpec,
  editedFrom?: Document,
): PlannedRestore {
  const { path, version, migrate, importState, adapter, selection, storedForm, cipher, copies } =
    spec;
  const { saved, foreign, placeholderTypes } = loaded;
  const problems: CommErrorPayload[] = [];
  const hasCiphertexts = placeholderTypes.has(ENCRYPTED);
  const keepOriginal = (label: CopyLabel): string =>
    runNow(copies.add(saved!.bytes ?? textOf(saved!), label));

  function upgrade({
    document: stored,
    version: from,
  }: Loaded['saved'] & {}): Document | undefined {
    if (from > version)
      throw new Error(`its version, ${from}, is newer than the app's, ${version}`);
    if (isPurged(stored)) return { state: selection.initial(), removed: [] };
    if (placeholderTypes.size > Number(hasCiphertexts)) checkTypes(stored, selection);
    const decrypt = (state: unknown): unknown =>
      hasCiphertexts ? cipher.decryptAll(state) : state;
    const name = from < version && keepOriginal(`v${from}`);
    if (name && migrate) return runMigration(stored, from, migrate, selection.isListed, decrypt);

    const document = decryptListed(stored, decrypt);
    if (!name) return document;
    const message = `${path} is of version ${from}, and the app, at version ${version}, has no migrate. The state is loaded as it is, and the original is kept as ${name}`;
    problems.push({ code: 'STATE_MISMATCH', message });
    return document;
  }

  function decryptListed(stored: Document, decrypt: (slice: unknown) => unknown): Document {
    const slices = [...split(stored.state)].map(
      ([key, slice]) =>
        [key, key === WHOLE || selection.isListed(key) ? decrypt(slice) : slice] as const,
    );
    return { ...stored, state: join(new Map(slices)) };
  }

  function runImport(found: unknown): Document | undefined {
    const state =
      importState && callApp('importState', 'at the first start', () => importState(found));
    reportUnmatchedImport(state);
    // electron-store gives an object with no prototype, which would not count as the store's kind.
    return state === undefined
      ? undefined
      : { state: isPlainObject(state) ? { ...state } : state, removed: [] };
  }

  /** One unknown key may be a lazy slice. If all are unknown, the app has probably left out a level. */
  function reportUnmatchedImport(state: unknown): void {
    if (!selection.hasSlices || !isMap(state)) return;
    const keys = keysOf(state);
    const isSlice = (key: unknown): boolean =>
      spec.slices?.includes(key as string) ?? read(selection.initial(), key) !== ABSENT;
    if (keys.length === 0 || keys.some(isSlice)) return;
    const retry =
      foreign!.found === undefined ? `delete ${path}` : `copy ${path}.imported over ${path}`;
    const message = `importState returned ${listPaths(keys.map((key) => [key]))}, but no slice that is saved has such a name, so the store got nothing. Return the data under its slice's key, as in { settings: data }. To import again, close the app and ${retry}. If the slice's reducer is injected later, list the slice in slices`;
    problems.push({ code: 'STATE_MISMATCH', message, path: formatPath([keys[0]]) });
  }

  function reportDropped({ dropped, isAllParked }: Restoration): void {
    if (dropped.length === 0) return;
    // Parked data (see state/lazy-reducers.ts) stays in the file and is not lost. So the same set
    // of paths is copied and reported only once.
    const label: CopyLabel = isAllParked
      ? `dropped-${shortHash(dropped.map(formatPath))}`
      : 'dropped';
    if (saved && isAllParked && runNow(copies.has(label))) return;
    const name = saved ? keepOriginal(label) : undefined;
    const message = [
      `the store drops ${listPaths(dropped)} from the state that was ${saved ? `loaded from ${path}` : 'imported'}`,
      name && `The original is kept as ${name}`,
      isAllParked && 'The data also stays in the file, and returns if its reducer is injected',
    ];
    problems.push({
      code: 'STATE_MISMATCH',
      message: message.filter(Boolean).join('. '),
      path: formatPath(dropped[0]!),
    });
  }

  function reportUndecrypted(values: PathValue[]): void {
    if (values.length === 0) return;
    const label: CopyLabel = `undecrypted-${shortHash(values.map(([, value]) => (value as Placeholder).data))}`;
    if (!runNow(copies.has(label))) keepOriginal(label);
    const paths = values.map(([keys]) => keys);
    const message = `${listPaths(paths)} in ${path} cannot be decrypted: secrets.key is missing or wrong, or the value is damaged. It starts from its initial value, and the file keeps the encrypted value until the app writes there`;
    problems.push({ code: 'DECRYPT_FAILED', message, path: formatPath(paths[0]!) });
  }

  const filled = ({ state, removed }: Document): unknown =>
    withDefaults(selection.initial(), state, removed);

  function checked(live: Document, undecrypted: PathValue[]): Document {
    const { schema, omit } = spec;
    if (!schema) return live;
    const withoutOmitted = createPatternMapper(omitting(omit));
    const unlisted = (state: unknown): PathValue[] =>
      (isMap(state) ? keysOf(state) : [])
        .filter((key) => !selection.isListed(key as string))
        .map((key) => [[key], ABSENT]);
    const [state, rejected] = applySchema(filled(live), {
      schema,
      initial: selection.initial(),
      toChecked: (whole) => withoutOmitted(withValuesAt(whole, unlisted(whole))),
      isExempt: (keys) =>
        isCovered(keys, omit) || undecrypted.some(([secret]) => startsWith(keys, secret)),
    });
    if (rejected.length === 0) return live;
    const list = rejected.slice(0, MAX_LISTED_REJECTIONS).map(describeRejection).join(', ');
    const more = rejected.length - MAX_LISTED_REJECTIONS;
    reportMismatch(
      `the schema rejects ${list}${more > 0 ? ` and ${more} more` : ''} in ${source}. Each such value has its initial value, or else is left out, along with any row that holds it`,
      rejected[0]!.keys,
    );
    return { ...live, state };
  }

  function reportMismatch(what: string, keys: Keys): void {
    const message = saved ? `${what}. The original is kept as ${keepOriginal('dropped')}` : what;
    problems.push({ code: 'STATE_MISMATCH', message, path: formatPath(keys) });
  }

  function reportOverlaps([first, ...others]: Overlap[]): void {
    if (!first) return;
    const what = `${first.path} saves ${listPaths([first, ...others].map(({ keys }) => keys))} too`;
    const advice =
      'Save each value to one file only: stop the other file first, or leave the value out of it with omit or slices';
    // A document must not be overwritten with another document.
    if (spec.at) throw new Error(`${what}. ${advice}`);
    reportMismatch(`${what}, so that is not loaded from ${source}. ${advice}`, first.keys);
  }

  /** The app's unsaved changes survive an edit of the file. */
  function mergerFor(before: Document): (edited: Document) => Document {
    const current = selection.currentDocument();
    const stored = isPurged(before) ? { state: selection.initial(), removed: [] } : before;
    const [base] = storedForm.toLive(decryptListed(stored, cipher.decryptAll), true);
    return (edited) => {
      const state = mergeEdit(
        filled(base),
        filled(edited),
        current.state === ABSENT ? filled(base) : current.state,
      );
      return { state, removed: edited.removed };
    };
  }

  const source = saved ? path : 'the imported state';
  const merge = editedFrom && mergerFor(editedFrom);
  const document = saved ? upgrade(saved) : foreign && runImport(foreign.found);
  if (!document || document.state === ABSENT) return { problems, commit: selection.inheritParked };

  // A plain file cannot say which keys the app has removed.
  const removed = [...document.removed, ...(merge ? selection.currentDocument().removed : [])];
  const [live, undecrypted] = storedForm.toLive({ ...document, removed }, hasCiphertexts);
  const valid = checked(live, undecrypted);
  const restoration = selection.prepare(merge ? merge(valid) : valid);
  const edit = (state: unknown, onOverlap?: (overlap: Overlap) => void): unknown =>
    keepSavedElsewhere(adapter, selection, state, restoration.edit(state), onOverlap);
  const overlaps: Overlap[] = [];
  edit(spec.getState(), (overlap) => overlaps.push(overlap));
  reportOverlaps(overlaps);
  reportUndecrypted(undecrypted);
  reportDropped(restoration);
  return {
    problems,
    commit() {
      restoration.commit((state) => edit(state));
      for (const action of actionsToExpireQueries(selection.currentDocument().state))
        adapter.slices?.dispatch(action);
    },
  };
}

const MAX_LISTED_REJECTIONS = 20;

/** A slice that the app does not list may hold classes that it no longer has. */
function checkTypes({ state }: Document, { isListed }: Selection): void {
  for (const [key, slice] of split(state)) {
    if (!isListed(key)) continue;
    mapLeaves(slice, (leaf) => {
      if (!(leaf instanceof Placeholder) || (isEncrypted(leaf) as boolean)) return leaf;
      throw new Error(`call registerType() for ${describe(leaf.typeName)} first`);
    });
  }
}

/** The snapshot and its journal, as one file. */
function textOf({ document, version, unlisted }: Loaded['saved'] & {}): Buffer {
  const onUnserializable = (_: string, thrown: unknown): never => {
    throw thrown;
  };
  const steps = encodeSnapshot(document, { version, cache: new Map(unlisted), onUnserializable });
  return Buffer.concat(runNow(inTimeSlices(steps)).chunks);
}

const shortHash = (values: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 8);

function listPaths(paths: Keys[]): string {
  const named = paths
    .slice(0, 3)
    .map((keys) => (keys.length > 0 ? formatPath(keys) : 'the whole state'));
  return named.join(', ') + (paths.length > 3 ? ` and ${paths.length - 3} more` : '');
}
