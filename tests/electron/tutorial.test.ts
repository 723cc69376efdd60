// Follows docs/tutorial.md from an empty folder, with the tutorial's own files, commands and
// clicks.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, jest, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { checkout, makeFolder, pack, run, SLOW_MS, writeFiles } from '../package/support/consumer';
import { readPage } from '../package/support/markdown';
import { electronViteTarget, shell } from './support/commands';
import { eventually, expectText } from './support/eventually';
import { FLAGS, launch, type RunningApp } from './support/launch';

jest.setTimeout(SLOW_MS);

const TUTORIAL = join(checkout, 'docs/tutorial.md');

const folder = makeFolder();
const userDataDir = makeFolder();
let app: RunningApp;
let left: Page, right: Page;

/** Writes each file and runs each command, in order. For `npm start`, it runs only the build. */
async function followTutorial(): Promise<void> {
  const tarball = await pack();
  const env = { ...(await electronViteTarget()), NODE_ENV: undefined };
  const lines = readFileSync(TUTORIAL, 'utf8').split(/\r?\n/);

  for (const { language, code, line } of readPage(TUTORIAL).codeBlocks) {
    if (language === 'sh') {
      const commands = code
        .replace(/\S+\.tgz/, () => `"${tarball}"`)
        .replace(/^npm start$/m, 'npm run prestart');
      await shell(commands, folder, env);
      continue;
    }
    // A blank line and the fence lie between the name and the code.
    const name = /^\*\*`(.+)`\*\*$/.exec(lines[line - 4]!)?.[1];
    if (!name) throw new Error(`No file name stands above the code at docs/tutorial.md:${line}`);
    writeFiles(folder, { [name]: code });
  }
}

async function start(): Promise<void> {
  const { scripts } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  expect(scripts.start).toBe('electron .');
  app = await launch('.', { cwd: folder, userDataDir });
  left = (await app.window('left')).page;
  right = (await app.window('right')).page;
}

async function expectInBoth(todos: string[], ticked: string[]): Promise<void> {
  for (const page of [left, right]) {
    await expectText(page.locator('label'), ...todos);
    await expectText(page.locator('label', { has: page.locator(':checked') }), ...ticked);
  }
}

async function add(page: Page, text: string): Promise<void> {
  await page.getByLabel('New to-do').fill(text);
  await page.getByLabel('New to-do').press('Enter');
}

beforeAll(async () => {
  rmSync(join(folder, 'package.json'));
  await followTutorial();
  await start();
});
afterEach(() => {
  expect(app.problems.splice(0)).toEqual([]);
  expect(app.stderr()).not.toMatch(/electron-redux-comm|CommError/);
});
afterAll(() => app?.close());

test('two windows open, each with its name and without Node', async () => {
  for (const [name, page] of Object.entries({ left, right })) {
    await expectText(page.getByRole('heading'), `The ${name} window`);
    expect(await page.evaluate('typeof process')).toBe('undefined');
  }
  await expectInBoth([], []);
});

test("each window shows the other's changes, and has the list after a reload", async () => {
  await add(left, 'Buy milk');
  await expectInBoth(['Buy milk'], []);

  await add(right, 'Call Ada');
  await right.getByLabel('Buy milk').check();
  await expectInBoth(['Buy milk', 'Call Ada'], ['Buy milk']);

  await left.reload();
  await expectInBoth(['Buy milk', 'Call Ada'], ['Buy milk']);
});

test('a second instance of the app exits at once, and the first keeps running', async () => {
  await run(process.env.ELECTRON_PATH!, [...FLAGS, '.', `--user-data-dir=${userDataDir}`], folder);
  await expectInBoth(['Buy milk', 'Call Ada'], ['Buy milk']);
});

test('closing both windows ends the app, and the next start has the list', async () => {
  const child = app.electron.process();
  for (const page of [left, right]) await app.closeFromPage(page);
  await eventually(() => expect(child.exitCode).toBe(0));
  await app.close();
  expect(readFileSync(join(userDataDir, 'todos.json'), 'utf8')).toContain('Call Ada');

  await start();
  await expectInBoth(['Buy milk', 'Call Ada'], ['Buy milk']);
});
