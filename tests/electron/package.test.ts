// The README's quick start, installed outside the checkout and built in each way that apps are.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, jest, test } from '@jest/globals';
import { transformSync } from 'esbuild';
import type { Page } from 'playwright-core';
import {
  bundle,
  checkout,
  IS_FULL_RUN,
  makeFolder,
  manifest,
  pack,
  run,
  SLOW_MS,
  writeFiles,
} from '../package/support/consumer';
import { readPage } from '../package/support/markdown';
import { shell } from './support/commands';
import { expectText } from './support/eventually';
import { FLAGS, launch } from './support/launch';

jest.setTimeout(SLOW_MS);

const { codeBlocks } = readPage(join(checkout, 'README.md'));

function block(start: string): string {
  const found = codeBlocks.find(({ code }) => code.startsWith(start));
  if (!found) throw new Error(`No code block of README.md starts with ${start}`);
  return found.code;
}

function replace(text: string, old: string | RegExp, next: string): string {
  const changed = text.replace(old, next);
  if (changed === text) throw new Error(`The quick start no longer has ${old}`);
  return changed;
}

const store = block('// store.js');
const main = block('// main.js');
const page = block('// page.js');
const html = block('<!-- index.html -->');
const QUICK_START = { 'store.js': store, 'main.js': main, 'page.js': page, 'index.html': html };

/** The file into which the README's commands bundle main. */
const BUILT_MAIN = 'main.cjs';

const toCommonJs = (code: string) => transformSync(code, { format: 'cjs' }).code;

const withPreferences = (code: string, preferences: string) =>
  replace(code, 'new BrowserWindow({', `$& webPreferences: { ${preferences} },`);

/** Main, with a preload file in place of `installPreload()`. */
const mainWithPreload = (path: string) =>
  withPreferences(replace(main, /^installPreload\(\);/m, ''), `preload: ${path}`);

/** Runs the README's commands in an empty folder, up to the one that starts Electron. */
async function followReadme(source: string): Promise<string> {
  const folder = makeFolder();
  writeFiles(folder, QUICK_START);
  await shell(replace(block('npm install'), /\S+\.tgz/, `"${source}"`), folder);
  await shell(replace(block('npx esbuild'), `npx electron ${BUILT_MAIN}`, ''), folder);
  return folder;
}

async function expectToWork(mainFile: string, andAlso?: (left: Page) => Promise<void>) {
  const app = await launch(mainFile);
  try {
    const windows = await Promise.all([app.window('left'), app.window('right')]);
    const buttons = windows.map((window) => window.page.getByRole('button'));
    const expectLikes = (count: number) =>
      Promise.all(buttons.map((button) => expectText(button, `Likes: ${count}`)));

    await expectLikes(0);
    for (const [index, button] of buttons.entries()) {
      await button.click();
      await expectLikes(index + 1);
    }
    await windows[1].page.reload();
    await expectLikes(2);
    await andAlso?.(windows[0].page);
    expect(app.problems).toEqual([]);
  } finally {
    await app.close();
  }
}

let tarball: string, installed: string;
beforeAll(async () => {
  tarball = await pack();
  installed = await followReadme(tarball);
});

describe('installed from the tarball, the quick start works', () => {
  /** The quick start with some files changed, in a folder that shares the one installation. */
  function variant(name: string, files: Record<string, string>): string {
    const folder = join(installed, name);
    writeFiles(folder, { ...QUICK_START, ...files });
    cpSync(join(installed, 'bundle.js'), join(folder, 'bundle.js'));
    return folder;
  }

  // This avoids `__dirname`, which bundlers treat differently.
  const bundledMain = mainWithPreload("app.getAppPath() + '/preload.js'");
  const preload = "import 'electron-redux-comm/preload';";
  const htmlFor = (script: string) => replace(html, 'src="bundle.js"', script);

  test('as the README says', () => expectToWork(join(installed, BUILT_MAIN)));

  // The tutorial and the notes example cover Vite in every run, and the demo covers webpack.
  if (IS_FULL_RUN) {
    // What a bundler writes goes to a folder with no node_modules, so it must be complete.
    test.each([
      // With `require`, main gets the CommonJS build. With `import`, it gets the ESM build.
      ['installPreload()', { 'main.js': toCommonJs(main), 'store.js': toCommonJs(store) }],
      ['a preload of its own', { 'main.js': bundledMain }],
    ])('bundled by webpack, with %s', async (_how, files) => {
      const source = variant('webpack', { ...files, 'preload.js': preload });
      const output = await bundle('webpack', source, ['main.js', 'preload.js', 'page.js']);
      writeFiles(output, { 'index.html': htmlFor('src="page.js"') });
      await expectToWork(join(output, 'main.js'));
    });

    test('bundled by Vite, with a preload of its own', async () => {
      const source = variant('vite', {
        'main.js': bundledMain,
        'preload.js': preload,
        'index.html': htmlFor('type="module" src="./page.js"'),
      });
      const output = await bundle('vite', source, ['main.js', 'preload.js', 'index.html']);
      await expectToWork(join(output, 'main.js'));
    });
  }

  test('with main and the preload unbundled', () => {
    const code = mainWithPreload("require.resolve('electron-redux-comm/preload')");
    const folder = variant('unbundled', {
      'main.js': toCommonJs(code),
      'store.js': toCommonJs(store),
    });
    return expectToWork(join(folder, 'main.js'));
  });

  test('in an older app, with Node in its pages and no context isolation', async () => {
    const folder = variant('older', {
      'store.js': toCommonJs(store),
      'main.js': toCommonJs(
        withPreferences(main, 'contextIsolation: false, nodeIntegration: true'),
      ),
      'page.js': toCommonJs(page),
      'index.html': htmlFor('src="page.js"'),
    });
    await expectToWork(join(folder, 'main.js'), async (left) => {
      for (const entry of ['main', 'debugger']) {
        await expect(left.evaluate(`require('electron-redux-comm/${entry}')`)).rejects.toThrow(
          "belongs in Electron's main process",
        );
      }
    });
  });
});

