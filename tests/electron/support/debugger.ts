/** Helpers for the tests that drive the debugger's window in real Electron. */
import { cpSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { build } from 'esbuild';
import type { Locator, Page } from 'playwright-core';
import { eventually } from './eventually';
import { launch, type RunningApp } from './launch';

/** The debugger's page, and the parts of it that tests look at. */
export interface DebuggerPage {
  page: Page;
  button(name: string): Locator;
  region(name: string): Locator;
  /** The timeline's rows that have all these words, in this order. */
  rows(...words: string[]): Locator;
  arrows(label: RegExp): Locator;
  showTab(name: string): Promise<void>;
  /** Saves the next download to this path, instead of showing the save dialog. */
  saveNextTo(path: string): Promise<void>;
}

export async function findDebugger({ electron }: RunningApp): Promise<DebuggerPage> {
  const page = await eventually(() => {
    const found = electron.windows().find((each) => each.url().endsWith('-debugger.html'));
    if (!found) throw new Error('The debugger is not open.');
    return found;
  });
  // The window becomes visible once its page has loaded.
  const window = await electron.browserWindow(page);
  await eventually(async () => expect(await window.evaluate((it) => it.isVisible())).toBe(true));
  const escape = (word: string) => word.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
  return {
    page,
    button: (name) => page.getByRole('button', { name, exact: true }),
    region: (name) => page.getByRole('region', { name, exact: true }),
    rows: (...words) =>
      page
        .getByRole('rowgroup')
        .getByRole('row')
        .filter({ hasText: new RegExp(words.map(escape).join('.*')) }),
    arrows: (name) => page.getByRole('img', { name }),
    saveNextTo: (path) =>
      window.evaluate(({ webContents }, path) => {
        webContents.session.once('will-download', (_event: unknown, item: Electron.DownloadItem) =>
          item.setSavePath(path),
        );
      }, path),
    showTab: (name) => page.getByRole('tab', { name }).click(),
  };
}

export async function debugDemo() {
  const app = await launch(join(__dirname, '../../../test-app/dist/main.js'));
  const [desk, reader] = [(await app.window('desk')).page, (await app.window('reader')).page];
  await app.window('dashboard');
  await desk.getByRole('button', { name: 'Open debugger' }).click();
  return { app, desk, reader, tool: await findDebugger(app) };
}

/**
 * Bundles fixtures/debugged-app, including its main, into a new folder outside the checkout. From
 * there, the app can reach only the parts of the package that are in its bundles.
 */
export async function bundleDebuggedApp(): Promise<string> {
  const source = join(__dirname, '../fixtures/debugged-app');
  const outdir = mkdtempSync(join(tmpdir(), 'debugged-app-'));
  cpSync(join(source, 'page.html'), join(outdir, 'page.html'));
  writeFileSync(join(outdir, 'package.json'), '{ "main": "main.js" }');
  const common = { absWorkingDir: source, bundle: true, minify: true, outdir };
  await build({ ...common, entryPoints: ['main.mjs'], platform: 'node', external: ['electron'] });
  await build({ ...common, entryPoints: ['page.mjs'] });
  return outdir;
}

/** Calls one of the functions that the fixture's main leaves on `globalThis.fixture`. */
export function inMain({ electron }: RunningApp, name: string, ...args: unknown[]): Promise<void> {
  return electron.evaluate(
    async (_electron, call) =>
      void (await Reflect.get(globalThis, 'fixture')[call.name](...call.args)),
    { name, args },
  );
}
