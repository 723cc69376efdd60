/** A virtual list over a table, beside a detail pane, in real Electron. Uses fixtures/large-list. */
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import type { Locator, Page } from 'playwright-core';
import { BUSY_MACHINE } from '../support/busy-machine';
import { bundleFixture } from './support/bundle-fixture';
import { findDebugger } from './support/debugger';
import { eventually, expectText } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

/** After each change of the page, records each row's position, and whether the detail pane is empty. */
const RECORD = `globalThis.commits = [];
  new MutationObserver(() => commits.push({
    rows: [...document.querySelectorAll('.row')].map((row) => [Number(row.dataset.id), row.offsetTop]),
    hasDetail: !!document.querySelector('textarea'),
  })).observe(document.body, { subtree: true, childList: true, attributes: true, characterData: true })`;

interface Commit {
  rows: [id: number, top: number][];
  hasDetail: boolean;
}

let folder: string;
let app: RunningApp;
let page: Page;

beforeAll(async () => void (folder = await bundleFixture('large-list', ['main.ts', 'page.tsx'])));
afterAll(() => rm(folder, { recursive: true, force: true, maxRetries: 5 }));

function useApp(rows: number): void {
  beforeAll(async () => {
    app = await launch(join(folder, 'main.js'), { env: { ROWS: String(rows) } });
    ({ page } = await app.window('list'));
    await expectStatus(`${rows.toLocaleString('en')} rows, live`);
    await page.locator('textarea').waitFor();
    await page.evaluate(RECORD);
  }, 120_000);
  afterAll(() => app?.close());
}

const expectStatus = (text: string) =>
  page
    .getByRole('status')
    .filter({ hasText: new RegExp(`^${text}$`) })
    .waitFor();
const titleOf = (id: number) => page.locator(`[data-id="${id}"] input`);
const takeCommits = () => page.evaluate<Commit[]>('commits.splice(0)');
const scrollTo = (row: number) =>
  page.evaluate(`document.getElementById('list').scrollTop = ${row * 24}`);
const screenshot = async (shown: Page, name: string) =>
  process.env.SCREENSHOTS &&
  shown.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });

/** Main changes the same row while each key is on its way. */
async function typeAt(field: Locator, at: number, text: string, id: number): Promise<void> {
  await field.focus();
  await field.evaluate((input: HTMLInputElement, at) => input.setSelectionRange(at, at), at);
  for (const [likes, key] of [...text].entries()) {
    await Promise.all([
      page.keyboard.type(key),
      app.electron.evaluate(`update(${id}, { likes: ${likes + 1} })`),
    ]);
  }
  await expectText(page.locator('aside p'), `${text.length} likes`);
  expect(await field.evaluate((input: HTMLInputElement) => input.selectionStart)).toBe(
    at + text.length,
  );
}

describe('with 1,000,000 rows', () => {
  useApp(1_000_000);

  test('while it scrolls, each row is always at its own place, and the window holds one page', async () => {
    for (let row = 3; row < 60; row += 3) await scrollTo(row);
    for (const row of [999_980, 20_000, 500_000]) {
      await scrollTo(row);
      await titleOf(999_999 - row).waitFor();
    }
    const commits = await takeCommits();
    expect(commits.length).toBeGreaterThan(3);
    // Chromium keeps a position as a 32-bit float, which is 1 px off at the end of this list.
    const isRight = ({ rows }: Commit) =>
      rows.length >= 40 && rows.every(([id, top]) => Math.abs(top - (999_999 - id) * 24) <= 2);
    expect(commits.filter((commit) => !isRight(commit))).toEqual([]);
    await eventually(async () => expect(await page.evaluate('heldRows()')).toBe(81));
  });

  test('the caret stays put in a row and in the detail pane, and neither flickers', async () => {
    const id = 499_995;
    await typeAt(titleOf(id), 'Note'.length, ' about tea', id);
    await expectText(page.locator('h2'), `Note about tea ${id}`);
    await typeAt(page.locator('textarea'), 'The'.length, ' whole', id);
    await eventually(async () =>
      expect(await app.electron.evaluate(`noteAt(${id})`)).toMatchObject({
        title: `Note about tea ${id}`,
        body: `The whole body of ${id}`,
      }),
    );
    const commits = await takeCommits();
    expect(
      new Set(commits.map(({ rows, hasDetail }) => `${rows.length} ${rows[0]} ${hasDetail}`)).size,
    ).toBe(1);
    await screenshot(page, 'large-list');
  });

  test('a search keeps the old rows until it has its own, and leaves the detail pane alone', async () => {
    await scrollTo(0);
    await page.getByRole('searchbox').pressSequentially('E 12345');
    await expectStatus('11 rows, live');
    expect(await titleOf(123_459).inputValue()).toBe('Note 123459');
    expect(
      (await takeCommits()).filter(({ rows, hasDetail }) => rows.length === 0 || !hasDetail),
    ).toEqual([]);
    await expectText(page.locator('h2'), 'Note about tea 499995');
    await screenshot(page, 'large-list-search');
    expect(app.problems.filter((text) => !BUSY_MACHINE.test(text))).toEqual([]);
  });
});

describe('the debugger', () => {
  useApp(5000);

  test("lists the window's queries with their sizes, and marks the rule that matches nothing", async () => {
    await app.electron.evaluate('void openDebugger()');
    const tool = await findDebugger(app);
    await tool.button('list').click();
    await expectText(
      tool.region('Live queries').locator('.rate'),
      '1 of 1 rows',
      '80 of 5,000 rows',
    );
    await expectText(
      tool.region('Synced part').locator('.notice'),
      'The rule for notes.misspelt matches nothing.',
    );
    await scrollTo(100);
    await tool.rows('filter and live queries').first().waitFor();
    await screenshot(tool.page, 'debugger-queries');
  });
});
