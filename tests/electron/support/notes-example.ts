import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { checkout, makeFolder, pack, run, writeFiles } from '../../package/support/consumer';

export const EXAMPLE = join(checkout, 'examples/notes');

const GENERATED = ['node_modules', 'out', 'dist', 'package-lock.json'];

/** Copies examples/notes out of the checkout, and installs it with the library's tarball. */
export async function installNotesExample(): Promise<string> {
  const folder = makeFolder();
  cpSync(EXAMPLE, folder, {
    recursive: true,
    filter: (path) => !GENERATED.includes(basename(path)),
  });
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  manifest.devDependencies['electron-redux-comm'] = `file:${await pack()}`;
  writeFiles(folder, { 'package.json': JSON.stringify(manifest) });
  // The example's install script would download Electron, so scripts are skipped.
  await run('npm', ['install', '--ignore-scripts', '--prefer-offline', '--no-audit'], folder);
  return folder;
}
