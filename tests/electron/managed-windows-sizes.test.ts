// Which bounds a window comes back with, after a close or a restart.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { windowActions, type ManagedWindow } from 'electron-redux-comm/windows';
import { makeFolder } from '../package/support/consumer';
import { atLimit, useDesktop } from './support/desktop';
import { eventually } from './support/eventually';
import { launchManaged, type ManagedApp } from './support/managed-app';

const A = { x: 120, y: 140, width: 420, height: 310 };
const B = { ...A, x: 700 };
const MEMORY = 'electron-redux-comm.windows.json';
const { open, close, maximize, setBounds } = windowActions;

const desktop = useDesktop();
let profile: string;
let app: ManagedApp;

beforeEach(() => void (profile = makeFolder()));
afterEach(() => app.close());

const start = async (...args: string[]) => (app = await launchManaged(desktop, profile, args));
const dispatch = (action: { type: string }) => app.main.dispatch(action);
const expectList = (...entries: Partial<ManagedWindow>[]) =>
  eventually(async () => expect(await app.list()).toMatchObject(entries));

async function reopen(name: string, fields: Partial<ManagedWindow> = {}): Promise<void> {
  await dispatch(close(name));
  await app.expectNames();
  await dispatch(open(name, { page: 'note', ...fields }));
  await app.expectWindow(name, { focused: true });
}

test('remembered bounds are used, except for the fields that `open` gives', async () => {
  cpSync(join(__dirname, '../samples/remembered-windows-1'), profile, { recursive: true });
  await start('--remember');
  await reopen('a');
  await app.expectWindow('a', { bounds: A });
  await reopen('a', { bounds: { width: 500 } });
  await app.expectWindow('a', { bounds: { ...A, width: 500 } });

  // The window is closed before the resize can be dispatched to the list.
  await app.inMain(`main.getWindowFromName('a').setBounds({ height: 350 });
    machine.dispatch(main.windowActions.close('a'))`);
  await reopen('a');
  await app.expectWindow('a', { bounds: { ...A, width: 500, height: 350 } });
  await dispatch(close('a'));

  await reopen('b');
  await expectList({ maximized: true, normalBounds: B });
  await eventually(async () => expect(await app.ask('b', 'isMaximized()')).toBe(true));
  await reopen('b', { maximized: false });
  await app.expectWindow('b', { bounds: B });
  await dispatch(maximize('b'));
  await reopen('b');
  await expectList({ maximized: true, normalBounds: B });
  expect(await app.takeErrors()).toEqual([]);
});

test('a bad row in the file is reported, and the others are used', async () => {
  const windows = [
    { name: 'a', bounds: { ...A, width: -1 } },
    { name: 'b', bounds: B },
  ];
  writeFileSync(
    join(profile, MEMORY),
    JSON.stringify({ format: 1, version: 1, state: { windows } }),
  );
  await start('--remember');
  await reopen('b');
  await app.expectWindow('b', { bounds: B });
  expect(await app.takeErrors()).toMatchObject([
    { code: 'FILE_DAMAGED', message: expect.stringContaining('windows.0.bounds.width') },
  ]);

  await app.endWith('electron.app.quit()');
  expect(JSON.parse(readFileSync(join(profile, MEMORY), 'utf8'))).toEqual({
    format: 1,
    version: 1,
    state: { windows: [{ name: 'b', bounds: B, maximized: false }] },
  });
});

test('a restart restores the sizes that the user or the app chose, and no others', async () => {
  const SMALL = { ...B, width: 24, height: 24 };
  // An earlier version of the app had a smaller window.
  const saved = [{ name: 'fixed', page: 'fixed', bounds: A }];
  writeFileSync(join(profile, 'windows.json'), JSON.stringify(saved));
  await start();
  await app.expectWindow('fixed', { bounds: { ...A, width: 640, height: 480 } });
  await dispatch(close('fixed'));
  await dispatch(open('fixed', { bounds: B }));
  const asked = { ...B, width: atLimit(B.width), height: atLimit(B.height) };
  await app.expectWindow('fixed', { bounds: asked, focused: true });
  await dispatch(close('fixed'));

  await app.open('small', B, 'frameless');
  await dispatch(setBounds('small', SMALL));
  await app.expectWindow('small', { bounds: SMALL });
  await app.open('squeezed', A, 'frameless');
  await app.ask('squeezed', 'setBounds({ width: 1, height: 22 })');
  await eventually(async () => expect(await app.ask('squeezed', 'getSize()[1]')).toBe(22));
  await app.endWith('electron.app.quit()');

  await start();
  await app.expectNames('small', 'squeezed');
  await app.expectWindow('small', { bounds: SMALL });
  await app.expectWindow('squeezed', { bounds: A });
  expect(await app.takeErrors()).toEqual([]);
});
