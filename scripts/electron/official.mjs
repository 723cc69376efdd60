import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { run } from '../run.mjs';

// A firewall that drops packets would otherwise leave the download waiting for ever.
const DOWNLOAD_TIMEOUT_MS = 180_000;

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
  console.log('Downloading Electron...');
  const installer = join(electronPackage, 'install.js');
  await run(process.execPath, [installer], { stdio: 'ignore', timeout: DOWNLOAD_TIMEOUT_MS });
  return installedOfficial();
}
