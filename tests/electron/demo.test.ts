/** The demo app in test-app/, driven through its three windows: desk, reader and dashboard. */
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { eventually, expectText } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

const NAMES = ['desk', 'reader', 'dashboard'] as const;
type Name = (typeof NAMES)[number];

let app: RunningApp;
let pages: Record<Name, Page>;

const button = (name: Name, label: string | RegExp) =>
  pages[name].getByRole('button', { name: label });
const statusBar = (name: Name) => pages[name].locator('footer');
const notice = (name: Name) => pages[name].getByRole('alert');
const likes = (name: Name) => pages[name].getByLabel('Likes');
const field = (label: string) => pages.desk.getByLabel(label);
const headline = () => pages.reader.getByRole('heading', { level: 1 });
const byline = () => pages.reader.locator('address strong');
const saveCount = () => pages.dashboard.getByLabel('Save count');
const latestTitles = () => pages.dashboard.getByLabel('Latest titles').locator('li span');
const readLikes = async () => Number(await likes('reader').textContent());
const save = () => button('desk', /^Save$/).click();

async function expectAllLive() {
  for (const name of NAMES) await pages[name].getByRole('main').waitFor();
  await expectText(notice('reader'));
  await expectText(notice('dashboard'));
}

async function followSelectedAuthor() {
  const label = await field('Author').inputValue();
  await pages.dashboard.getByLabel('Author').selectOption({ label });
}

async function reload(name: Name) {
  await Promise.all([pages[name].waitForEvent('load'), button(name, 'Reload window').click()]);
}

async function close(name: Name) {
  const closed = pages[name].waitForEvent('close');
  // The window may close before Playwright gets confirmation of the click.
  await Promise.all([
    closed,
    button(name, 'Close window')
      .click()
      .catch(() => closed),
  ]);
}

async function reopen(name: Name) {
  await button(name === 'desk' ? 'reader' : 'desk', `Open ${name}`).click();
  pages[name] = (await app.window(name)).page;
}

beforeEach(async () => {
  app = await launch(join(__dirname, '../../test-app/dist/main.js'));
  pages = {
    desk: (await app.window('desk')).page,
    reader: (await app.window('reader')).page,
    dashboard: (await app.window('dashboard')).page,
  };
  await expectAllLive();
});

afterEach(async () => {
  await app.close();
  expect(app.problems).toEqual([]);
});

test('no page can reach Node', async () => {
  for (const name of NAMES) {
    const globals = await pages[name].evaluate('[typeof require, typeof process]');
    expect(globals).toEqual(['undefined', 'undefined']);
  }
});

describe('the reader', () => {
  test('shows the selected article and its author, and has no other rows in its state', async () => {
    await expectText(headline(), await field('Headline').inputValue());

    await field('Search').fill('Kofi Varga');
    const row = field('Articles').getByRole('button').nth(3);
    await row.click();

    await expectText(headline(), await row.locator('strong').innerText());
    await expectText(byline(), 'Kofi Varga');
    const held = await pages.reader.evaluate('store.getState().Newsroom.map((m) => m.size).toJS()');
    expect(held).toEqual({ articles: 1, authors: 1 });
  });

  test('shows edits to the article and to its author as they are typed', async () => {
    await field('Headline').fill('Typed at the desk');
    await field('Author').fill('A. N. Other');

    await expectText(headline(), 'Typed at the desk');
    await expectText(byline(), 'A. N. Other');
  });

  test('sends likes to the desk, and gets the count back', async () => {
    const before = await readLikes();
    await button('reader', 'Like').click({ clickCount: 3 });

    await expectText(likes('desk'), `${before + 3} likes`);
    await expectText(likes('reader'), `${before + 3}`);
    await expectText(statusBar('desk'), 'Received ARTICLE_LIKED from reader');
  });
});

describe('the dashboard', () => {
  test('counts the desk’s saves', async () => {
    await save();
    await save();

    await expectText(saveCount(), '2');
    await expectText(statusBar('dashboard'), 'Received ARTICLE_SAVED from desk');
  });

  test('lists the latest titles of whichever author the user picks', async () => {
    await field('Search').fill('Greta Moreau');
    const atDesk = await field('Articles').locator('strong').allTextContents();

    await pages.dashboard.getByLabel('Author').selectOption({ label: 'Greta Moreau' });
    await expectText(latestTitles(), ...atDesk.slice(0, 5));

    await pages.dashboard.getByLabel('How many').selectOption('10');
    await expectText(latestTitles(), ...atDesk.slice(0, 10));

    await field('Articles').getByRole('button').nth(15).click();
    await save();
    await expectText(latestTitles(), atDesk[15]!, ...atDesk.slice(0, 9));
  });

  test('shows main’s log of windows that join and leave', async () => {
    const newest = pages.dashboard.getByLabel('Window log').getByRole('listitem').first();

    await close('reader');
    await expectText(newest, 'reader left');
    await reopen('reader');
    await expectText(newest, 'reader joined');
  });
});

// The desk takes part in every exchange, so only a full run repeats these for the other two.
describe.each<Name>(NAMES)('the %s', (name) => {
  /** Exercises every exchange between the windows, and checks that each action arrives once. */
  async function expectEverythingToFlow() {
    await expectAllLive();
    await followSelectedAuthor();
    const before = await readLikes();

    await field('Headline').fill('Still talking');
    await expectText(headline(), 'Still talking');
    await expectText(latestTitles().first(), 'Still talking');

    await button('reader', 'Like').click();
    await expectText(likes('reader'), `${before + 1}`);

    await save();
    await expectText(saveCount(), '1');
  }

  test('can be reloaded', async () => {
    await reload(name);
    await expectEverythingToFlow();
  });

  test('can be closed and reopened', async () => {
    await close(name);
    await reopen(name);
    await expectEverythingToFlow();
  });
});

describe('while the desk is closed', () => {
  test('the reader keeps its last state, and gets the saved state when the desk reopens', async () => {
    await field('Headline').fill('Saved');
    await save();
    await field('Headline').fill('Never saved');
    await expectText(headline(), 'Never saved');

    await close('desk');
    await eventually(async () => expect(await notice('reader').innerText()).toMatch(/is closed/));
    await expectText(headline(), 'Never saved');

    await reopen('desk');
    await expectText(headline(), 'Saved');
  });

  test('a like is held until the desk reopens', async () => {
    const before = await readLikes();
    await close('desk');
    await notice('reader').waitFor();

    await button('reader', 'Like').click();
    await reopen('desk');

    await expectText(likes('reader'), `${before + 1}`);
  });

  test('a reloaded reader waits for the desk', async () => {
    await close('desk');
    await reload('reader');
    await eventually(async () => expect(await notice('reader').innerText()).toMatch(/^Waiting/));

    await reopen('desk');
    await expectText(headline(), await field('Headline').inputValue());
  });
});
