// Runs the `remember: true` example from docs/windows.md: windows reopen where the user closed
// them.
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { build } from 'esbuild';
import type { ManagedWindow } from 'electron-redux-comm/windows';
import { checkout, makeFolder, writeFiles } from '../package/support/consumer';
import { readPage } from '../package/support/markdown';
import { IS_WAYLAND, useDesktop } from './support/desktop';
import { eventually } from './support/eventually';
import { launch, type RunningApp } from './support/launch';

// Wayland does not let an app place its windows.
const MOVED = { width: 420, height: 310, ...(!IS_WAYLAND && { x: 700, y: 140 }) };

const desktop = useDesktop();
const folder = makeFolder();
const userDataDir = makeFolder();
let app: RunningApp;

afterEach(() => app.close());

async function start(): Promise<void> {
  app = await launch(join(folder, 'main.cjs'), { env: desktop.env, userDataDir });
  await expectWindows([{ name: 'left' }, { name: 'right' }]);
  await eventually(async () => expect(await inEach('window.isVisible()')).toEqual([true, true]));
}

/** Evaluates an expression for the left `window`, whose `index` is 0, and for the right. */
const inEach = (expression: string) =>
  app.electron.evaluate(
    ({ BrowserWindow }, expression) =>
      BrowserWindow.getAllWindows()
        .sort((a, b) => a.id - b.id)
        .map(new Function('window', 'index', `return ${expression}`) as () => unknown),
    expression,
  );

const expectWindows = (entries: Partial<ManagedWindow>[]) =>
  eventually(async () => expect(await app.main.getState()).toMatchObject({ windows: entries }));

test('closed windows come back moved and maximized as they were', async () => {
  const { codeBlocks } = readPage(join(checkout, 'docs/windows.md'));
  const { code } = codeBlocks.find(({ code }) => code.includes('remember: true'))!;
  await build({
    stdin: { contents: code, loader: 'ts', resolveDir: checkout },
    bundle: true,
    platform: 'node',
    external: ['electron'],
    outfile: join(folder, 'main.cjs'),
  });
  writeFiles(folder, { 'desk.html': '<!doctype html><p>A desk</p>' });

  await start();
  await inEach(`window.setBounds(${JSON.stringify(MOVED)})`);
  await expectWindows([{ bounds: MOVED }, { bounds: MOVED }]);
  const [moved] = await inEach('window.getBounds()');
  await inEach('index === 1 && window.maximize()');
  await expectWindows([{ bounds: MOVED }, { maximized: true }]);

  await app.endWith(`electron.BrowserWindow.getAllWindows()
    .sort((a, b) => a.id - b.id)
    .forEach((window) => window.close())`);

  await start();
  await expectWindows([{ bounds: MOVED }, { maximized: true, normalBounds: MOVED }]);
  await eventually(async () => expect(await inEach('window.isMaximized()')).toEqual([false, true]));
  expect((await inEach('window.getBounds()'))[0]).toEqual(moved);
  expect(app.stderr()).not.toMatch(/electron-redux-comm|CommError/);
});
