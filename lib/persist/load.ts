/** Finds the state to start from: the file's, or else its backup's, in the app's version. */
import { UnknownType } from '../codec/decode.js';
import { Damage } from '../codec/json-file.js';
import { messageOf, type CommErrorPayload } from '../errors.js';
import { describe } from '../values/describe.js';
import { followRemoved } from './defaults.js';
import { backupOf, type Disk } from './disk.js';
import {
  join,
  parseFile,
  split,
  WHOLE,
  writeSlice,
  type Parsed,
  type Path,
  type Slices,
} from './format.js';

export interface LoadSpec {
  path: string;
  version: number;
  migrate?(state: unknown, fromVersion: number): unknown;
  isListed(key: string): boolean;
}

export interface Found {
  values: Slices;
  /** The slices that the app does not list, as they are to be written. */
  unlisted: Slices<Buffer>;
  removed: readonly Path[];
}

export interface Loaded {
  found?: Found;
  /** What the file holds, unless it is damaged. */
  bytes?: Buffer;
  mustSave: boolean;
  damage?: CommErrorPayload;
}

/** @throws if the file may be sound, but cannot be used. It must then be left as it is. */
export function load(disk: Disk, spec: LoadSpec): Loaded {
  const bytes = disk.read(spec.path);
  if (!bytes) return { mustSave: false };
  const first = attempt(disk, bytes, spec);
  if (!(first instanceof Damage)) return { ...first, bytes };

  const name = disk.keep(bytes, 'damaged');
  const spare = disk.read(backupOf(spec.path));
  let second: Loaded | Damage | undefined;
  try {
    second = spare && attempt(disk, spare, spec);
  } catch (thrown) {
    throw new Error(`${first.message}. Its backup cannot be used: ${messageOf(thrown)}`, {
      cause: thrown,
    });
  }
  if (second instanceof Damage) disk.keep(spare!, 'damaged');
  const found = second instanceof Damage ? undefined : second?.found;
  const outcome = found ? 'the last good copy is used' : 'with no good copy, the app starts afresh';
  const message = `${spec.path} is damaged: ${first.message}. It is kept as ${name}, and ${outcome}`;
  return { found, mustSave: true, damage: { code: 'FILE_DAMAGED', message } };
}

function attempt(disk: Disk, bytes: Buffer, spec: LoadSpec): Loaded | Damage {
  try {
    const { found, version } = read(parseFile(bytes, disk.isEdited()), spec);
    if (version === spec.version) return { found, mustSave: false };
    const migrated = spec.migrate ? migrate(found, version, spec.migrate) : found;
    disk.keep(bytes, `v${version}`);
    return { found: migrated, mustSave: true };
  } catch (thrown) {
    if (thrown instanceof Damage) return thrown;
    if (!(thrown instanceof UnknownType)) throw thrown;
    throw new Error(`call registerType() for ${describe(thrown.typeName)} first`, {
      cause: thrown,
    });
  }
}

function read(parsed: Parsed, spec: LoadSpec): { found: Found; version: number } {
  const { version, slices, removed, decode } = parsed;
  if (version > spec.version) {
    throw new Error(`its version, ${version}, is newer than the app's, ${spec.version}`);
  }
  const found: Found = { values: new Map(), unlisted: new Map(), removed };
  for (const [key, json] of slices) {
    const isNeeded = key === WHOLE || spec.isListed(key);
    if (!isNeeded)
      found.unlisted.set(
        key,
        writeSlice(key, () => json),
      );
    try {
      // A migration may take its data from a slice that the app has dropped.
      if (isNeeded || (version < spec.version && spec.migrate)) found.values.set(key, decode(json));
    } catch (thrown) {
      if (isNeeded) throw thrown;
    }
  }
  return { found, version };
}

function migrate(found: Found, version: number, upgrade: LoadSpec['migrate'] & {}): Found {
  const old = join(found.values);
  const findRemovedIn = followRemoved(old, found.removed);
  let state: unknown;
  try {
    state = upgrade(old, version);
  } catch (thrown) {
    throw new Error(`migrate threw on version ${version}: ${messageOf(thrown)}`, { cause: thrown });
  }
  if (state instanceof Promise) state.catch(() => {});
  if (state === undefined || state instanceof Promise) {
    throw new Error('migrate must return the new state, at once');
  }
  const values = split(state);
  const unlisted = new Map([...found.unlisted].filter(([key]) => !values.has(key)));
  return { values, unlisted, removed: findRemovedIn(state) };
}
