/**
 * The debugger's window in a bundled app: packaging, what it shows, its isolation, and recovery.
 */
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createPackage } from '@electron/asar';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { DEBUGGER_BRIDGE_KEY, DEBUGGER_CHANNEL } from '../../lib/debugger/protocol';
import { BRIDGE_KEY } from '../../lib/link/transports/transport';
import { IS_FULL_RUN } from '../package/support/consumer';
import { bundleDebuggedApp, findDebugger, inMain, type DebuggerPage } from './support/debugger';
import { eventually, expectText } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

let folder: string;
let app: RunningApp;
let tool: DebuggerPage;
let left: Page;
let right: Page;

async function openWindow(name: string, webPreferences?: object): Promise<Page> {
  await inMain(app, 'openWindow', name, webPreferences);
  return (await app.window(name)).page;
}

const send = (action: string, target: string) =>
  left.evaluate(`store.dispatch(comm.makeGlobalAction(${action}, ${JSON.stringify(target)})); 0`);

beforeAll(async () => {
  folder = await bundleDebuggedApp();
});
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));

test('the page is embedded in one module, which only this entry imports', () => {
  const esm = join(__dirname, '../../dist/esm');
  const modulesWith = (text: string) =>
    readdirSync(esm, { recursive: true, encoding: 'utf8' }).filter(
      (path) => path.endsWith('.js') && readFileSync(join(esm, path), 'utf8').includes(text),
    );
  expect(modulesWith('<!doctype html>')).toEqual([join('electron', 'open-debugger.js')]);
  expect(modulesWith('/open-debugger.js')).toEqual([join('entries', 'debugger.js')]);
});

test('the debugger opens from an asar archive, and says what to do when no window has joined', async () => {
  const archive = `${folder}.asar`;
  await createPackage(folder, archive);
  // `loadFile` would read the profile's name as having a space in it.
  app = await launch(archive, { userDataDir: join(folder, 'my%20profile') });
  try {
    await inMain(app, 'openDebugger');
    tool = await findDebugger(app);
    await tool.page.getByText('No window has joined').waitFor();
    await openWindow('packed');
    await tool.rows('packed', 'joined').waitFor();
    expect(app.problems).toEqual([]);
  } finally {
    await app.close();
    rmSync(archive);
  }
}, 120_000);

