/** The packed package loads in Node, Jest and bundlers, as ESM and as CJS. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { beforeAll, describe, expect, jest, test } from '@jest/globals';
import {
  bundle,
  ENTRIES,
  IS_FULL_RUN,
  makeConsumer,
  manifest,
  node,
  OLDEST,
  pack,
  REQUIRED,
  SLOW_MS,
  tool,
  writeFiles,
} from './support/consumer';

jest.setTimeout(SLOW_MS);

/** The entries that load in one of Electron's processes only, and what their errors say. */
const BELONGS: Record<string, string> = {
  'electron-redux-comm/main': "in Electron's main process",
  'electron-redux-comm/debugger': "in Electron's main process",
  'electron-redux-comm/preload': "in a window's preload script",
  'electron-redux-comm/preload/isolated':
    "in a window's preload script, and so does its '/isolated'",
};

const wrongProcess = (entry: string) => ({
  name: 'CommError',
  code: 'WRONG_PROCESS',
  message: expect.stringContaining(BELONGS[entry]!),
});

/**
 * App folders: with every peer dependency, with only the required ones, and with their oldest
 * versions.
 */
let full: string, bare: string, oldest: string;

beforeAll(async () => {
  const tarball = await pack();
  async function withFixtures(packages: string[]) {
    const folder = await makeConsumer(tarball, packages);
    cpSync(join(__dirname, 'fixtures'), folder, { recursive: true });
    return folder;
  }
  full = await withFixtures(
    Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
  );
  bare = await withFixtures(REQUIRED);
  oldest = await withFixtures(OLDEST);
});

describe('in plain Node, by require and by import', () => {
  let results: Record<string, { required: unknown; imported: unknown }>;
  beforeAll(async () => {
    results = JSON.parse(await node(['load.mjs', ...ENTRIES], full));
  });

  test.each(ENTRIES.filter((entry) => !(entry in BELONGS)))('%s has the same exports', (entry) => {
    const { required, imported } = results[entry]!;
    expect(required).toEqual(expect.arrayContaining([expect.any(String)]));
    expect(imported).toEqual(required);
  });

  test.each([
    ['actions', 'setSyncFilter'],
    ['filter', 'onlyEntities'],
    ['testing', 'allowOnly'],
  ])('/%s exports %s', (entry, name) => {
    expect(results[`electron-redux-comm/${entry}`]!.required).toContain(name);
  });

  test.each(Object.keys(BELONGS))(
    '%s throws an error that says in which process it belongs',
    (entry) => {
      const error = wrongProcess(entry);
      expect(results[entry]).toEqual({ required: error, imported: error });
    },
  );
});

describe.each([
  ['newest', () => bare],
  ['oldest', () => oldest],
])('with only the required peers, at their %s', (_age, folder) => {
  test.each([
    ['esm', 'cjs'],
    ['cjs', 'esm'],
  ])('a store from the %s build works with parts from the %s build', async (one, other) => {
    expect(JSON.parse(await node(['two-builds.mjs', one, other], folder()))).toEqual({
      areTwoBuilds: true,
      paid: { sum: { cents: 250 }, by: 'reader' },
      isMoney: true,
      count: 1,
      doubled: 42,
      isCommError: true,
      errors: [],
    });
  });
});

test('the root entry and /testing work in Jest with no configuration, on node and jsdom', async () => {
  const code = readFileSync(join(bare, 'plain-jest.cjs'), 'utf8');
  writeFiles(bare, {
    'node.test.js': code,
    'jsdom.test.js': `/** @jest-environment jsdom */\n${code}`,
  });
  const report = JSON.parse(await tool('jest', ['--json', '--runInBand'], bare));
  expect(report).toMatchObject({ numPassedTests: 2, success: true });
});

test.each(IS_FULL_RUN ? ['esbuild', 'webpack', 'vite'] : ['esbuild'])(
  "bundled into a page by %s, main's entries and the preloads throw WRONG_PROCESS",
  async (bundler) => {
    const pages = {
      main: "import { startRouter } from 'electron-redux-comm/main'; startRouter();",
      debugger: "import { openDebugger } from 'electron-redux-comm/debugger'; openDebugger();",
      preload: "import 'electron-redux-comm/preload';",
      'preload/isolated': "import 'electron-redux-comm/preload/isolated';",
    };
    const fileOf = (name: string) => `imports-${name.replace('/', '-')}.js`;
    for (const [name, code] of Object.entries(pages)) writeFiles(full, { [fileOf(name)]: code });
    const output = await bundle(bundler, full, Object.keys(pages).map(fileOf));

    for (const name of Object.keys(pages)) {
      // Like a page, a new context has neither `process` nor `require`.
      expect(() => runInNewContext(readFileSync(join(output, fileOf(name)), 'utf8'))).toThrow(
        expect.objectContaining(wrongProcess(`electron-redux-comm/${name}`)),
      );
    }
  },
);

describe("main's side of replication", () => {
  const imports = `import { createSharedStore } from 'electron-redux-comm/shared';
    import { configureCommStore } from 'electron-redux-comm/toolkit';`;

  test.each(IS_FULL_RUN ? ['esbuild', 'webpack', 'vite'] : ['esbuild'])(
    'is left out of a page that %s bundles',
    async (bundler) => {
      const page = `${imports} globalThis.used = [createSharedStore, configureCommStore];`;
      writeFiles(full, { 'lean-page.js': page });
      const output = await bundle(bundler, full, ['lean-page.js']);
      const code = readFileSync(join(output, 'lean-page.js'), 'utf8');
      // The first text is from a window's side, and the others are from main's.
      const texts = ['sync needs a store in main', 'main cannot send', "main's accept refused it"];
      expect(texts.map((text) => code.includes(text))).toEqual([true, false, false]);
    },
  );

  test('works in a test network that is resolved as for a browser, as under jsdom', async () => {
    writeFiles(full, {
      'browser-network.mjs': `${imports}
        import { allowOnly, createTestNetwork } from 'electron-redux-comm/testing';
        const dispatch = ({ type }) => type === 'count/up';
        const network = createTestNetwork({
          authorize: () => allowOnly({ read: { count: true }, dispatch, shared: { default: 'write' } }),
        });
        const [main, page] = [network.main, network.connect('page')].map((connection) => ({
          shared: createSharedStore(0, { connection }),
          store: configureCommStore({
            reducer: { count: (count = 0, { type }) => (type === 'count/up' ? count + 1 : count) },
            comm: { connection, sync: { slices: ['count'] } },
          }),
        }));
        page.shared.setState(() => 7);
        page.store.dispatch({ type: 'count/up' });
        await network.settle();
        console.log(JSON.stringify([main.shared.getState(), main.store.getState().count]));
        network.stop();`,
    });
    const output = await node(['--conditions=browser', 'browser-network.mjs'], full);
    expect(JSON.parse(output)).toEqual([7, 1]);
  });
});
