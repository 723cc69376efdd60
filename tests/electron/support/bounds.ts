import { expect } from '@jest/globals';
import type { BrowserWindow, Rectangle } from 'electron';
import type { ManagedWindow } from 'electron-redux-comm/windows';
import { eventually } from './eventually';
import type { RunningApp } from './launch';

/** A tolerance in pixels, larger than the height of a title bar. */
const FRAME = 30;

async function nativeWindow(app: RunningApp, name: string) {
  const window = await app.electron.browserWindow((await app.window(name)).page);
  await eventually(async () => expect(await window.evaluate((it) => it.isVisible())).toBe(true));
  return window;
}

/**
 * Moves a managed window directly, as a user does, without dispatching an action. Resolves to a
 * function that checks that the window of that name has these bounds, in this run or a later one.
 */
export async function placeWindow(
  app: RunningApp,
  name: string,
  bounds: Rectangle,
): Promise<(app: RunningApp) => Promise<void>> {
  const expectListed = (run: RunningApp) =>
    eventually(async () => {
      const { windows } = await run.main.getState<{ windows: ManagedWindow[] }>();
      expect(windows.find((entry) => entry.name === name)?.bounds).toEqual(bounds);
    });
  const window = await nativeWindow(app, name);
  await window.evaluate((it: BrowserWindow, to) => it.setBounds(to), bounds);
  await expectListed(app);

  return async (run) => {
    const reopened = await nativeWindow(run, name);
    await eventually(async () => {
      const { x, y, ...size } = await reopened.evaluate((it: BrowserWindow) => it.getBounds());
      expect(size).toEqual({ width: bounds.width, height: bounds.height });
      // Electron 25 includes the window's frame in `x` and `y`.
      expect(Math.hypot(x - bounds.x, y - bounds.y)).toBeLessThan(FRAME);
    });
    await expectListed(run);
  };
}