describe('in an app whose main is bundled', () => {
  beforeAll(async () => {
    app = await launch(folder);
    left = await openWindow('left');
    right = await openWindow('right');
    await send("{ type: 'EARLY' }", 'right');
    await (await app.window('right')).waitForAction('EARLY');
    await inMain(app, 'openDebugger');
    tool = await findDebugger(app);
  }, 120_000);

  afterEach(async () => {
    expect(app.problems.splice(0)).toEqual([]);
    await tool.button('Clear').click();
  });
  afterAll(() => app.close());

  test('a store with debug shows its Global Actions from before the recording', async () => {
    await tool.button('right').click();
    await tool.region('Global Actions received').getByText('EARLY').waitFor();
    expect(await tool.rows('EARLY').count()).toBe(0);
  });

  test('held, expired and refused actions stand out, with the reason', async () => {
    await send("{ type: 'FINE' }", 'right');
    await send("{ type: 'UNWANTED' }", 'right');
    await send("{ type: 'LOST' }", 'nobody');
    await tool.rows('nobody', 'expired', 'LOST', 'holdMs').waitFor();
    await tool.rows('FINE').waitFor();

    await tool.button('problems').click();
    await expectText(tool.rows('FINE'));
    await tool.rows('nobody', 'held', 'LOST').waitFor();
    await tool.rows('right', 'refused', 'UNWANTED', 'accept').waitFor();
    await tool.rows('left', 'error', 'PEER_NOT_FOUND').waitFor();
    await tool.button('problems').click();
  });

  test('the debugger shows synced slices and shared stores', async () => {
    await left.evaluate(`store.dispatch({ type: 'THEME', payload: 'dark' });
      cart.setState((draft) => void (draft.total = 5), 'add tea')`);
    await tool.rows('left', 'main', 'sync', 'THEME "dark"').waitFor();
    await tool.rows('main', 'right', 'sync', 'THEME "dark"').waitFor();
    await tool.rows('main', 'right', 'shared', 'cart', 'add tea').click();
    await expectText(tool.page.getByLabel('Changed paths'), 'total = 5 was 0');
  });

  test('the debugger shows calls with their duration and outcome', async () => {
    await left.evaluate(`const api = remote('ELECTRON_PROCESS');
      api.exportAll('pdf'); api.print().catch(() => {})`);
    await tool.rows('left', 'main', 'failed · ', 's', 'print()').waitFor();
    await tool.rows('main', 'left', 'print() failed', 'out of paper').waitFor();
    await tool.rows('pending', 'exportAll() ["pdf"]').click();

    await inMain(app, 'finishExport', { pages: 12 });
    await tool
      .region('Message')
      .getByText(/^ok · [\d.]+ m?s$/)
      .waitFor();
    await tool.region('Message').getByText('pages: 12').waitFor();
  });

  test('names and payloads are shown as text, not HTML, and values show their types', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const page = await openWindow(markup);
    await tool.button(markup).click();
    await expectText(tool.region('Selected window').getByRole('heading', { level: 2 }), markup);

    await left.evaluate(`comm.registerType('Money', (globalThis.Money = class { cents = 5 }))`);
    await page.evaluate(`comm.registerType('Money', class {})`);
    const values = `[new Map([[1, '${markup}']]), Immutable.List([1]), new Date(0), new Money()]`;
    await send(`{ type: '<b>bold</b>', payload: ${values} }`, markup);
    await tool.rows(markup, '<b>bold</b>').click();
    const text = await tool.region('Message').textContent();
    for (const part of ['Map(1)', markup, 'Immutable.List(1)', 'Date 1970-01-01', 'Money'])
      expect(text).toContain(part);
    expect(await tool.page.locator('img, b').count()).toBe(0);
    await page.close();
    await tool.rows(markup, 'left').waitFor();
  });

  if (IS_FULL_RUN) {
    test('after 100,000 actions few rows are rendered, and the dropped ones are counted', async () => {
      await left.evaluate(`for (let n = 1; n <= 100000; n++)
      store.dispatch(comm.makeGlobalAction({ type: 'BURST', payload: n }, 'right')); 0`);
      await tool.rows('BURST 100000').waitFor({ timeout: 120_000 });
      await tool.page.getByText(/^50,000 older dropped/).waitFor();
      expect(await tool.rows().count()).toBeLessThan(60);

      await tool.page.getByRole('grid').press('Home');
      await tool.region('Message').getByText('payload: 50001').waitFor();

      // A visible row does not move when older rows are dropped.
      await tool.page.getByRole('rowgroup').evaluate((rows) => rows.scrollTo(0, 260_000));
      const row = tool.rows('BURST 60005');
      const before = await row.boundingBox();
      await send("{ type: 'ONE_MORE' }", 'right');
      await tool.page.getByText(/^50,001 older dropped/).waitFor();
      expect(await row.boundingBox()).toEqual(before);

      await tool.button('Latest').click();
      await tool.rows('ONE_MORE').waitFor();
    }, 240_000);
  }

  test('a snapshot of 50,000 rows is drawn a page at a time', async () => {
    await left.evaluate(`const rows = Array.from({ length: 50000 }, (_, id) => ({ id, title: 'row ' + id }));
      const payload = { rows: Immutable.fromJS(rows) };
      store.dispatch({ type: 'DATA', payload, meta: { scope: 'local' } }); 0`);
    await right.evaluate(`store.dispatch(comm.subscribeToWindowState('left', { data: true })); 0`);
    await tool.rows('left', 'right', 'snapshot', ' MB').click();

    const message = tool.region('Message');
    await message.getByText('Immutable.List(50,000)').click();
    await message.getByRole('button', { name: 'Show more (49,900 left)' }).click();
    await message.getByText('"row 199"').waitFor();
    expect(await message.getByText('"row 200"').count()).toBe(0);
  }, 120_000);

  test('the debugger’s page is not a peer, and cannot inject HTML, fetch or navigate', async () => {
    const { page } = tool;
    const globals = `[typeof require, typeof process, typeof ${BRIDGE_KEY}]`;
    expect(await page.evaluate(globals)).toEqual(['undefined', 'undefined', 'undefined']);
    await expect(page.evaluate(`document.body.innerHTML = '<p>'`)).rejects.toThrow('TrustedHTML');
    await expect(page.evaluate(`fetch(location.href)`)).rejects.toThrow('Failed to fetch');
    await eventually(() => expect(app.problems.join()).toContain('Content Security Policy'));
    expect(await page.evaluate(`open(${JSON.stringify(left.url())})`)).toBeNull();

    const window = await app.electron.browserWindow(page);
    const wasPrevented = await window.evaluate(
      ({ webContents }, url) =>
        new Promise((resolve) => {
          webContents.once('will-navigate', (event: Event) => resolve(event.defaultPrevented));
          void webContents.executeJavaScript(`location.href = ${JSON.stringify(url)}`);
        }),
      left.url(),
    );
    expect(wasPrevented).toBe(true);
    expect(await window.evaluate(({ webContents }) => webContents.session.isPersistent())).toBe(
      false,
    );

    // Playwright waits for the end of a navigation that it saw start.
    await page.reload();
    app.problems.length = 0;
  });

  test('another window can neither receive nor send on the debugger’s channel', async () => {
    expect(await left.evaluate(`typeof ${DEBUGGER_BRIDGE_KEY}`)).toBe('undefined');
    const preload = join(folder, 'other-preload.js');
    const requests = [
      { kind: 'pull' },
      { kind: 'send', target: 'right', action: '{"type":"SNEAKED"}' },
    ];
    writeFileSync(
      preload,
      `const { contextBridge, ipcRenderer } = require('electron');
      let heard = 0;
      ipcRenderer.on('${DEBUGGER_CHANNEL}', () => heard++);
      for (const request of ${JSON.stringify(requests)})
        ipcRenderer.send('${DEBUGGER_CHANNEL}', JSON.stringify(request));
      contextBridge.exposeInMainWorld('countHeard', () => heard);`,
    );
    const other = await openWindow('other', { preload });

    // The window joined after its preload sent the requests, so any answer would have arrived
    // before the cart's snapshot.
    await other.evaluate('cart.ready');
    await tool.rows('other', 'joined').waitFor();
    expect(await other.evaluate('countHeard()')).toBe(0);
    expect(await tool.rows('SNEAKED').count()).toBe(0);
  });

  test('opening the debugger again returns the same window', async () => {
    const areSame = await app.electron.evaluate(async ({ BrowserWindow }) => {
      const { openDebugger } = Reflect.get(globalThis, 'fixture');
      const before = BrowserWindow.getAllWindows();
      const [first, second] = await Promise.all([openDebugger(), openDebugger()]);
      return first === second && before.includes(first);
    });
    expect(areSame).toBe(true);
  });

  test('the debugger needs a router, and resumes when one is started again', async () => {
    await inMain(app, 'stopRouter');
    await tool.page.getByRole('alert').getByText('The router is stopped').waitFor();
    await expect(inMain(app, 'openDebugger')).rejects.toThrow('call startRouter() before');

    await inMain(app, 'startRouter');
    await tool.arrows(/^state from left to right: [\d.]+\/s/).waitFor();
    await send("{ type: 'AGAIN' }", 'right');
    await tool.rows('AGAIN').waitFor();
  });

  test('if the debugger’s page crashes, its window closes and can be opened again', async () => {
    const window = await app.electron.browserWindow(tool.page);
    await window.evaluate(({ webContents }) => webContents.forcefullyCrashRenderer());
    await eventually(async () =>
      expect(await window.evaluate((it) => it.isDestroyed())).toBe(true),
    );

    await inMain(app, 'openDebugger');
    tool = await findDebugger(app);
    await tool.button('left').waitFor();
  });
});
