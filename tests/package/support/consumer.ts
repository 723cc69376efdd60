/** Helpers that pack the library, and use it from temporary app folders outside the checkout. */
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { afterAll } from '@jest/globals';
import spawn from 'cross-spawn';

export const checkout = join(__dirname, '../../..');
export const manifest = JSON.parse(readFileSync(join(checkout, 'package.json'), 'utf8'));

/** Every entry, as an app imports it. */
export const ENTRIES = Object.keys(manifest.exports)
  .filter((subpath) => subpath !== './package.json')
  .map((subpath) => manifest.name + subpath.slice(1));

/** The packages that npm installs automatically along with the library. */
export const REQUIRED = [
  ...Object.keys(manifest.dependencies),
  ...Object.keys(manifest.peerDependencies).filter(
    (name) => !manifest.peerDependenciesMeta[name]?.optional,
  ),
];

/** The required packages, each at its oldest supported version, for `makeConsumer`. */
export const OLDEST = [
  ...Object.keys(manifest.dependencies),
  'immutable=immutable4',
  'redux=redux4',
  'redux-saga=redux-saga1.2',
];

/** `.ci/run` sets this. It adds the slow repeats and the tests at scale that `npm test` leaves out. */
export const IS_FULL_RUN = process.env.FULL_TESTS === '1';

/** The timeout for tests that run npm, a bundler or the compiler. */
export const SLOW_MS = 600_000;

/** Resolves to what a program prints. If it fails, the error has all of its output. */
export async function run(
  command: string,
  args: string[],
  cwd: string,
  env = {},
  shell = false,
): Promise<string> {
  // Otherwise, loading the `electron` package in Node would download its binary.
  const offline = { ELECTRON_OVERRIDE_DIST_PATH: cwd };
  // Playwright's runner refuses to run where it finds this.
  const { JEST_WORKER_ID: _, ...inherited } = process.env;
  const child = spawn(command, args, { cwd, shell, env: { ...inherited, ...offline, ...env } });
  let [stdout, stderr] = ['', ''];
  child.stdout!.setEncoding('utf8').on('data', (text) => (stdout += text));
  child.stderr!.setEncoding('utf8').on('data', (text) => (stderr += text));
  child.stdin!.end();
  const [code, signal] = await once(child, 'close');
  if (code === 0) return stdout;
  throw new Error(
    `${[command, ...args].join(' ')} ended with ${code ?? signal}\n${stderr}\n${stdout}`,
  );
}

export const node = (args: string[], cwd: string) => run(process.execPath, args, cwd);

/** Runs one of the checkout's tools. */
export const tool = (name: string, args: string[], cwd: string) =>
  run(join(checkout, 'node_modules/.bin', name), args, cwd);

const folders: string[] = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}, SLOW_MS);

/** A folder outside the checkout, where nothing resolves by accident. It lasts for the test file. */
export function makeFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'consumer-'));
  folders.push(folder);
  writeFiles(folder, { 'package.json': '{}' });
  return folder;
}

export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** Resolves to the tarball's path. */
export async function pack(): Promise<string> {
  const folder = makeFolder();
  // dist/ is built already, and other tests are running from it.
  await run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], checkout);
  return join(folder, `${manifest.name}-${manifest.version}.tgz`);
}

/**
 * An app's folder with the tarball unpacked in it, beside only these of the checkout's packages.
 * `redux=redux4` puts an alias under its real name. It needs no registry, and so is quick.
 */
export async function makeConsumer(tarball: string, packages: string[]): Promise<string> {
  const folder = makeFolder();
  const home = join(folder, 'node_modules', manifest.name);
  mkdirSync(home, { recursive: true });
  // Git's tar, on Windows, would take the drive of an absolute path for a host.
  await run('tar', ['-xzf', relative(home, tarball), '--strip-components=1'], home);

  for (const [name, alias = name] of packages.map((text) => text.split('='))) {
    const link = join(folder, 'node_modules', name!);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(checkout, 'node_modules', alias!), link, 'junction');
  }
  return folder;
}

/**
 * Bundles files of `folder` into a new folder. A file's name decides its target: see bundle.mjs.
 */
export async function bundle(bundler: string, folder: string, files: string[]): Promise<string> {
  const output = makeFolder();
  await node([join(__dirname, 'bundle.mjs'), bundler, output, ...files], folder);
  return output;
}
