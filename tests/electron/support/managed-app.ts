/** Drives fixtures/managed, on a desktop. */
import { join } from 'node:path';
import { expect } from '@jest/globals';
import type { Rectangle } from 'electron';
import type { CommErrorPayload } from 'electron-redux-comm';
import { windowActions, type ManagedWindow } from 'electron-redux-comm/windows';
import { HAS_X11, IS_WAYLAND, type Desktop } from './desktop';
import { eventually } from './eventually';
import { launch, type RunningApp } from './launch';

export interface ManagedApp extends RunningApp {
  /** Evaluates an expression in main, where `seen`, `machine` and `main` are globals. */
  inMain<Result = unknown>(expression: string): Promise<Result>;
  /** Evaluates `window.<member>` for the `BrowserWindow` of this name. */
  ask<Result = unknown>(name: string, member: string): Promise<Result>;
  /** Where the corner of a window's frame is on the screen. */
  corner(name: string): Promise<{ x: number; y: number }>;
  list(): Promise<ManagedWindow[]>;
  screenSize(): Promise<{ width: number; height: number }>;
  takeErrors(): Promise<CommErrorPayload[]>;
  /** Opens a window, and waits until it is there and has the focus. */
  open(name: string, bounds: Rectangle, page?: string): Promise<void>;
  /** Waits until both the list and the window system have these fields for the window. */
  expectWindow(name: string, fields: Partial<ManagedWindow>): Promise<void>;
  /** Waits until exactly these windows are listed, and as many exist. */
  expectNames(...names: string[]): Promise<void>;
  /** Adds or removes a `beforeunload` handler that cancels the closing of the page. */
  setVeto(name: string, isOn: boolean): Promise<void>;
}

const PAINTS = `new Promise((resolve) => {
  const count = (left) => (left ? requestAnimationFrame(() => count(left - 1)) : resolve(true));
  count(4);
  setTimeout(resolve, 1000, false);
})`;

export async function launchManaged(
  desktop: Desktop,
  userDataDir?: string,
  args: string[] = [],
): Promise<ManagedApp> {
  const main = join(__dirname, '../fixtures/managed/main.cjs');
  const app = await launch(main, { env: desktop.env, userDataDir, args });
  // Without a listener, Playwright would try to answer a dialog that Electron never shows.
  app.electron.context().on('dialog', () => {});

  const inMain = <Result>(expression: string) => app.electron.evaluate<Result>(expression);
  const ask = <Result>(name: string, member: string) =>
    inMain<Result>(`main.getWindowFromName(${JSON.stringify(name)}).${member}`);
  const list = () => inMain<ManagedWindow[]>('machine.getState().windows');

  async function onX11(name: string): Promise<Partial<ManagedWindow>> {
    const id = await ask<number>(name, 'getNativeWindowHandle().readUInt32LE()');
    const properties = ['_NET_FRAME_EXTENTS', 'WM_STATE', 'WM_NORMAL_HINTS'];
    const said = await desktop.run('xprop', '-id', id, ...properties);
    // A window with static gravity, as in Electron 33, is placed by its content and not its frame.
    const [, left = 0, top = 0] =
      (!/gravity: Static/.test(said) && /= (\d+), \d+, (\d+)/.exec(said)) || [];
    const content = await ask<Rectangle>(name, 'getBounds()');
    const active = await desktop.run('xprop', '-root', '_NET_ACTIVE_WINDOW');
    return {
      bounds: { ...content, x: content.x - Number(left), y: content.y - Number(top) },
      focused: active.endsWith(`0x${id.toString(16)}`),
      visibility: /state: Normal/.test(said)
        ? 'shown'
        : /state: Iconic/.test(said)
          ? 'minimized'
          : 'hidden',
      title: await desktop.run('xdotool', 'getwindowname', id),
    };
  }

  /**
   * Only X11 lets a tool inspect a window, so this asks Electron. As an independent check, it uses
   * the fact that only a window on the screen gets animation frames.
   */
  async function askElectron(name: string): Promise<Partial<ManagedWindow>> {
    const [isMinimized, isVisible, focused, { width, height, x, y }, title] = await Promise.all([
      ask<boolean>(name, 'isMinimized()'),
      ask<boolean>(name, 'isVisible()'),
      ask<boolean>(name, 'isFocused()'),
      ask<Rectangle>(name, 'getBounds()'),
      ask<string>(name, 'getTitle()'),
    ]);
    if (focused) {
      expect(await ask(name, `webContents.executeJavaScript(${JSON.stringify(PAINTS)})`)).toBe(
        true,
      );
    }
    const { bounds, visibility } = (await list()).find((entry) => entry.name === name) ?? {};
    // A window that is both minimized and hidden looks like one that is only minimized.
    const putAway = isMinimized && visibility !== 'hidden' ? 'minimized' : 'hidden';
    // On Wayland, the position is known only to the compositor.
    return {
      bounds: { ...bounds, width, height, ...(!IS_WAYLAND && { x, y }) },
      focused,
      visibility: isVisible ? 'shown' : putAway,
      title,
    };
  }

  const onScreen = HAS_X11 ? onX11 : askElectron;

  const expectWindow: ManagedApp['expectWindow'] = (name, fields) =>
    eventually(async () => {
      expect(await onScreen(name)).toMatchObject(fields);
      expect((await list()).find((entry) => entry.name === name)).toMatchObject(fields);
    });

  return {
    ...app,
    inMain,
    ask,
    list,
    screenSize: () => inMain("require('electron').screen.getPrimaryDisplay().size"),
    expectWindow,
    async corner(name) {
      const id = await ask<number>(name, 'getNativeWindowHandle().readUInt32LE()');
      const said = await desktop.run('xprop', '-id', id, '_NET_FRAME_EXTENTS');
      const [, left, top] = /= (\d+), \d+, (\d+)/.exec(said)!;
      const { x, y } = await ask<Rectangle>(name, 'getBounds()');
      return { x: x - Number(left), y: y - Number(top) };
    },
    takeErrors: () => inMain('seen.errors.splice(0)'),
    async open(name, bounds, page = 'note') {
      await app.main.dispatch(windowActions.open(name, { page, bounds }));
      await expectWindow(name, { bounds, focused: true, visibility: 'shown' });
    },
    expectNames: (...names) =>
      eventually(async () => {
        const count = await inMain("require('electron').BrowserWindow.getAllWindows().length");
        expect([(await list()).map(({ name }) => name), count]).toEqual([names, names.length]);
      }),
    async setVeto(name, isOn) {
      const script = `void (onbeforeunload = ${isOn ? '() => false' : 'null'})`;
      await ask(name, `webContents.executeJavaScript(${JSON.stringify(script)})`);
    },
  };
}
