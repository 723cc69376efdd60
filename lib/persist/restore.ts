/**
 * Brings what was loaded into the store: it is decrypted, migrated or imported, and given its defaults.
 * If the store does not take all of the data, the original is kept as a copy, and that is reported.
 */
import { createHash } from 'node:crypto';
import type { CommErrorPayload } from '../errors.js';
import { describe, formatPath } from '../values/error-text.js';
import { ABSENT, isPlainObject } from '../values/container-kinds.js';
import { isMap, keysOf, read } from '../values/maps.js';
import type { Copies } from './disk/safety-copies.js';
import type { CopyLabel } from './disk/file-names.js';
import { inTimeSlices, runNow } from './disk/sync-or-async-task.js';
import { isPurged, join, split, WHOLE, type Document } from './format/document.js';
import { ENCRYPTED, isEncrypted, Placeholder } from './format/placeholders.js';
import { encodeSnapshot } from './format/write-snapshot.js';
import type { Loaded } from './load.js';
import { callApp, runMigration, type Migrate } from './state/migrate.js';
import type { Keys, PathValue } from './state/paths.js';
import { mapLeaves, type Secrets } from './state/secrets.js';
import type { Restoration, Selection } from './state/slice-selection.js';
import type { StoredForm } from './state/stored-form.js';

export interface RestoreSpec {
  path: string;
  version: number;
  slices: readonly string[] | undefined;
  migrate: Migrate | undefined;
  importState: ((found?: unknown) => unknown) | undefined;
  selection: Selection;
  storedForm: StoredForm;
  secrets: Secrets;
  copies: Copies;
}

/**
 * Returns the problems to report to the app.
 *
 * @throws if the state cannot be used. The files must then be left as they are.
 */
export function restore(loaded: Loaded, spec: RestoreSpec): CommErrorPayload[] {
  const { path, version, migrate, importState, selection, storedForm, secrets, copies } = spec;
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
      hasCiphertexts ? secrets.decryptAll(state) : state;
    const name = from < version && keepOriginal(`v${from}`);
    if (name && migrate) return runMigration(stored, from, migrate, selection.isListed, decrypt);

    const slices = [...split(stored.state)].map(
      ([key, slice]) =>
        [key, key === WHOLE || selection.isListed(key) ? decrypt(slice) : slice] as const,
    );
    const document = { ...stored, state: join(new Map(slices)) };
    if (!name) return document;
    const message = `${path} is of version ${from}, and the app, at version ${version}, has no migrate. The state is loaded as it is, and the original is kept as ${name}`;
    problems.push({ code: 'STATE_MISMATCH', message });
    return document;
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

  const document = saved ? upgrade(saved) : foreign && runImport(foreign.found);
  if (document) {
    const [live, undecrypted] = storedForm.toLive(document, hasCiphertexts);
    const restoration = selection.prepare(live);
    reportUndecrypted(undecrypted);
    reportDropped(restoration);
    restoration.commit();
  } else {
    selection.inheritParked();
  }
  return problems;
}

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
