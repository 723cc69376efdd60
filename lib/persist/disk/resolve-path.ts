/** Finds the real path of the `file` option, so that one file has one name and a link is not replaced. */
import fs from 'node:fs';
import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { findElectron } from '../find-electron.js';

export interface ResolvedPath {
  path: string;
  /** The absolute path before links are followed. */
  given: string;
  /** A link on the way that leads into a folder which is missing, such as an unplugged drive. */
  brokenLink?: string;
}

const MAX_LINKS = 40;

export function resolvePath(file: string): ResolvedPath {
  const userData = isAbsolute(file) ? '' : (findElectron()?.app.getPath('userData') ?? '');
  const path = resolve(userData, file);
  let danglingLink: string | undefined;
  let links = 0;

  // `realpath` alone refuses a path that does not exist yet, and a link whose target does not.
  function follow(given: string): string {
    if (fs.existsSync(given)) return fs.realpathSync(given);
    if (given === dirname(given)) return given;
    const inRealFolder = join(follow(dirname(given)), basename(given));
    const stats = fs.lstatSync(inRealFolder, { throwIfNoEntry: false });
    if (!stats?.isSymbolicLink() || ++links > MAX_LINKS) return inRealFolder;
    danglingLink ??= inRealFolder;
    return follow(resolve(dirname(inRealFolder), fs.readlinkSync(inRealFolder)));
  }

  try {
    const real = follow(path);
    return {
      path: real,
      given: path,
      brokenLink: fs.existsSync(dirname(real)) ? undefined : danglingLink,
    };
  } catch {
    // Loading meets the same error, and reports it.
    return { path, given: path };
  }
}
