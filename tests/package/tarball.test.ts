/** The tarball that `npm pack` produces: its contents, its manifest and its types. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, jest, test } from '@jest/globals';
import {
  checkout,
  ENTRIES,
  IS_FULL_RUN,
  makeConsumer,
  manifest,
  OLDEST,
  pack,
  REQUIRED,
  SLOW_MS,
  tool,
  writeFiles,
} from './support/consumer';

jest.setTimeout(SLOW_MS);

let tarball: string;
let home: string;

beforeAll(async () => {
  tarball = await pack();
  home = join(await makeConsumer(tarball, []), 'node_modules', manifest.name);
});

test('publint finds nothing', async () => {
  expect(await tool('publint', ['run', tarball, '--strict'], checkout)).toContain('All good!');
});

test('are-the-types-wrong finds nothing, under node10, node16 and bundler resolution', async () => {
  const args = [tarball, '--profile', 'strict', '--no-definitely-typed'];
  expect(await tool('attw', args, checkout)).toContain('No problems found');
});

test('the tarball contains the built library, and none of the tooling', () => {
  expect(readdirSync(home).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);

  const files = readdirSync(join(home, 'dist'), { recursive: true, encoding: 'utf8' });
  const tooling = files
    .filter((name) => /\.(c?js|json)$/.test(name))
    .filter((name) =>
      /wingconsole|apt-get|xvfb|ELECTRON_PATH/i.test(
        readFileSync(join(home, 'dist', name), 'utf8'),
      ),
    );
  expect(tooling).toEqual([]);
});

test('the package has no install script and no bin', () => {
  const { scripts, bin } = JSON.parse(readFileSync(join(home, 'package.json'), 'utf8'));
  // `prepare` runs for a git URL or a folder, but not for a tarball.
  expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
  expect(bin).toBeUndefined();
});

describe("the package's types compile", () => {
  async function compile(packages: string[], files: Record<string, string>, options = {}) {
    const folder = await makeConsumer(tarball, packages);
    const compilerOptions = {
      strict: true,
      declaration: true,
      module: 'node16',
      target: 'es2022',
      types: [],
      ...options,
    };
    writeFiles(folder, { ...files, 'tsconfig.json': JSON.stringify({ compilerOptions }) });
    return tool('tsc', ['--noEmit', '--skipDefaultLibCheck'], folder);
  }

  /** Checks only an app's own code, except in a full run. Checking declaration files is slow. */
  const compileApp = (packages: string[], files: Record<string, string>) =>
    compile(packages, files, { skipLibCheck: !IS_FULL_RUN });

  const inBothFormats = (code: string) => ({ 'imports.mts': code, 'requires.cts': code });
  const using = (entries: string[]) =>
    inBothFormats(entries.map((entry, index) => `export * as e${index} from '${entry}';`).join(''));

  const NEED_MORE = /\/(main|debugger|react|toolkit|testing\/electron)$/;
  const portable = ENTRIES.filter((entry) => !NEED_MORE.test(entry));

  test('for every entry, without skipLibCheck', async () => {
    const packages = [
      ...Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
      '@types/node',
    ];
    expect(await compile(packages, using(ENTRIES), { types: ['node'] })).toBe('');
  });

  if (IS_FULL_RUN) {
    test("without Electron, React, Playwright or Node's types", async () => {
      expect(await compile(REQUIRED, using(portable))).toBe('');
    });

    test('with the oldest peers', async () => {
      // Before 1.3, redux-saga's own types do not compile with this TypeScript.
      const packages = OLDEST.map((name) => name.replace('redux-saga1.2', 'redux-saga1'));
      expect(await compile(packages, using(portable))).toBe('');
    });
  }

  test("and errors name a misspelt key, even where a window's state is inferred from its store", async () => {
    const app = `import 'electron-redux-comm';
      import { useWindowState } from 'electron-redux-comm/react';
      import { configureCommStore } from 'electron-redux-comm/toolkit';
      import { createApi, fetchBaseQuery } from '@reduxjs/toolkit/query';
      const api = createApi({ baseQuery: fetchBaseQuery(), endpoints: () => ({}) });
      const reducer = { api: api.reducer, form: (state = { text: '' }) => state };
      const desk = configureCommStore({ reducer, comm: { sync: { slices: ['fom'] } } });
      const shelf = configureCommStore({ reducer, comm: {
        subscribeTo: [{ windowName: 'desk', stateFilter: { frm: true } }] } });
      declare module 'electron-redux-comm' { interface Windows {
        desk: { state: ReturnType<typeof desk.getState> };
        shelf: { state: ReturnType<typeof shelf.getState> } } }
      useWindowState('dusk', { form: true });
      useWindowState('desk', { from: true });
      useWindowState('desk', { form: { text: true, txt: true } });`;
    const packages = [...REQUIRED, '@reduxjs/toolkit'];
    const output = await compileApp(packages, { 'app.mts': app }).catch(String);
    const errors = output.split('\n').filter((line) => line.includes('error TS'));
    const named = errors.map((line) => /['"](fom|frm|dusk|from|txt)['"]/.exec(line)?.[1] ?? line);
    expect(named).toEqual(['fom', 'frm', 'dusk', 'from', 'txt']);
  });

  test("and an app that emits declarations can export the library's return values", async () => {
    const app = `import { getWindowInfo } from 'electron-redux-comm';
      import { setSyncFilter } from 'electron-redux-comm/actions';
      import { onlyEntities } from 'electron-redux-comm/filter';
      import { allowOnly } from 'electron-redux-comm/testing';
      import { configureCommStore } from 'electron-redux-comm/toolkit';
      export const store = configureCommStore({ reducer: { count: (state = 0) => state } });
      export const info = getWindowInfo();
      export const rule = onlyEntities(['a']);
      export const action = setSyncFilter({ chats: rule });
      export const verdict = allowOnly({ read: { chats: rule } });`;
    const packages = [...REQUIRED, '@reduxjs/toolkit'];
    expect(await compileApp(packages, { 'app.mts': app })).toBe('');
  });

  test.each(['mts', 'cts'])(
    'and windows declared in a .%s file apply to both ESM and CJS',
    async (ext) => {
      const declaration = `import 'electron-redux-comm';
      declare module 'electron-redux-comm' { interface Windows { desk: { state: object } } }`;
      const use = `import { makeGlobalAction } from 'electron-redux-comm/actions';
      makeGlobalAction({ type: 'A' }, 'desk');
      // @ts-expect-error
      makeGlobalAction({ type: 'A' }, 'dusk');`;
      const files = { [`windows.${ext}`]: declaration, ...inBothFormats(use) };
      expect(await compileApp(REQUIRED, files)).toBe('');
    },
  );
});
