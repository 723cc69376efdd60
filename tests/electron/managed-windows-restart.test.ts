import { copyFile, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { windowActions } from 'electron-redux-comm/windows';
import { IS_WAYLAND, useDesktop } from './support/desktop';
import { eventually } from './support/eventually';
import { launchManaged, type ManagedApp } from './support/managed-app';

const A = { x: 120, y: 140, width: 420, height: 310 };
const B = { ...A, x: 700 };

const desktop = useDesktop();
let profile: string;
let app: ManagedApp;

beforeEach(async () => {
  profile = await mkdtemp(join(tmpdir(), 'managed-'));
});
afterEach(async () => {
  await app.close();
  await rm(profile, { recursive: true, force: true, maxRetries: 5 });
});

test.each([
  ['quits', 'app.quit()'],
  ['exits', 'app.exit()'],
  [
    'delays the quit to save its state',
    "app.once('will-quit', (e) => (e.preventDefault(), setTimeout(() => app.quit(), 300))).quit()",
  ],
])('an app that %s has the same windows at its next start', async (_, end) => {
  app = await launchManaged(desktop, profile);
  await app.open('a', A, 'note');
  await app.open('b', B, 'note');
  await app.main.dispatch(
    windowActions.open('c', { page: 'note', bounds: A, visibility: 'hidden' }),
  );
  // Moved through Electron, not by an action, so the stored bounds must come from the window
  // itself.
  await app.ask('b', 'setBounds({ x: 800, y: 300, width: 500, height: 310 })');
  // Wayland reports no position, so there the list keeps its previous position.
  const bounds = { ...B, width: 500, ...(!IS_WAYLAND && { x: 800, y: 300 }) };
  await app.expectWindow('b', { bounds, focused: true });
  const list = await app.list();

  await app.endWith(`const { app } = electron; ${end}`);
  expect(JSON.parse(await readFile(join(profile, 'windows.json'), 'utf8'))).toEqual(list);

  app = await launchManaged(desktop, profile);
  await app.expectNames('a', 'b', 'c');
  await app.expectWindow('a', { bounds: A, visibility: 'shown' });
  // On Wayland, the focus goes to whichever window is shown last.
  await app.expectWindow('b', { bounds, ...(!IS_WAYLAND && { focused: true }) });
  await app.expectWindow('c', { visibility: 'hidden' });
  expect(await app.takeErrors()).toEqual([]);
});

const stateOf = (name: string) =>
  Promise.all([app.ask(name, 'isMaximized()'), app.ask(name, 'isFullScreen()')]);

const expectState = (name: string, state: [maximized: boolean, fullScreen: boolean]) =>
  eventually(async () => expect(await stateOf(name)).toEqual(state));

test('maximized and full-screen windows are restored in that state, with their normal bounds', async () => {
  app = await launchManaged(desktop, profile);
  await app.open('a', A);
  await app.open('b', B);
  await app.ask('a', 'maximize()');
  await app.ask('b', 'setFullScreen(true)');
  const expectEnlarged = () =>
    eventually(async () =>
      expect(await app.list()).toMatchObject([
        { maximized: true, normalBounds: A, bounds: { width: (await app.screenSize()).width } },
        { fullScreen: true, normalBounds: B, bounds: await app.screenSize() },
      ]),
    );
  await expectEnlarged();
  await app.close();

  app = await launchManaged(desktop, profile);
  await app.expectNames('a', 'b');
  await expectState('a', [true, false]);
  await expectState('b', [false, true]);
  await expectEnlarged();
  await app.ask('a', 'unmaximize()');
  await app.ask('b', 'setFullScreen(false)');
  await app.expectWindow('a', { bounds: A });
  await app.expectWindow('b', { bounds: B });

  // Minimizing is a barrier: once the list shows it, every earlier change has been dispatched too.
  for (const name of ['a', 'b']) {
    await app.ask(name, 'minimize()');
    await app.expectWindow(name, { visibility: 'minimized' });
  }
  expect(await app.list()).toMatchObject([{ bounds: A }, { bounds: B }]);
});

test.each(['plain', 'enlarged'])('the stored list "%s" opens', async (sample) => {
  const file = join(__dirname, `../samples/window-list-${sample}.json`);
  await copyFile(file, join(profile, 'windows.json'));
  const [desk, note] = JSON.parse(await readFile(file, 'utf8'));
  app = await launchManaged(desktop, profile);
  await app.expectNames('desk', 'note-1');
  await app.expectWindow('desk', { focused: true, title: desk.title });
  await expectState('desk', [!!desk.maximized, false]);
  expect(await app.list()).toEqual([
    desk.maximized ? expect.objectContaining({ normalBounds: A }) : desk,
    note,
  ]);

  await app.main.dispatch(windowActions.show('note-1'));
  await expectState('note-1', [false, !!note.fullScreen]);
  expect(await app.takeErrors()).toEqual([]);
});

test('at a scale of 1.25, moves do not make a window grow', async () => {
  app = await launchManaged(desktop, profile, ['--force-device-scale-factor=1.25']);
  const size = { width: 401, height: 301 };
  await app.main.dispatch(windowActions.open('note', { bounds: { x: 101, y: 101, ...size } }));
  await app.expectWindow('note', { focused: true });
  for (let x = 113; x < 200; x += 11) {
    await app.main.dispatch(windowActions.setBounds('note', { x, y: x }));
    await eventually(async () =>
      expect(Math.abs((await app.ask<number>('note', 'getBounds().x')) - x)).toBeLessThan(4),
    );
  }
  // Minimizing is a barrier: once the list shows it, every earlier change has been dispatched too.
  await app.ask('note', 'minimize()');
  await app.expectWindow('note', { visibility: 'minimized' });
  expect(await app.list()).toMatchObject([{ bounds: size }]);
  expect(await app.ask('note', 'getBounds().width')).toBeLessThanOrEqual(size.width + 4);
});
