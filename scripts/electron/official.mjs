import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { cache } from '../paths.mjs';
import { run } from '../run.mjs';
import { downloadLimitMs } from './choices.cjs';
import { pinnedRunsHere } from './pinned.mjs';

const LAST_FAILURE = join(cache, 'failed-download.json');

const electronPackage = dirname(createRequire(import.meta.url).resolve('electron/package.json'));

/** Where the executable is within a folder that holds a build of Electron. */
export const EXECUTABLE =
  { darwin: 'Electron.app/Contents/MacOS/Electron', win32: 'electron.exe' }[process.platform] ??
  'electron';

/** The `electron` package's binary, if it is there. Requiring the package would download it. */
export function installedOfficial() {
  // The installer writes path.txt last, so without it the build may be half unpacked.
  const isComplete = existsSync(join(electronPackage, 'path.txt'));
  const executable = join(electronPackage, 'dist', EXECUTABLE);
  return isComplete && existsSync(executable) ? executable : undefined;
}

/** Runs the `electron` package's installer. Resolves to the binary, or to undefined on failure. */
export async function downloadOfficial() {
  const last = existsSync(LAST_FAILURE)
    ? JSON.parse(readFileSync(LAST_FAILURE, 'utf8'))
    : undefined;
  const startedAt = Date.now();
  // With nothing to fall back on, it is always worth a try, for as long as it takes.
  const limitMs = pinnedRunsHere() ? downloadLimitMs(last, startedAt) : undefined;
  if (limitMs === 0) return undefined;

  console.log('Downloading Electron...');
  const installer = join(electronPackage, 'install.js');
  await run(process.execPath, [installer], { stdio: 'ignore', timeout: limitMs });
  if (installedOfficial()) return installedOfficial();

  const at = Date.now();
  mkdirSync(cache, { recursive: true });
  writeFileSync(
    LAST_FAILURE,
    JSON.stringify({ at, limitMs, wasTooSlow: at - startedAt >= limitMs }),
  );
  return undefined;
}
