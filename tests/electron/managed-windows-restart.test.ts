import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { windowActions } from 'electron-redux-comm/windows';
import { useDesktop } from './support/desktop';
import { launchManaged, type ManagedApp } from './support/managed-app';

const A = { x: 120, y: 140, width: 420, height: 310 };
const B = { ...A, x: 700 };

const desktop = useDesktop();
let profile: string;
let app: ManagedApp;

beforeEach(async () => {
  profile = await mkdtemp(join(tmpdir(), 'managed-'));
  app = await launchManaged(desktop, profile);
});
afterEach(async () => {
  await app.close();
  await rm(profile, { recursive: true, force: true, maxRetries: 5 });
});

test.each([
  ['quits', 'app.quit()'],
  ['exits', 'app.exit()'],
  [
    'holds the quit to save its state',
    "app.once('will-quit', (e) => (e.preventDefault(), setTimeout(() => app.quit(), 300))).quit()",
  ],
])('an app that %s has the same windows at its next start', async (_, end) => {
  await app.open('a', A, 'note');
  await app.open('b', B, 'note');
  await app.main.dispatch(
    windowActions.open('c', { page: 'note', bounds: A, visibility: 'hidden' }),
  );
  // Made behind the list's back, so that it is the window's own word that is stored.
  await app.ask('b', 'setBounds({ x: 800, y: 300, width: 500, height: 310 })');
  const bounds = { x: 800, y: 300, width: 500, height: 310 };
  await app.expectWindow('b', { bounds, focused: true });
  const list = await app.list();

  const closed = app.electron.waitForEvent('close');
  await app.inMain(`void setImmediate((app) => ${end}, require('electron').app)`);
  await closed;
  expect(JSON.parse(await readFile(join(profile, 'windows.json'), 'utf8'))).toEqual(list);

  app = await launchManaged(desktop, profile);
  await app.expectNames('a', 'b', 'c');
  await app.expectWindow('a', { bounds: A, visibility: 'shown' });
  await app.expectWindow('b', { bounds, focused: true });
  await app.expectWindow('c', { visibility: 'hidden' });
  expect(await app.takeErrors()).toEqual([]);
});
