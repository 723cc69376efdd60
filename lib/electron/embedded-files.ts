import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { electron } from './main-process.js';

/**
 * Puts text that the build has embedded into a file, and returns its path. Electron loads preloads
 * only from files, and the package's own may have been left behind by a bundler.
 */
export function fileWith(text: string, name: string): string {
  const folder = join(electron.app.getPath('userData'), 'electron-redux-comm');
  const path = join(
    folder,
    `${createHash('sha256').update(text).digest('hex').slice(0, 12)}-${name}`,
  );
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
