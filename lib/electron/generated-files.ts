import { createHash } from 'node:crypto';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmdirSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CommError, messageOf } from '../errors.js';
import { processSingleton } from '../values/process-singleton.js';
import { electron } from './main-process.js';

/** For `loadURL`. `loadFile` takes a `%20` in a path for a space. */
export const urlOfFile = (path: string): string =>
  pathToFileURL(resolve(electron.app.getAppPath(), path)).href;

/**
 * Puts text that the build has embedded into a file, and returns its path. Electron loads preloads
 * only from files, and the package's own may have been left behind by a bundler.
 *
 * @throws CommError `LOAD_FAILED` if neither `userData` nor the temporary folder can be written.
 */
export function fileWith(text: string, name: string): string {
  const file = `${createHash('sha256').update(text).digest('hex').slice(0, 12)}-${name}`;
  const reasons: string[] = [];
  for (const getFolder of [ownFolder, temporaryFolder]) {
    try {
      return write(getFolder(), file, text);
    } catch (thrown) {
      reasons.push(messageOf(thrown));
    }
  }
  const message = `${name} cannot be written to userData (${reasons[0]}), nor to the temporary folder (${reasons[1]})`;
  throw new CommError('LOAD_FAILED', message);
}

const ownFolder = (): string => join(electron.app.getPath('userData'), 'electron-redux-comm');

/** It has a random name and is its owner's alone, so nobody else can put a script in it. */
const temporaryFolder = (): string =>
  processSingleton('temporary-folder', () => {
    const folder = mkdtempSync(join(tmpdir(), 'electron-redux-comm-'));
    process.once('exit', () => removeFolder(folder));
    return folder;
  });

/** In Electron 40.0 to 40.4 on Windows, the recursive removal fails on a path that is not ASCII. */
function removeFolder(folder: string): void {
  try {
    for (const file of readdirSync(folder)) unlinkSync(join(folder, file));
    rmdirSync(folder);
  } catch {
    // It is gone already, or is left for the system to clean up. Neither may disturb the exit.
  }
}

function write(folder: string, file: string, text: string): string {
  const path = join(folder, file);
  try {
    if (readFileSync(path, 'utf8') === text) return path;
  } catch {
    // It is not there yet.
  }
  // Another instance of the app may be reading it.
  const draft = `${path}.${process.pid}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(draft, text);
  renameSync(draft, path);
  return path;
}
