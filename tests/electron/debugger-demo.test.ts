/** Each panel of the debugger, used on the demo app. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { debugDemo, findDebugger, type DebuggerPage } from './support/debugger';
import { eventually, expectText } from './support/eventually';
import type { RunningApp } from './support/launch';

let app: RunningApp;
let desk: Page;
let reader: Page;
let tool: DebuggerPage;

const like = () => reader.getByRole('button', { name: 'Like' }).click();
const save = () => desk.getByRole('button', { name: /^Save$/ }).click();
const expectCount = (count: number, ...words: string[]) =>
  eventually(async () => expect(await tool.rows(...words).count()).toBe(count));

beforeAll(async () => {
  ({ app, desk, reader, tool } = await debugDemo());
}, 120_000);

beforeEach(async () => {
  await tool.page.reload();
  await tool
    .arrows(/^state from desk to reader: [\d.]+\/s/)
    .first()
    .waitFor();
  await tool.button('Clear').click();
});

afterEach(() => expect(app.problems).toEqual([]));
afterAll(() => app.close());

describe('Windows', () => {
  test('has main and each window, but not the debugger, and a rate on each arrow', async () => {
    const nodes = tool.page.getByLabel('Graph').getByRole('button');
    await expectText(nodes, 'main', 'dashboard', 'desk', 'exporter', 'reader');
    await tool.arrows(/^actions from desk to dashboard: 0\/s/).waitFor();

    await Promise.all([tool.arrows(/^actions from desk to dashboard: 0\.2\/s/).waitFor(), save()]);
  });

  test('shows a selected window’s subscriptions, subscribers and Global Actions', async () => {
    await like();
    await tool.button('reader').press('Enter');
    await tool.region('Subscriptions').getByText("articles: ['selectedId']").waitFor();
    await tool.region('Global Actions sent').getByText('ARTICLE_LIKED').waitFor();

    await tool.button('desk').click();
    const forwarding = tool
      .region('Subscribers')
      .getByRole('listitem')
      .filter({ hasText: 'ARTICLE_SAVED' });
    await forwarding.filter({ hasText: /dashboard.*live/ }).waitFor();
    await tool.region('Global Actions received').getByText('from reader').waitFor();
  });
});

describe('Traffic', () => {
  test('shows an action, the patch that it causes, and the patch’s paths', async () => {
    await like();
    await tool.rows('reader', 'desk', 'action', 'ARTICLE_LIKED', ' B').waitFor();
    await tool.rows('desk', 'reader', 'patch', '.likes').click();

    const likes = await reader.getByLabel('Likes').textContent();
    expect(await tool.page.getByLabel('Changed paths').textContent()).toMatch(
      new RegExp(`^Newsroom\\.articles\\.[\\w-]+\\.likes = ${likes} was ${Number(likes) - 1}$`),
    );
  });

  test('shows a reload, and the snapshot as a collapsible tree', async () => {
    await reader.reload();
    await tool.rows('reader', 'window', 'left').waitFor();
    await tool.rows('reader', 'window', 'joined').waitFor();
    await tool.rows('desk', 'reader', 'snapshot', 'articles').click();

    const message = tool.region('Message');
    const date = message.getByText(/^Date \d{4}-/).first();
    await date.waitFor();
    await message.getByText(/^articles: Immutable\.Map\(1\)/).click();
    await date.waitFor({ state: 'detached' });
  });

  test('filters by kind, window and text', async () => {
    await like();
    await save();
    await tool.rows('forwarded').waitFor();
    const kinds = tool.page.getByLabel('Kinds');
    for (const name of ['action', 'forwarded']) await kinds.getByRole('button', { name }).click();
    await expectCount(2);

    await tool.page.getByLabel('Window', { exact: true }).selectOption('dashboard');
    await expectCount(1);
    await expectCount(1, 'ARTICLE_SAVED');

    await tool.page.keyboard.press('ControlOrMeta+f');
    await tool.page.keyboard.type('liked');
    await tool.page.getByText('Nothing matches').waitFor();
    await tool.button('Show all traffic').click();
    await tool.rows('action', 'ARTICLE_LIKED').waitFor();
  });

  test('pauses without losing anything, and clears', async () => {
    await tool.button('Pause').click();
    await like();
    await tool.page.getByText(/paused, [1-9]\d* new/).waitFor();
    expect(await tool.rows('ARTICLE_LIKED').count()).toBe(0);

    await tool.button('Resume').click();
    await tool.rows('patch', '.likes').waitFor();
    await tool.page.keyboard.press('ControlOrMeta+k');
    await tool.page.getByText('No traffic yet').waitFor();
  });

  test('can be navigated with the keyboard', async () => {
    await like();
    await tool.rows('patch', '.likes').waitFor();
    const title = tool.region('Message').getByRole('heading');

    await tool.page.getByRole('grid').press('Home');
    await expectText(title, 'ARTICLE_LIKED');
    await tool.page.keyboard.press('ArrowDown');
    await title.getByText('.likes').waitFor();
    await tool.page.keyboard.press('Escape');
    await expectText(title);
  });

  test('saves its messages as JSON', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'saved-traffic-'));
    const path = join(folder, 'traffic.json');
    await tool.saveNextTo(path);
    await like();
    await tool.rows('action', 'ARTICLE_LIKED').waitFor();
    await tool.button('Save only these messages').click();

    const { entries } = await eventually(() => JSON.parse(readFileSync(path, 'utf8')));
    expect(entries[0]).toMatchObject({ from: 'reader', message: { type: 'ARTICLE_LIKED' } });
    rmSync(folder, { recursive: true });
  });
});

test('Send dispatches what was written in the chosen window', async () => {
  await tool.page.keyboard.press('ControlOrMeta+3');
  const editor = tool.page.getByRole('textbox', { name: 'Action' });
  await editor.fill('{ payload: 1 }');
  await tool.page.getByRole('alert').getByText('string type').waitFor();
  expect(await tool.button('Send').isDisabled()).toBe(true);

  await editor.fill("{ type: '@@redux-saga/CHANNEL_END' }");
  await tool.button('Send').click();
  await tool.page.getByRole('alert').getByText('CHANNEL_END').waitFor();

  await tool.page.getByLabel('Target').selectOption('reader');
  await editor.fill("{ type: 'HELLO', payload: ['there'], }");
  await editor.press('ControlOrMeta+Enter');
  const action = await (await app.window('reader')).waitForAction('HELLO');
  expect(action.payload).toEqual(['there']);
  await tool.rows('main', 'reader', 'HELLO').waitFor();
});

describe('Playground', () => {
  const result = () => tool.region('Result');
  const filter = () => tool.page.getByLabel('Filter text');

  test('runs a subscription’s filter on live state, and updates as the state changes', async () => {
    await tool.button('reader').click();
    await tool.button('Try in playground').first().click();
    await result()
      .getByText(/^\d.* k?B of \d.* [kM]B · 0\.\d+%$/)
      .waitFor();

    await desk.getByLabel('Headline').fill('Seen from the playground');
    await result().getByText('"Seen from the playground"').waitFor();
  });

  test('runs its examples, and shows an error with its line number', async () => {
    await tool.showTab('Playground');
    await tool.button('filterByValue').click();
    await result().getByText('Walnut baklava').waitFor();
    expect(await result().textContent()).not.toContain('Beef pho');

    await filter().fill(
      '{ Kitchen: { menu: {\n  [SHAPE_FILTER_KEY]: true,\n  slicelist: [1],\n} } }',
    );
    await tool.page
      .getByRole('alert')
      .filter({ hasText: /^Line 3: .*"sliceList"/ })
      .waitFor();
  });

  test('filters pasted JSON', async () => {
    await tool.showTab('Playground');
    await tool.page.getByLabel('State source').selectOption({ label: 'Pasted JSON' });
    await tool.page.getByLabel('Pasted state').fill('{"A":{"kept":1,"other":2}}');
    await result().getByText('This state has A.').waitFor();

    await filter().fill('{ A: { kept: true } }');
    await expectText(result().getByRole('status'), '16 B of 26 B · 62%');
  });
});

test('the demo’s shortcut reopens the debugger after it is closed', async () => {
  await tool.page.close();
  await reader.keyboard.press('ControlOrMeta+Shift+D');
  tool = await findDebugger(app);
  await tool.button('desk').waitFor();
});
