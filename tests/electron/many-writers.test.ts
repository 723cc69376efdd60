/**
 * Concurrent writes to synced slices and shared stores in real Electron. Uses
 * fixtures/many-writers.
 */
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import type { Page } from 'playwright-core';
import { bundleFixture } from './support/bundle-fixture';
import { eventually } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

/** Main or a page. It has the global `kit`. */
interface Process {
  evaluate(expression: string): Promise<unknown>;
}

let folder: string;
let app: RunningApp;
let main: Process;
let pages: [Page, Page, Page];

async function start(): Promise<void> {
  app = await launch(join(folder, 'main.js'), { userDataDir: join(folder, 'profile') });
  main = app.electron;
  pages = await Promise.all([open('a', 50), open('b', 5), open('c')]);
}

async function open(name: string, delay = 0): Promise<Page> {
  await main.evaluate(`kit.open('${name}', ${delay})`);
  const page = await eventually(() => {
    const found = app.electron.windows().find((each) => each.url().includes(`name=${name}&`));
    expect(found).toBeDefined();
    return found!;
  });
  await expectAll([page], 'kit.syncStatus()', 'live');
  await page.evaluate('Promise.all([kit.counter.ready, kit.form.ready])');
  return page;
}

const askAll = (processes: Process[], expression: string) =>
  Promise.all(processes.map((each) => each.evaluate(expression)));

const expectAll = (processes: Process[], expression: string, value: unknown) =>
  eventually(async () =>
    expect(await askAll(processes, expression)).toEqual(processes.map(() => value)),
  );

const LIST = 'kit.store.getState().list';
const add = (item: string) => `void kit.store.dispatch({ type: 'ADD', payload: ${item} })`;

async function clearList(): Promise<void> {
  await main.evaluate(`void kit.store.dispatch({ type: 'CLEAR' })`);
  await expectAll(pages, LIST, []);
  await askAll([main, ...pages], 'kit.seen.length = 0');
}

beforeAll(async () => {
  folder = await bundleFixture('many-writers', ['main.ts', 'page.ts']);
  await start();
}, 120_000);

afterEach(async () => {
  expect((await askAll([main, ...pages], 'kit.errors.splice(0)')).flat()).toEqual([]);
  expect(app.problems.splice(0)).toEqual([]);
});

afterAll(async () => {
  await app?.close();
  await rm(folder, { recursive: true, force: true, maxRetries: 5 });
});

describe('synced slices', () => {
  test("three windows that append at once converge on main's order, and each sees every action once", async () => {
    await clearList();
    await Promise.all(
      pages.map((page, index) =>
        page.evaluate(`(async () => {
          for (let n = 0; n < 100; n++) {
            ${add(`${index * 100} + n`)};
            if (n % 5 === 0) await new Promise((resolve) => setTimeout(resolve, 5));
          }
        })()`),
      ),
    );
    await expectAll([main], `${LIST}.length`, 300);
    await expectAll([main, ...pages], LIST, await main.evaluate('kit.seen'));
    await expectAll([main, ...pages], '[...kit.seen].sort((a, b) => a - b)', [
      ...Array(300).keys(),
    ]);
  });

  test('a late and a reloaded window miss nothing that was dispatched while they loaded', async () => {
    await clearList();
    const [a, b, c] = pages;
    await b.evaluate(`kit.n = 0; kit.timer = setInterval(() => ${add('kit.n++')}, 10)`);
    const late = await open('late');
    await c.reload();
    await expectAll([c], 'kit.syncStatus()', 'live');
    const count = (await b.evaluate('clearInterval(kit.timer), kit.n')) as number;
    expect(count).toBeGreaterThan(0);
    await expectAll([main, a, b, c, late], LIST, [...Array(count).keys()]);
    await late.close();
  });

  test('with redux-persist in main, the state is back in every window after a restart', async () => {
    await clearList();
    await pages[0].evaluate(add('"kept"'));
    await expectAll([main], LIST, ['kept']);
    await main.evaluate('kit.persistor.flush()');
    await app.close();
    await start();
    expect(await askAll([main, ...pages], LIST)).toEqual(Array(4).fill(['kept']));
  }, 120_000);
});

