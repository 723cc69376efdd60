/**
 * Writes the preload and the debugger's page to disk. The build embeds them as strings, because an
 * app's bundler may not copy the package's own files, and Electron loads a preload only from a
 * file.
 */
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

/**
 * A file's URL, for `loadURL`. `loadFile` is avoided because it reads `%20` in a path as a space.
 */
export const urlOfFile = (path: string): string =>
  pathToFileURL(resolve(electron.app.getAppPath(), path)).href;

/**
 * Writes `text` to a file whose name includes a hash of the text, and returns the path.
 *
 * @throws CommError `LOAD_FAILED` if neither `userData` nor the temporary folder can be written.
 */
export function writeGeneratedFile(text: string, name: string): string {
  const file = `${createHash('sha256').update(text).digest('hex').slice(0, 12)}-${name}`;
  const reasons: string[] = [];
  for (const getFolder of [userDataFolder, temporaryFolder]) {
    try {
      return write(getFolder(), file, text);
    } catch (thrown) {
      reasons.push(messageOf(thrown));
    }
  }
  const message = `${name} cannot be written to userData (${reasons[0]}), nor to the temporary folder (${reasons[1]})`;
  throw new CommError('LOAD_FAILED', message);
}

const userDataFolder = (): string => join(electron.app.getPath('userData'), 'electron-redux-comm');

/**
 * The fallback folder. It has a random name and only its owner can write to it, so another user
 * cannot put a script there.
 */
const temporaryFolder = (): string =>
  processSingleton('temporary-folder', () => {
    const folder = mkdtempSync(join(tmpdir(), 'electron-redux-comm-'));
    process.once('exit', () => removeFolder(folder));
    return folder;
  });

/**
 * Removes the files one by one, because in Electron 40.0 to 40.4 on Windows, recursive removal
 * fails on a path that is not ASCII.
 */
function removeFolder(folder: string): void {
  try {
    for (const file of readdirSync(folder)) unlinkSync(join(folder, file));
    rmdirSync(folder);
  } catch {
    // The folder is already gone, or is left for the system to clean up. The exit must not fail.
  }
}

function write(folder: string, file: string, text: string): string {
  const path = join(folder, file);
  try {
    if (readFileSync(path, 'utf8') === text) return path;
  } catch {
    // The file does not exist yet.
  }
  // Write a temporary file and rename it, because another instance of the app may be reading the
  // file.
  const temporaryFile = `${path}.${process.pid}`;
  mkdirSync(folder, { recursive: true });
  writeFileSync(temporaryFile, text);
  renameSync(temporaryFile, path);
  return path;
}
