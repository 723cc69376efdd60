import { execSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { expectText } from './support/eventually';
import { launch } from './support/launch';

const checkout = join(__dirname, '../..');

// Outside the checkout, nothing resolves unless the tarball or its peer dependencies provide it.
let folder: string;

function npm(command: string, cwd: string): string {
  return execSync(`npm ${command}`, { cwd, encoding: 'utf8', stdio: 'pipe' });
}

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'packed-app-'));
  cpSync(join(__dirname, 'fixtures/packed-app'), folder, { recursive: true });

  // dist/ is built already, and other tests are running from it.
  npm(`pack --ignore-scripts --pack-destination "${folder}"`, checkout);
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz'));
  npm(`install --prefer-offline --no-audit --no-fund ./${tarball}`, folder);

  const entryPoints = ['counter.mjs', 'remote.mjs'];
  await build({ absWorkingDir: folder, entryPoints, bundle: true, outdir: '.' });
}, 180_000);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test('the tarball holds the built library, and none of the tooling', () => {
  const shipped = readdirSync(join(folder, 'node_modules/electron-redux-comm'));
  const code = shipped.filter((name) => !['LICENSE', 'README.md'].includes(name));
  expect(code.sort()).toEqual(['dist', 'package.json']);
});

test('an app that installs it sends a Global Action and follows filtered state', async () => {
  const app = await launch(folder);
  try {
    const [counter, remote] = await Promise.all([app.page('counter'), app.page('remote')]);
    await expectText(remote.locator('output'), '{"count":0}');

    await remote.getByRole('button').click();

    await expectText(counter.locator('output'), '{"count":1,"secret":"kept"}');
    await expectText(remote.locator('output'), '{"count":1}');
    expect(app.problems).toEqual([]);
  } finally {
    await app.close();
  }
});