describe('the shared store', () => {
  test('main and three windows each increment 1,000 times at once, and a late window sees that', async () => {
    await askAll(
      [main, ...pages],
      `(async () => {
        for (let n = 0; n < 1000; n++) {
          kit.counter.setState((count) => count + 1);
          if (n % 20 === 0) await new Promise((resolve) => setTimeout(resolve, 5));
        }
      })()`,
    );
    await expectAll([main, ...pages], 'kit.counter.getState()', 4000);
    const late = await open('later');
    expect(await askAll([main, ...pages, late], 'kit.counter.getState()')).toEqual(
      Array(5).fill(4000),
    );
    await late.close();
  });

  /**
   * Opens a window that writes and closes in one tick. Main runs `meanwhile` just before the write
   * arrives.
   */
  async function writeAndClose(name: string, meanwhile: string): Promise<void> {
    const page = await open(name);
    await main.evaluate(`kit.form.setState((form) => void (form.note = 'before ${name}'))`);
    await expectAll([page], 'kit.form.getState().note', `before ${name}`);
    await main.evaluate(
      `kit.beforeNextWrite(() => kit.form.setState((form) => void (${meanwhile})))`,
    );
    await app.closeFromPage(
      page,
      `kit.form.setState((form) => void (form.note = '${name}')); window.close()`,
    );
  }

  test.each([
    ['alone', '0'],
    ['raced', 'form.ticks++'],
  ])('a write in the same tick as window.close() is applied: %s', async (name, meanwhile) => {
    await writeAndClose(name, meanwhile);
    await expectAll([main, ...pages], 'kit.form.getState().note', name);
  });

  test("a closing window's write that conflicts on the same path is retried or reported, never dropped", async () => {
    await writeAndClose('loser', `form.note = 'main'`);
    // The page may live just long enough to retry its write.
    const outcome = '[kit.form.getState().note, ...kit.errors.map(({ code }) => code)]';
    await eventually(async () =>
      expect([['main', 'WRITE_LOST'], ['loser']]).toContainEqual(await main.evaluate(outcome)),
    );
    await main.evaluate('kit.errors.length = 0');
  });

  test('typing in the middle of an input never moves the caret, with 50 ms of latency while main keeps writing', async () => {
    const [page] = pages;
    const input = page.locator('input');
    await main.evaluate(`kit.form.setState((form) => void (form.text = '<>'))`);
    await eventually(async () => expect(await input.inputValue()).toBe('<>'));
    await input.focus();
    await input.evaluate((element: HTMLInputElement) => element.setSelectionRange(1, 1));
    await page.evaluate('kit.rendered.length = 0');
    await main.evaluate(
      'void (kit.timer = setInterval(() => kit.form.setState((form) => void form.ticks++), 10))',
    );

    const typed = 'the quick brown fox jumps over the dog';
    await page.keyboard.type(typed, { delay: 20 });
    await expectAll([main, ...pages], 'kit.form.getState().text', `<${typed}>`);
    await main.evaluate('clearInterval(kit.timer)');
    await expectAll(pages, 'kit.form.getState()', await main.evaluate('kit.form.getState()'));

    expect(await page.evaluate('kit.rendered')).toEqual(
      [...typed].map((_, index) => `<${typed.slice(0, index + 1)}>`),
    );
    expect(await input.evaluate((element: HTMLInputElement) => element.selectionStart)).toBe(
      typed.length + 1,
    );
  });
});

describe('causal order', () => {
  test("when main and three windows all write and send at once, no message overtakes its sender's writes", async () => {
    const names = ['ELECTRON_PROCESS', 'a', 'b', 'c'];
    const all = [main, ...pages];
    await Promise.all(
      all.map((each, index) =>
        each.evaluate(`(async () => {
          const others = ${JSON.stringify(names.filter((_, other) => other !== index))};
          for (let n = 0; n < 60; n++) {
            kit.writeAndTell('${index}-' + n, others[n % 3]);
            if (n % 4 === 0) await new Promise((resolve) => setTimeout(resolve, 5));
          }
        })()`),
      ),
    );
    await expectAll(all, 'kit.found', Array(120).fill(true));
  });

  test('an action that is held for a window is delivered after that window has its initial state', async () => {
    expect(await pages[0].evaluate(`kit.writeAndTell('held', 'new')`)).toBe('PEER_NOT_FOUND');
    const late = await open('new');
    await expectAll([late], 'kit.found', [true]);
    await late.close();
  });
});
