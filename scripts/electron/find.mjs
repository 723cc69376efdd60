import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ScriptError } from '../run.mjs';
import { downloadOfficial, EXECUTABLE, installedOfficial } from './official.mjs';
import { cachedPinned, downloadPinned, PINNED_NOTICE, pinnedRunsHere } from './pinned.mjs';

/** Resolves to an Electron executable: the user's own, else the official one, else the pinned. */
export async function findElectron() {
  const preferred = overridden() ?? installedOfficial();
  if (preferred) return preferred;

  // A cached pinned build means that the official download has failed here: don't wait for it again.
  const official = cachedPinned() ? undefined : await downloadOfficial();
  if (official) return official;

  if (!pinnedRunsHere()) {
    throw new ScriptError(
      'Electron could not be downloaded. Run "npx install-electron" to see why, or set ' +
        'ELECTRON_OVERRIDE_DIST_PATH to a folder that holds a build.',
    );
  }
  console.log(PINNED_NOTICE);
  return cachedPinned() ?? downloadPinned();
}

function overridden() {
  const folder = process.env.ELECTRON_OVERRIDE_DIST_PATH;
  if (!folder) return undefined;
  const executable = join(resolve(folder), EXECUTABLE);
  if (existsSync(executable)) return executable;
  throw new ScriptError(`ELECTRON_OVERRIDE_DIST_PATH is set, but ${executable} does not exist.`);
}
