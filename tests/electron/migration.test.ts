// Runs the examples of docs/migration/ that move an app's data or its IPC code, in real Electron.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, expect, jest, test } from '@jest/globals';
import { buildSync, transformSync } from 'esbuild';
import {
  checkout,
  makeConsumer,
  makeFolder,
  pack,
  REQUIRED,
  SLOW_MS,
  writeFiles,
} from '../package/support/consumer';
import { readPage } from '../package/support/markdown';
import { eventually } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

jest.setTimeout(SLOW_MS);

/** A page's first example that starts with this text, as JavaScript. */
function example(page: string, start: string): string {
  const { codeBlocks } = readPage(join(checkout, 'docs', page));
  const found = codeBlocks.find(({ code }) => code.startsWith(start));
  if (!found) throw new Error(`No code block of docs/${page} starts with ${start}`);
  return transformSync(found.code, { loader: 'ts' }).code;
}

const OPEN_WINDOWS = `
  import { app, BrowserWindow } from 'electron';
  import { nameWindow } from 'electron-redux-comm/main';
  app.whenReady().then(() => {
    for (const name of ['left', 'right']) {
      const window = new BrowserWindow({ webPreferences: { preload: __dirname + '/preload.js' } });
      nameWindow(window.webContents, name);
      window.loadFile('index.html');
    }
  });`;

const NOTES_REDUCER = `
  const notes = (list = [], { type, payload }) => (type === 'notes/imported' ? payload : list);`;

let folder: string;
let app: RunningApp;

beforeAll(async () => {
  folder = await makeConsumer(await pack(), [...REQUIRED, '@reduxjs/toolkit', 'electron-store']);
});
afterEach(() => app?.close());

/** Builds an app with two windows. Main starts with the set-up that every migration needs. */
function build({
  main,
  page = '',
  preload = '',
}: {
  main: string;
  page?: string;
  preload?: string;
}) {
  const bundle = (contents: string, platform: 'node' | 'browser') =>
    buildSync({
      stdin: { contents, resolveDir: folder },
      bundle: true,
      write: false,
      platform,
      packages: platform === 'node' ? 'external' : 'bundle',
    }).outputFiles[0]!.text;

  writeFiles(folder, {
    'main.js': bundle(example('migration.md', 'import') + main + OPEN_WINDOWS, 'node'),
    'page.js': bundle(page, 'browser'),
    'preload.js': preload,
    'index.html': '<!doctype html><body><script src="page.js"></script></body>',
  });
}

async function start(userDataDir = makeFolder()): Promise<void> {
  app = await launch(join(folder, 'main.js'), { userDataDir });
}

function profileWith(config: object): string {
  const profile = makeFolder();
  writeFiles(profile, { 'config.json': JSON.stringify(config) });
  return profile;
}

const savedState = (profile: string, file: string) =>
  JSON.parse(readFileSync(join(profile, file), 'utf8')).state;

const asReduxPersistSaves = (notes: string[]) =>
  JSON.stringify({ notes: JSON.stringify(notes), _persist: '{"version":-1,"rehydrated":true}' });

test("electron-store's settings reach a window, and the window's change is saved", async () => {
  const guide = 'migration/electron-store.md';
  build({
    main: example(guide, '// In main.'),
    page: `${example(guide, '// In a page.')} window.zoomIn = zoomIn; window.settings = settings;`,
  });
  const profile = profileWith({ theme: 'dark' });
  await start(profile);
  const { page } = await app.window('left');

  expect(await page.evaluate('document.body.className')).toBe('dark');
  await page.evaluate('zoomIn(), settings.settled()');
  await app.close();

  expect(savedState(profile, 'settings.json')).toEqual({ theme: 'dark', zoom: 1.5 });
});

test("redux-persist's file is imported", async () => {
  build({ main: NOTES_REDUCER + example('migration/redux-persist.md', '// In main, with a file') });

  await start(profileWith({ 'persist:root': asReduxPersistSaves(['Milk']) }));

  expect(await app.main.getState()).toMatchObject({ notes: ['Milk'] });
});

test("redux-persist's localStorage is imported once, and then removed", async () => {
  const guide = 'migration/redux-persist.md';
  build({
    main: NOTES_REDUCER + example(guide, '// In main, with localStorage'),
    page: `${example(guide, '// In a page.')} window.handOverOldState = handOverOldState;`,
  });
  const profile = makeFolder();
  await start(profile);
  const page = await app.page('index');
  await page.waitForFunction('window.handOverOldState !== undefined');

  for (const notes of [['Milk'], ['Too late']]) {
    const text = JSON.stringify(asReduxPersistSaves(notes));
    await page.evaluate(`localStorage.setItem('persist:root', ${text}), handOverOldState()`);

    expect(await page.evaluate('localStorage.length')).toBe(0);
    expect(savedState(profile, 'state.json')).toEqual({ notes: ['Milk'], hasImported: true });
  }
});

test('beside hand-written IPC, each action of a moved or an unmoved slice runs once', async () => {
  const store = `
    const settings = (state = { zoom: 1 }, { type }) =>
      type === 'ZOOMED_IN' ? { zoom: state.zoom + 1 } : state;
    const todos = (list = [], { type, payload }) => type === 'TODO_ADDED' ? [...list, payload] : list;
    ${example('migration/hand-written-ipc.md', '// In main and in each page.')}`;
  build({
    main: `
      import { ipcMain, webContents } from 'electron';
      function sendOverIpc(action, sender) {
        for (const page of webContents.getAllWebContents()) {
          if (page !== sender) page.send('action', action);
        }
      }
      const onIpcAction = (listener) =>
        ipcMain.on('action', ({ sender }, action) => (sendOverIpc(action, sender), listener(action)));
      ${store}`,
    page: store,
    preload: `
      const { contextBridge, ipcRenderer } = require('electron');
      contextBridge.exposeInMainWorld('sendOverIpc', (action) => ipcRenderer.send('action', action));
      contextBridge.exposeInMainWorld('onIpcAction', (listener) => {
        ipcRenderer.on('action', (_, action) => listener(action));
      });`,
  });
  await start();
  const processes = [app.main, await app.window('left'), await app.window('right')];

  for (const [index, sender] of processes.entries()) {
    await sender.dispatch({ type: 'ZOOMED_IN' });
    await sender.dispatch({ type: 'TODO_ADDED', payload: `${index}` });

    const expected = { settings: { zoom: index + 2 }, todos: ['0', '1', '2'].slice(0, index + 1) };
    for (const each of processes) {
      await eventually(async () => expect(await each.getState()).toMatchObject(expected));
    }
  }
});
