/** The demo app's managed windows, call to a utility process, synced slice and shared store. */
import { readdir, readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import type { Rectangle } from 'electron';
import { windowActions, type ManagedWindow } from 'electron-redux-comm/windows';
import type { Page } from 'playwright-core';
import { useLinuxDesktop } from './support/desktop';
import { eventually, expectText } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

const NAMES = ['desk', 'reader', 'dashboard'] as const;
type Name = (typeof NAMES)[number];

let app: RunningApp;
const pages = {} as Record<Name, Page>;
afterAll(() => app?.close());
const desktop = useLinuxDesktop();

const button = (name: Name, label: string) => pages[name].getByRole('button', { name: label });

async function find(name: Name) {
  pages[name] = (await app.window(name)).page;
  // Playwright forces the light color scheme unless its emulation is turned off.
  await pages[name].emulateMedia({ colorScheme: null });
}

async function close(name: Name) {
  await Promise.all([
    pages[name].waitForEvent('close'),
    app.main.dispatch(windowActions.close(name)),
  ]);
}

async function reopen(name: Name) {
  await button('desk', `Open ${name}`).click();
  await find(name);
}

beforeAll(async () => {
  app = await launch(join(__dirname, '../../test-app/dist/main.js'), { env: desktop.env });
  for (const name of NAMES) await find(name);
});
afterEach(() => expect(app.problems).toEqual([]));

describe('the windows', () => {
  const listed = async () => {
    const { windows } = await app.main.getState<{ windows: ManagedWindow[] }>();
    return Object.fromEntries(windows.map(({ name, bounds }) => [name, bounds as Rectangle]));
  };
  const widthOf = (name: Name) => pages[name].evaluate(() => innerWidth);

  test('are tiled again after the user has resized one, and fill the space of a closed one', async () => {
    await eventually(async () => expect(Object.values(await listed())).not.toContain(undefined));
    const tiled = await listed();

    await desktop.run(
      'xdotool',
      'search',
      '--sync',
      '--onlyvisible',
      '--name',
      'Newsroom reader',
      'windowsize',
      600,
      500,
    );
    await eventually(async () => expect((await listed()).reader!.width).toBe(600));
    await button('desk', 'Tile windows').click();
    await eventually(async () => expect(await widthOf('reader')).toBe(tiled.reader!.width));
    await eventually(async () => expect(await listed()).toEqual(tiled));

    await close('dashboard');
    await button('desk', 'Tile windows').click();
    await eventually(async () =>
      expect(await widthOf('reader')).toBeGreaterThan(tiled.reader!.width),
    );
    expect(Object.keys(await listed())).toEqual(['desk', 'reader']);

    await reopen('dashboard');
    await button('dashboard', 'Tile windows').click();
    await eventually(async () => expect(await listed()).toEqual(tiled));
  });
});

test('a theme chosen in any window reaches every window, including one that opens later', async () => {
  const expectScheme = async (name: Name, theme: string) => {
    await button(name, `Theme: ${theme}`).waitFor();
    const read = () => getComputedStyle(document.documentElement).colorScheme;
    await eventually(async () => expect(await pages[name].evaluate(read)).toBe(theme));
  };
  await button('reader', 'Theme').click();
  for (const name of NAMES) await expectScheme(name, 'light');
  await button('dashboard', 'Theme').click();
  for (const name of NAMES) await expectScheme(name, 'dark');

  await close('reader');
  await reopen('reader');
  await expectScheme('reader', 'dark');
});

test('two windows can write to the to-do list, which escapes HTML and outlives its window', async () => {
  const tasks = () => pages.dashboard.getByLabel('To do').locator('label');
  const followUp = `Follow up: ${await pages.desk.getByLabel('Headline').inputValue()}`;
  await pages.dashboard.getByLabel('New task').fill('<b>Call</b> the printer');
  await button('dashboard', 'Add').click();
  await pages.dashboard.getByRole('checkbox').check();

  await close('dashboard');
  await button('reader', 'Follow up').click();
  await button('reader', 'On the to-do list').waitFor();
  await reopen('dashboard');
  await expectText(tasks(), '<b>Call</b> the printer', followUp);
  expect(await pages.dashboard.getByRole('checkbox').first().isChecked()).toBe(true);

  await button('dashboard', 'Remove Follow up').click();
  await button('reader', 'Follow up').waitFor();
});

describe('an export', () => {
  const status = () => pages.desk.getByLabel('Export').getByRole('status');
  const folder = async () =>
    join(await app.electron.evaluate(({ app }) => app.getPath('userData')), 'exports');
  const expectNoFile = () =>
    eventually(async () => expect(await readdir(await folder())).toEqual([]));

  /**
   * Starts an export, and clicks `selector` as soon as the progress bar moves. The click is made
   * from inside the page, so that it lands in time however slowly the test runs.
   */
  async function clickMidway(selector: string) {
    await pages.desk.evaluate((selector) => {
      new MutationObserver((_, observer) => {
        if (!document.querySelector('progress')?.value) return;
        observer.disconnect();
        document.querySelector<HTMLElement>(selector)!.click();
      }).observe(document.body, { subtree: true, attributes: true });
    }, selector);
    await button('desk', 'Export').click();
  }

  test('can be cancelled, and leaves no file', async () => {
    await clickMidway('.export button');
    await expectText(status(), 'Export cancelled');
    await expectNoFile();
  });

  test('ends when the desk reloads', async () => {
    await Promise.all([pages.desk.waitForEvent('load'), clickMidway('[title=Reload]')]);
    await expectNoFile();
  });

  const findExporter = () =>
    eventually(async () => {
      const all = await app.electron.evaluate(({ app }) => app.getAppMetrics());
      const found = all.filter(({ name }) => name === 'Newsroom exporter');
      expect(found).toMatchObject([{ type: 'Utility' }]);
      return found[0]!.pid;
    });
  const untilMidway = () =>
    pages.desk.waitForFunction(() => document.querySelector('progress')?.value);

  test('does not block main', async () => {
    await button('desk', 'Export').click();
    await untilMidway();
    const isStillRunning = await pages.desk.evaluate(`(async () => {
      store.dispatch({ type: 'THEME_CHOSEN', payload: 'light' });
      await store.settled();
      const bar = document.querySelector('progress');
      document.querySelector('.export button').click();
      return bar.value < bar.max;
    })()`);
    expect(isStillRunning).toBe(true);
    expect(await app.main.getState()).toMatchObject({ Theme: 'light' });
    await expectText(status(), 'Export cancelled');
    await expectNoFile();
  });

  test('fails if its utility process is killed, and the next one works', async () => {
    const pid = await findExporter();
    await button('desk', 'Export').click();
    await untilMidway();
    process.kill(pid, 'SIGKILL');
    await status()
      .getByText(/^Export failed: .*exporter/)
      .waitFor();

    // The next export starts immediately, so it may have to wait for the new utility process.
    await button('desk', 'Export').click();
    await expectText(status(), 'Exported 3,000 articles');
    expect(await findExporter()).not.toBe(pid);
    const path = await pages.desk.locator('.export .path').innerText();
    expect(await readdir(await folder())).toEqual([basename(path)]);
  });

  test('writes the articles that are listed', async () => {
    await pages.desk.getByLabel('Search').fill('Kofi Varga');
    const count = await pages.desk.locator('.articles .eyebrow').textContent();
    await button('desk', 'Export').click();
    await expectText(status(), `Exported ${count}`);

    const text = await readFile(await pages.desk.locator('.export .path').innerText(), 'utf8');
    expect(text.match(/^By .*/gm)).toEqual(Array(parseInt(count!)).fill('By Kofi Varga'));
  });
});
