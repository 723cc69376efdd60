/**
 * Typical debugging questions about the demo. Each must be answered within three clicks, starting
 * from a debugger that has just opened.
 */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from '@jest/globals';
import { makeGlobalAction } from 'electron-redux-comm';
import type { Locator, Page } from 'playwright-core';
import { debugDemo, type DebuggerPage } from './support/debugger';
import { eventually } from './support/eventually';
import type { RunningApp } from './support/launch';

const folder = mkdtempSync(join(tmpdir(), 'traces-'));
let app: RunningApp;
let desk: Page;
let reader: Page;
let tool: DebuggerPage;

const like = () => reader.getByRole('button', { name: 'Like' }).click();
const likes = async () => Number(await reader.getByLabel('Likes').textContent());
const tab = (name: string) => tool.page.getByRole('tab', { name });
const history = () => tool.region('History').getByRole('listitem');
const expectMatch = (locator: Locator, pattern: RegExp) =>
  eventually(async () => expect(await locator.textContent()).toMatch(pattern));

async function likeAndWait(): Promise<number> {
  const count = (await likes()) + 1;
  await like();
  await eventually(async () => expect(await likes()).toBe(count));
  return count;
}

beforeAll(async () => {
  ({ app, desk, reader, tool } = await debugDemo());
}, 120_000);

beforeEach(async () => {
  await tool.page.reload();
  await tool.page.evaluate(`clicks = 0; addEventListener('pointerdown', () => clicks++, true)`);
});

afterEach(async () => {
  expect(await tool.page.evaluate('clicks')).toBeLessThanOrEqual(3);
  // The action for a misspelt name expires some time during these tests.
  expect(app.problems.filter((problem) => !problem.includes('"dashbord"'))).toEqual([]);
});

afterAll(async () => {
  await app.close();
  rmSync(folder, { recursive: true });
});

test('what happened at start-up, before the debugger was opened?', async () => {
  await tool.page.getByRole('grid').press('Home');
  for (const name of ['desk', 'reader', 'dashboard'])
    await tool.rows(`${name}window`, 'joined').waitFor();
  await tool.rows('desk', 'snapshot').first().waitFor();
});

test('what changed this value?', async () => {
  const count = await likeAndWait();
  await tool.rows('desk', 'reader', 'patch', `.likes = ${count}`).click();
  await expectMatch(tool.page.getByLabel('Changed paths'), RegExp(`= ${count} was ${count - 1}`));
  await expectMatch(tool.page.getByLabel('Caused by'), /^ARTICLE_LIKED in desk from reader$/);
  await expectMatch(tool.page.getByLabel('Chain'), /action.*reader.*desk.*ARTICLE_LIKED.*patch/);
});

test('what was it ten actions ago?', async () => {
  let count = 0;
  for (let n = 0; n < 11; n++) count = await likeAndWait();
  await tool.rows('desk', 'reader', 'patch', `.likes = ${count}`).click();
  await tool.page.getByLabel('Changed paths').getByRole('button').click();
  await history().filter({ hasText: '10 before' }).click();
  const key = tool.region('State tree').getByRole('button', { pressed: true });
  await expectMatch(key.locator('../..'), RegExp(`^likes: ${count - 10}$`));
  expect(await likes()).toBe(count);
});

test('who last wrote this shared value?', async () => {
  await desk.getByRole('button', { name: /^Save$/ }).click();
  await tab('State').click();
  await tool.page.getByLabel('State of').selectOption({ label: 'stored' });
  await tool.region('State tree').getByRole('button', { name: 'changes', exact: true }).click();
  await expectMatch(history().first(), /^laststored: save in main from desk/);
});

test('why did that window not get this?', async () => {
  const action = { type: 'HELLO' };
  await (await app.window('reader')).dispatch(makeGlobalAction(action, 'dashbord'));
  await tool.button('problems').click();
  await tool.rows('reader', 'dashbord', 'held', 'HELLO').click();
  await expectMatch(tool.region('Message'), /Did you mean "dashboard"\?/);
});

test('which subscription costs most?', async () => {
  await tab('Costs').click();
  const table = tool.page.getByRole('table', { name: 'Subscriptions' });
  await expectMatch(table.getByRole('row').nth(1), /^desk.* kB$/);
  await table.getByRole('button', { name: /^Bytes[^/]*$/ }).click();
  await expectMatch(table.getByRole('row').last(), /^desk.* kB$/);
});

test('what does a colleague’s trace show?', async () => {
  const [picker] = await Promise.all([
    tool.page.waitForEvent('filechooser'),
    tool.button('Open').click(),
  ]);
  await picker.setFiles(join(__dirname, '../samples/trace-1.json'));
  await tool.arrows(/^state from desk to reader/).waitFor();
  await tool.rows('desk', 'reader', 'patch', 'App.due').click();
  await tab('State').click();
  await tool.region('State tree').getByText('"<b>"').waitFor();
  expect(await tool.page.locator('b').count()).toBe(0);
});

test('Save writes a trace, and Open reads it', async () => {
  const path = join(folder, 'trace.json');
  await tool.saveNextTo(path);
  await tool.button('Save').click();
  await eventually(() => expect(JSON.parse(readFileSync(path, 'utf8')).format).toBe(1));
  await tool.page.locator('input[type=file]').setInputFiles(path);
  await tool.page.getByText('Trace: trace.json').waitFor();
  await tool.rows('HELLO').first().waitFor();
});

test('Ctrl+K in an editor does not clear the timeline, and Ctrl+L focuses it', async () => {
  await tab('Send').click();
  await tool.page.getByRole('textbox', { name: 'Action' }).press('ControlOrMeta+k');
  await tool.page.keyboard.press('ControlOrMeta+l');
  await tool.page.locator('[role=grid]:focus').waitFor();
  await tool.rows('HELLO').first().waitFor();
});