test("the README's second example sends a Global Action, and subscribes to a part of a Map", async () => {
  const folder = join(installed, 'players');
  writeFiles(folder, { 'player.js': block('// player.js'), 'index.html': html });
  cpSync(join(installed, BUILT_MAIN), join(folder, BUILT_MAIN));
  await shell(replace(block('npx esbuild player.js'), `npx electron ${BUILT_MAIN}`, ''), folder);

  const app = await launch(join(folder, BUILT_MAIN));
  try {
    const [left, right] = await Promise.all([app.window('left'), app.window('right')]);
    const [inLeft, inRight] = [left.page.getByRole('button'), right.page.getByRole('button')];
    async function expectPoints(ofLeft: number, ofRight: number) {
      await expectText(inLeft, `Give right a point: Map { "points": ${ofRight} }`);
      await expectText(inRight, `Give left a point: Map { "points": ${ofLeft} }`);
    }

    await expectPoints(0, 0);
    await inLeft.click();
    await expectPoints(0, 1);
    await inLeft.click();
    await inRight.click();
    await expectPoints(1, 2);
    expect(app.problems).toEqual([]);
  } finally {
    await app.close();
  }
});

test('both builds load in the Node that is inside Electron', async () => {
  cpSync(join(__dirname, '../package/fixtures'), installed, { recursive: true });
  const output = await run(
    process.env.ELECTRON_PATH!,
    ['two-builds.mjs', 'esm', 'cjs'],
    installed,
    {
      ELECTRON_RUN_AS_NODE: '1',
    },
  );
  expect(JSON.parse(output)).toMatchObject({ doubled: 42, errors: [] });
});

// Each of these tests installs the package again, and the first also rebuilds the library.
if (IS_FULL_RUN) {
  test('installed from a git URL, it builds itself, and the quick start works', async () => {
    // A repository of the files as they are now, committed or not. Git's ignore list keeps dist/ out.
    const repository = makeFolder();
    await run('git', ['init', '--bare', '.'], repository);
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@localhost'];
    const git = (...args: string[]) =>
      run('git', [`--git-dir=${repository}`, '--work-tree=.', ...author, ...args], checkout);
    await git('add', '--all');
    await git('commit', '--no-gpg-sign', '--message=Snapshot');

    const folder = await followReadme(`git+${pathToFileURL(repository)}`);

    const filesIn = (app: string) =>
      readdirSync(join(app, 'node_modules', manifest.name), { recursive: true }).sort();
    expect(filesIn(folder)).toEqual(filesIn(installed));
    await expectToWork(join(folder, BUILT_MAIN));
  });

  test('the package installs beside React 16, and its types work in TypeScript 5.4', async () => {
    const folder = makeFolder();
    const others = 'react@16.14.0 react-redux@7.2.9 @reduxjs/toolkit typescript@5.4.2';
    await shell(`npm install "${tarball}" ${others}`, folder);
    writeFiles(folder, {
      'app.mts': `
        import { remote } from 'electron-redux-comm/rpc';
        import { createTable } from 'electron-redux-comm/table';
        import { configureCommStore } from 'electron-redux-comm/toolkit';
        const reducer = { rows: (state = createTable<{ id: string }>().getInitialState()) => state };
        configureCommStore({ reducer, comm: { sync: { slices: ['rows'] } } });
        // @ts-expect-error
        configureCommStore({ reducer, comm: { sync: { slices: ['row'] } } });
        for await (const line of await remote<{ tail(): AsyncIterable<string> }>('a').tail()) {
          // @ts-expect-error
          line.toFixed();
        }`,
    });
    const options = '--noEmit --strict --skipLibCheck --module nodenext --target es2022';
    await expect(shell(`npx tsc ${options} app.mts`, folder)).resolves.toBeDefined();
  });

  test("the package installs beside an older app's packages, and launchApp needs only @playwright/test", async () => {
    const folder = makeFolder();
    const playwright = '@playwright/test@1.40.0';
    const others = 'react@18.2.0 react-redux@9.1.0 immutable@4.3.7 redux-saga@1.2.3 redux@5.0.1';
    // Nested, so that the package cannot reach playwright-core by accident.
    await shell(
      `npm install --install-strategy=nested "${tarball}" ${playwright} ${others}`,
      folder,
    );
    const options = {
      executablePath: process.env.ELECTRON_PATH,
      args: [...FLAGS, join(installed, BUILT_MAIN)],
    };
    writeFiles(folder, {
      'app.spec.js': `const { expect, test } = require('@playwright/test');
      const { launchApp } = require('electron-redux-comm/testing/electron');
      test('likes', async () => {
        const app = await launchApp(${JSON.stringify(options)});
        const { page } = await app.window('right');
        await page.getByRole('button').click();
        await expect(page.getByRole('button')).toHaveText(/1$/);
        await app.close();
      });`,
    });
    expect(existsSync(join(folder, 'node_modules/playwright-core'))).toBe(false);
    expect(await shell('npx playwright test', folder)).toMatch(/1 passed/);
  });
}
