// examples/notes, packaged by its own `npm run package`, and started as a user starts it.
import { spawn, type ChildProcess } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { extractFile, listPackage, statFile } from '@electron/asar';
import { FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { afterAll, afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { chromium, type BrowserContext, type Page } from 'playwright-core';
import { checkout, IS_FULL_RUN, makeFolder, run, SLOW_MS } from '../package/support/consumer';
import { readPage } from '../package/support/markdown';
import { electronViteTarget } from './support/commands';
import { useLinuxDesktop } from './support/desktop';
import { eventually, expectText } from './support/eventually';
import { FLAGS } from './support/launch';
import { EXAMPLE, installNotesExample } from './support/notes-example';

jest.setTimeout(SLOW_MS);

const unindent = (code: string) => code.replace(/^ +/gm, '');

test("the packaging recipe shows the example's own configuration and code", () => {
  const { codeBlocks } = readPage(join(checkout, 'docs/recipes/packaging.md'));
  const blocks = (language: string) =>
    codeBlocks.filter((block) => block.language === language).map(({ code }) => code);
  const read = (path: string) => readFileSync(join(EXAMPLE, path), 'utf8');

  expect(blocks('yaml')).toEqual([read('electron-builder.yml')]);
  expect(blocks('json')).toHaveLength(1);
  expect(JSON.parse(read('package.json'))).toMatchObject(JSON.parse(blocks('json')[0]!));

  const sources = [
    'electron.vite.config.mts',
    ...['preload/index', 'main/pages', 'main/backend', 'main/menu', 'main/index'].map(
      (name) => `src/${name}.ts`,
    ),
  ].map((path) => unindent(read(path)));
  const samples = [...blocks('ts'), ...blocks('js')].map(unindent);
  expect(samples).not.toEqual([]);
  expect(samples.filter((code) => !sources.some((source) => source.includes(code)))).toEqual([]);
});

// `.ci/run` repeats the other tests on the oldest Electron, which lacks some of these fuses.
if (IS_FULL_RUN && process.env.PINNED_ELECTRON !== '25') describe('packaged', testPackagedApp);

function testPackagedApp(): void {
  const desktop = useLinuxDesktop();
  const children: ChildProcess[] = [];
  const problems: string[] = [];
  let unpacked: string, executable: string, configHome: string;
  let app: ChildProcess, context: BrowserContext;
  let output = '';

  beforeAll(async () => {
    const folder = await installNotesExample();
    // An installer needs tools that electron-builder downloads, so only the app's folder is built.
    const args = ['run', 'package', '--', '--dir', `--config.electronDist=${copyElectron()}`];
    await run('npm', args, folder, await electronViteTarget());

    // The app moves away from the project, so it cannot load anything from node_modules there.
    const built = readdirSync(join(folder, 'dist')).find((name) => name.endsWith('-unpacked'))!;
    unpacked = join(makeFolder(), 'Notes');
    cpSync(join(folder, 'dist', built), unpacked, { recursive: true });
    executable = join(unpacked, 'notes');
    configHome = makeFolder();
  });
  afterEach(() => {
    expect(problems.splice(0)).toEqual([]);
    expect(output).not.toMatch(/electron-redux-comm|CommError/);
  });
  afterAll(() => children.forEach((child) => child.kill('SIGKILL')));

  function spawnApp(...args: string[]): ChildProcess {
    const env = {
      ...process.env,
      ...desktop.env,
      NODE_ENV: undefined,
      XDG_CONFIG_HOME: configHome,
    };
    const flags = FLAGS.filter((flag) => !flag.startsWith('--ozone'));
    const child = spawn(executable, [...flags, ...args], { env, cwd: configHome });
    children.push(child);
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => (output += text));
    return child;
  }

  /** `launchApp` needs main's inspector, which a fuse turns off. This reaches only the pages. */
  async function start(): Promise<void> {
    output = '';
    app = spawnApp('--remote-debugging-port=0');
    const endpoint = await eventually(() => {
      expect(output).toContain('DevTools listening on');
      return /DevTools listening on (\S+)\n/.exec(output)![1]!;
    });
    context = (await chromium.connectOverCDP(endpoint)).contexts()[0]!;
    context.on('weberror', (event) => problems.push(String(event.error())));
    context.on('console', (message) => {
      if (['error', 'warning'].includes(message.type())) problems.push(message.text());
    });
  }

  const pageOf = (name: 'library' | 'note'): Promise<Page> =>
    eventually(() => {
      const page = context.pages().find((page) => page.url().endsWith(`/${name}.html`));
      if (!page) throw new Error(`No window shows ${name}.html.\n${output}`);
      return page;
    });

  /** Presses real keys in the window with this title, so that they reach the app's menu. */
  async function press(title: string, keys: string): Promise<void> {
    const id = await eventually(() =>
      desktop.run('xdotool', 'search', '--onlyvisible', '--name', `^${title}$`),
    );
    await desktop.run('xdotool', 'windowactivate', '--sync', id, 'key', keys);
  }

  const expectCleanExit = (child: ChildProcess) => eventually(() => expect(child.exitCode).toBe(0));

  test('the archive holds the bundles, and no node_modules, sources or development code', () => {
    expect(readdirSync(join(unpacked, 'resources'))).toEqual(['app.asar']);
    const archive = join(unpacked, 'resources/app.asar');
    const files = listPackage(archive, { isPack: false })
      .map((path) => path.slice(1))
      .filter((path) => 'size' in statFile(archive, path));
    const bundled = /^(package\.json|out\/(main|preload|renderer)\/.*\.(js|css|html|md))$/;
    expect(files.filter((path) => !bundled.test(path))).toEqual([]);

    const holding = (text: string) =>
      files.filter((path) => extractFile(archive, path).includes(text));
    expect(holding('function startRouter(')).toEqual(['out/main/index.js']);
    expect(holding('function openDebugger(')).toEqual([]);
    expect(holding('react-dom-client.production')).toHaveLength(1);
    expect(holding('react-dom-client.development')).toEqual([]);
    expect(holding('## react-dom')).toEqual(['out/renderer/licenses.md']);
  });

  test('the executable has the fuses that the configuration sets', async () => {
    const [OFF, ON] = ['0', '1'].map((digit) => digit.charCodeAt(0));
    expect(await getCurrentFuseWire(executable)).toMatchObject({
      [FuseV1Options.RunAsNode]: OFF,
      [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: OFF,
      [FuseV1Options.EnableNodeCliInspectArguments]: OFF,
      [FuseV1Options.OnlyLoadAppFromAsar]: ON,
      [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: ON,
    });
  });

  test('an edit, its undo history and its window survive a quit and a restart', async () => {
    await start();
    let library = await pageOf('library');
    expect(library.url()).toContain('/resources/app.asar/');
    // The templates come from the utility process.
    await library.getByRole('button', { name: 'Shopping' }).click();
    let note = await pageOf('note');
    await note.getByLabel('Title').fill('Groceries');
    await expectText(library.locator('li strong'), 'Groceries');
    await note.getByLabel('Body').fill('- Tea');
    await press('Groceries', 'ctrl+q');
    await expectCleanExit(app);
    expect(existsSync(join(configHome, 'Notes/notes.json'))).toBe(true);

    await start();
    [library, note] = [await pageOf('library'), await pageOf('note')];
    await expectText(library.locator('li strong'), 'Groceries');
    expect(await note.getByLabel('Body').inputValue()).toBe('- Tea');
    await note.getByRole('button', { name: 'Undo' }).click();
    await expectText(library.locator('.summary span'), '- Bread\n- Coffee\n');
  });

  test.each([
    ['the menu', () => press('Groceries', 'ctrl+l')],
    ['a second copy of the app, which quits,', () => expectCleanExit(spawnApp())],
  ])('%s reopens a closed library window', async (_how, reopen) => {
    const closed = await pageOf('library');
    await press('Notes', 'ctrl+w');
    await eventually(() => expect(closed.isClosed()).toBe(true));
    await reopen();
    await expectText((await pageOf('library')).locator('li strong'), 'Groceries');
  });

  test('closing the last window ends the app', async () => {
    await press('Notes', 'ctrl+w');
    await press('Groceries', 'ctrl+w');
    await expectCleanExit(app);
  });
}

/**
 * Copies the Electron that the tests use, without its default app. electron-builder removes that
 * app only from an Electron that it has downloaded itself.
 */
function copyElectron(): string {
  const source = dirname(realpathSync(process.env.ELECTRON_PATH!));
  const copy = join(makeFolder(), 'electron');
  const resources = join(source, 'resources');
  cpSync(source, copy, { recursive: true, filter: (path) => dirname(path) !== resources });
  return copy;
}
