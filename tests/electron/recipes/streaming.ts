import { expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { eventually, expectText } from '../support/eventually';
import type { RunningApp } from '../support/launch';
import { button, pagesOf, type Recipe } from '../support/recipe';

interface State {
  reply: { status: string; chunks: string[] };
}

/** A prompt whose reply would take longer than any test. */
const WORDS = Array.from({ length: 2000 }, (_, index) => `w${index}`);
const replyTo = (words: string[]) => words.map((word) => `${word.toUpperCase()} `).join('');

async function startReply(page: Page, prompt: string): Promise<void> {
  await page.getByLabel('Prompt').fill(prompt);
  await button(page, 'Start').click();
}

async function expectReply(pages: Page[], status: string, text: string): Promise<void> {
  for (const page of pages) await expectText(page.locator('output, section p'), status, text);
}

const getChunks = async (app: RunningApp) => (await app.main.getState<State>()).reply.chunks;

async function waitForMoreChunks(app: RunningApp): Promise<void> {
  const { length } = await getChunks(app);
  await app.main.waitForState<State>(({ reply }) => reply.chunks.length > length + 1);
}

export function streaming(recipe: Recipe): void {
  /** Has the stand-in job report how many jobs are running, and crash on request. */
  function instrumentWriter(): void {
    const writer = 'src/main/writer.ts';
    recipe.replace(
      writer,
      'async function* generate(',
      `let jobs = 0;
      serve({ countJobs: () => jobs, crash: () => process.kill(process.pid, 'SIGKILL') });
      async function* generate(prompt) {
        jobs++;
        try { yield* original(prompt); } finally { jobs--; }
      }
      async function* original(`,
    );
  }

  async function start() {
    instrumentWriter();
    const app = await recipe.start();
    const writer = app.process('writer').remote<{ countJobs(): number; crash(): void }>();
    const expectJobs = (count: number) =>
      eventually(async () => expect(await writer.countJobs()).toBe(count));
    return { app, writer, expectJobs, pages: await pagesOf(app, 'left', 'right') };
  }

  test('a reply reaches every window, outlives a reload, and stops from any window', async () => {
    const { app, pages, expectJobs } = await start();
    const [left, right] = pages;
    await startReply(left, WORDS.join(' '));
    await waitForMoreChunks(app);
    await expectJobs(2);

    // The reload ends the preview, and not the reply.
    await left.reload();
    await expectJobs(1);
    await waitForMoreChunks(app);
    await button(right, 'Stop').click();
    await expectJobs(0);
    const { length } = await getChunks(app);
    await expectReply(pages, 'stopped', replyTo(WORDS.slice(0, length)));

    await startReply(left, WORDS.join(' '));
    await expectText(right.locator('output'), 'streaming');
    await startReply(right, 'a newer reply');
    await expectReply(pages, 'done', 'A NEWER REPLY ');

    await startReply(right, '');
    await expectReply(pages, 'failed', '');
  });

  test('a preview stays in its window, and a crash fails the jobs until the process is back', async () => {
    const { app, writer, pages, expectJobs } = await start();
    const [left, right] = pages;
    await left.getByLabel('Prompt').fill(WORDS.join(' '));
    await expectJobs(1);
    await left.getByLabel('Prompt').fill('only here');
    await expectText(left.locator('blockquote'), 'ONLY HERE ');
    await expectText(right.locator('blockquote'), '');
    await expectJobs(0);

    await startReply(left, WORDS.join(' '));
    await waitForMoreChunks(app);
    await expect(writer.crash()).rejects.toMatchObject({ code: 'PEER_GONE' });
    await expectText(left.locator('blockquote'), 'The preview failed.');
    const { reply } = await app.main.waitForState<State>(({ reply }) => reply.status === 'failed');
    await expectReply(pages, 'failed', replyTo(WORDS.slice(0, reply.chunks.length)));

    await startReply(right, 'back again');
    await expectReply(pages, 'done', 'BACK AGAIN ');
  });
}
