/** Runs the permissions guide's example of a restricted page on a custom scheme. */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import type { Page } from 'playwright-core';
import { checkout, makeFolder, writeFiles } from '../package/support/consumer';
import { readPage } from '../package/support/markdown';
import { eventually } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

const STORE = `
  import { configureCommStore } from 'electron-redux-comm/toolkit';
  const makeStore = (theme, mail) => configureCommStore({
    reducer: { theme: (state = theme) => state, mail: (state = mail) => state },
    comm: { sync: { slices: ['theme', 'mail'] }, onError() {} },
  });`;

const folder = makeFolder();
const savedUrl = pathToFileURL(join(folder, 'mail.json')).href;
let app: RunningApp;
let help: Page;

const bundle = (contents: string, path: string, platform: 'node' | 'browser') =>
  build({
    stdin: { contents, loader: 'ts', resolveDir: checkout },
    outfile: join(folder, path),
    bundle: true,
    platform,
    external: ['electron'],
    logLevel: 'error',
  });

const fetchInPage = (url: string) =>
  help.evaluate(
    (url) =>
      fetch(url).then(
        (response) => response.text(),
        () => 'blocked',
      ),
    url,
  );

beforeAll(async () => {
  const { codeBlocks } = readPage(join(checkout, 'docs/permissions.md'));
  const block = (text: string) => codeBlocks.find(({ code }) => code.includes(text))!.code;
  // The two blocks are parts of one file, which imports `app` once.
  const example = block('protocol.handle') + block('help.loadURL').replace('{ app, ', '{ ');
  const openEditor = `app.whenReady().then(() => {
    const editor = new BrowserWindow();
    nameWindow(editor.webContents, 'editor');
    editor.loadURL('app://editor/index.html');
  });`;
  writeFiles(folder, {
    'mail.json': 'secret',
    'help-private/mail.json': 'secret',
    'help/topic.txt': 'public',
    'help/index.html': '<!doctype html><script src="page.js"></script>',
    'editor/index.html': '<!doctype html><script src="page.js"></script>',
  });
  await bundle(`${example}${STORE} makeStore('dark', 'secret'); ${openEditor}`, 'main.cjs', 'node');
  for (const page of ['help', 'editor']) {
    await bundle(`${STORE} globalThis.store = makeStore('', '');`, `${page}/page.js`, 'browser');
  }
  app = await launch(join(folder, 'main.cjs'));
  help = (await app.window('help')).page;
});
afterAll(() => app?.close());

test('the page joins, and gets only the slice that it may read', async () => {
  await help.waitForFunction('globalThis.store?.getState().theme === "dark"');
  expect(await help.evaluate('store.getState().mail')).toBe('');
});

test('the help page gets nothing in the editor’s window', async () => {
  const { page } = await app.window('editor');
  await page.waitForFunction('globalThis.store?.getState().mail === "secret"');
  await page.goto('app://help/index.html');
  await eventually(() => expect(app.stderr()).toMatch(/app:\/\/help\/index.html may not join/));
  expect(await page.evaluate('store.getState()')).toMatchObject({ theme: '', mail: '' });
});

test('the page can fetch the files that are served, and no others', async () => {
  expect(await fetchInPage('topic.txt')).toBe('public');
  expect(await fetchInPage(savedUrl)).toBe('blocked');
  expect(await fetchInPage('/..%2Fmail.json')).toBe('Not found');
  expect(await fetchInPage('/..%2Fhelp-private/mail.json')).toBe('Not found');
});

test('the same page can fetch other files when it is loaded from file:, as the guide warns', async () => {
  await help.goto(pathToFileURL(join(folder, 'help/index.html')).href);
  expect(await fetchInPage(savedUrl)).toBe('secret');
});

test('a file: page can change the path in its URL, as the guide warns', async () => {
  await help.goto(pathToFileURL(join(folder, 'help/index.html')).href);
  await help.evaluate("history.pushState(null, '', '../editor/index.html')");
  expect(await help.evaluate('location.pathname')).toMatch(/\/editor\/index.html$/);
});
