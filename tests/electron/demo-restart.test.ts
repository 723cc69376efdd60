/** The demo app, restarted with the same `userData` folder. */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { windowActions, type ManagedWindow } from 'electron-redux-comm/windows';
import type { Page } from 'playwright-core';
import { placeWindow } from './support/bounds';
import { useLinuxDesktop } from './support/desktop';
import { eventually, expectText } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

const desktop = useLinuxDesktop();
let userDataDir: string;
let app: RunningApp;

const pageOf = async (name: string) => (await app.window(name)).page;
const allPages = () => Promise.all([pageOf('desk'), pageOf('reader'), pageOf('dashboard')]);
const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name });

async function listedNames() {
  const { windows } = await app.main.getState<{ windows: ManagedWindow[] }>();
  return windows.map(({ name }) => name);
}

async function start() {
  const main = join(__dirname, '../../test-app/dist/main.js');
  app = await launch(main, { env: desktop.env, userDataDir });
}

async function quit() {
  await app.close();
  expect(app.problems).toEqual([]);
  expect(app.stderr()).not.toMatch(/electron-redux-comm|CommError/);
}

async function restart() {
  await quit();
  await start();
}

async function close(name: string) {
  const page = await pageOf(name);
  await Promise.all([page.waitForEvent('close'), app.main.dispatch(windowActions.close(name))]);
}

beforeEach(async () => {
  userDataDir = await mkdtemp(join(tmpdir(), 'demo-restart-'));
  await start();
});
afterEach(() =>
  quit().finally(() => rm(userDataDir, { recursive: true, force: true, maxRetries: 5 })),
);

test('a restart restores saved articles, likes, selection, theme and to-dos, but no unsaved edit', async () => {
  let [desk, reader, dashboard] = await allPages();
  const row = (index: number) => desk.getByLabel('Articles').getByRole('button').nth(index);
  await row(7).click();
  await desk.getByLabel('Headline').fill('Saved last time');
  await desk.getByLabel('Author').fill('A. N. Other');
  await button(desk, /^Save$/).click();

  await row(3).click();
  const title = await row(3).locator('strong').innerText();
  const likes = parseInt(await desk.getByLabel('Likes').innerText()) + 1;
  await desk.getByLabel('Headline').fill('Never saved');
  await expectText(reader.getByRole('heading', { level: 1 }), 'Never saved');
  await button(reader, 'Like').click();
  await expectText(reader.getByLabel('Likes'), `${likes}`);

  await dashboard.getByLabel('New task').fill('Call the printer');
  await button(dashboard, 'Add').click();
  await dashboard.getByRole('checkbox').check();
  await button(dashboard, 'Theme: system').click();
  await button(dashboard, 'Theme: light').click();
  await button(desk, 'Theme: dark').waitFor();

  await restart();
  [desk, reader, dashboard] = await allPages();
  await expectText(reader.getByRole('heading', { level: 1 }), title);
  await expectText(reader.getByLabel('Likes'), `${likes}`);
  // The saved article is listed first, because the list is sorted by the time of saving.
  expect(await row(0).textContent()).toMatch(/^Saved last timeA\. N\. Other/);
  await expectText(dashboard.getByLabel('To do').locator('label'), 'Call the printer');
  expect(await dashboard.getByRole('checkbox').isChecked()).toBe(true);
  await button(reader, 'Theme: dark').waitFor();
  expect(await app.electron.evaluate(({ nativeTheme }) => nativeTheme.themeSource)).toBe('dark');
});

test("a restart restores the windows' bounds, and a closed window stays closed until it is opened", async () => {
  const checks = [
    await placeWindow(app, 'desk', { x: 200, y: 150, width: 700, height: 600 }),
    await placeWindow(app, 'reader', { x: 950, y: 250, width: 400, height: 500 }),
  ];
  await close('dashboard');

  await restart();
  for (const check of checks) await check(app);
  expect(await listedNames()).toEqual(['desk', 'reader']);
  await button(await pageOf('reader'), 'Open dashboard').click();
  await (await pageOf('dashboard')).getByLabel('To do').waitFor();
});

test('after the last window was closed, the app starts with all three windows', async () => {
  await close('desk');
  await close('dashboard');
  const child = app.electron.process();
  await app.closeFromPage(await pageOf('reader'));
  await eventually(() => expect(child.exitCode).toBe(0));

  await restart();
  await allPages();
  expect(await listedNames()).toEqual(['desk', 'reader', 'dashboard']);
});

test('data that an earlier version left in localStorage is imported once', async () => {
  let desk = await pageOf('desk');
  const leave = (items: Record<string, string>) =>
    desk.evaluate((items) => void Object.assign(localStorage, items), items);
  await leave({
    'article-9': '{"title":"From before","likes":500,"savedAt":"2025-01-02T09:00:00.000Z"}',
    'article-10': '{"title":',
  });
  await quit();
  await rm(join(userDataDir, 'newsroom-desk.json'));

  await start();
  desk = await pageOf('desk');
  expect(await desk.getByLabel('Headline').inputValue()).toBe('From before');
  const reader = await pageOf('reader');
  await button(reader, 'Like').click();
  await expectText(reader.getByLabel('Likes'), '501');
  await leave({ 'article-9': '{}', 'article-1': '{"title":"Too late"}' });

  await restart();
  desk = await pageOf('desk');
  expect(await desk.getByLabel('Headline').inputValue()).toBe('From before');
  await expectText(desk.getByLabel('Likes'), '501 likes');
  expect(await desk.getByText('Too late').count()).toBe(0);
});
