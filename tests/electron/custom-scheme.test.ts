/** Runs the permissions guide's example of a restricted page on a custom scheme. */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import type { Page } from 'playwright-core';
import { checkout, makeFolder, writeFiles } from '../package/support/consumer';
import { readPage } from '../package/support/markdown';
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
  const example = codeBlocks.find(({ code }) => code.includes('protocol.handle'))!.code;
  writeFiles(folder, {
    'mail.json': 'secret',
    'help-private/mail.json': 'secret',
    'help/topic.txt': 'public',
    'help/index.html': '<!doctype html><script src="page.js"></script>',
  });
  await bundle(`${example}${STORE} makeStore('dark', 'secret');`, 'main.cjs', 'node');
  await bundle(`${STORE} globalThis.store = makeStore('', '');`, 'help/page.js', 'browser');
  app = await launch(join(folder, 'main.cjs'));
  help = (await app.window('help')).page;
});
afterAll(() => app?.close());

test('the page joins, and gets only the slice that it may read', async () => {
  await help.waitForFunction('globalThis.store?.getState().theme === "dark"');
  expect(await help.evaluate('store.getState().mail')).toBe('');
});

test('the page can fetch the files in its own folder, and no others', async () => {
  expect(await fetchInPage('topic.txt')).toBe('public');
  expect(await fetchInPage(savedUrl)).toBe('blocked');
  expect(await fetchInPage('/..%2Fmail.json')).toBe('Not found');
  expect(await fetchInPage('/..%2Fhelp-private/mail.json')).toBe('Not found');
});

test('the same page can fetch other files when it is loaded from file:, as the guide warns', async () => {
  await help.goto(pathToFileURL(join(folder, 'help/index.html')).href);
  expect(await fetchInPage(savedUrl)).toBe('secret');
});
