import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import {
  WINDOW_CHANGED,
  WINDOW_CLOSED,
  WINDOW_KEPT,
  windowActions,
} from 'electron-redux-comm/windows';
import { atLimit, HAS_X11, IS_WAYLAND, useDesktop } from './support/desktop';
import { eventually } from './support/eventually';
import { launchManaged, type ManagedApp } from './support/managed-app';

const LEFT = { x: 100, y: 100, width: 400, height: 300 };
const RIGHT = { ...LEFT, x: 900 };
const { open, close, focus, hide, show, minimize, setBounds, setTitle } = windowActions;

let app: ManagedApp;
let screen: { width: number; height: number };
afterAll(() => app?.close());
const desktop = useDesktop();
const xdotool = (...args: (string | number)[]) => desktop.run('xdotool', ...args);
const dispatch = (action: { type: string }) => app.main.dispatch(action);
const replaceList = (list: unknown) => app.main.dispatch({ type: 'replace', payload: [list] });
const expectErrors = (...errors: Record<string, unknown>[]) =>
  eventually(async () => expect(await app.inMain('seen.errors')).toMatchObject(errors)).then(
    app.takeErrors,
  );
const expectAction = (type: string, payload: Record<string, unknown>) =>
  eventually(async () =>
    expect(await app.inMain('seen.actions')).toContainEqual({
      type,
      payload: expect.objectContaining(payload),
    }),
  );

beforeAll(async () => {
  app = await launchManaged(desktop);
  screen = await app.screenSize();
});
afterEach(async () => {
  if (HAS_X11) await xdotool('mouseup', 1);
  await app.inMain("require('electron').BrowserWindow.getAllWindows().forEach((w) => w.destroy())");
  await app.expectNames();
  await app.inMain('seen.actions.length = seen.placed.length = 0');
  expect(await app.takeErrors()).toEqual([]);
});

describe('changing the list', () => {
  test('opens a secure window, bound to its name, and records its bounds', async () => {
    await dispatch(open('note'));
    await app.expectWindow('note', { focused: true, bounds: { width: 400, height: 300 } });

    expect(await app.ask('note', 'webContents.getLastWebPreferences()')).toMatchObject({
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
    });
    const script = '[typeof require, window.open("page.html")]';
    expect(await app.ask('note', `webContents.executeJavaScript('${script}')`)).toEqual([
      'undefined',
      null,
    ]);
  });

  test('shows a window when it has its page, and on Wayland before that', async () => {
    await app.inMain('delete seen.hadPageWhenShown');
    await app.open('a', LEFT);
    await eventually(async () =>
      expect(await app.inMain('seen.hadPageWhenShown')).toBe(!IS_WAYLAND),
    );
  });

  test.each(['note', 'frameless'])('moves, resizes and closes a %s window', async (page) => {
    await app.open('a', LEFT, page);
    await dispatch(setBounds('a', { x: 300, y: 250 }));
    await app.expectWindow('a', { bounds: { ...LEFT, x: 300, y: 250 } });
    await dispatch(setBounds('a', { width: 555.4 }));
    await app.expectWindow('a', { bounds: { x: 300, y: 250, width: 555, height: 300 } });
    await dispatch(close('a'));
    await app.expectNames();
  });

  test('ends at the last of many moves, and moves a maximized window', async () => {
    await app.open('a', LEFT);
    await app.inMain(`for (let x = 300; x >= 200; x--)
      machine.dispatch(main.windowActions.setBounds('a', { x }))`);
    await app.expectWindow('a', { bounds: { ...LEFT, x: 200 } });

    await app.ask('a', 'maximize()');
    await app.expectWindow('a', { bounds: { width: screen.width } });
    await dispatch(setBounds('a', RIGHT));
    await app.expectWindow('a', { bounds: RIGHT });
  });

  test('maximizes, goes full screen, and comes back step by step', async () => {
    await app.open('a', LEFT);
    await dispatch(windowActions.maximize('a'));
    await app.expectWindow('a', { bounds: { width: screen.width } });
    await dispatch(windowActions.setFullScreen('a', true));
    await app.expectWindow('a', { bounds: screen });
    await dispatch(windowActions.setFullScreen('a', false));
    await eventually(async () => expect(await app.ask('a', 'isMaximized()')).toBe(true));
    await dispatch(windowActions.maximize('a', false));
    await app.expectWindow('a', { bounds: LEFT });
    expect(await app.list()).toEqual([
      { name: 'a', page: 'note', visibility: 'shown', focused: true, bounds: LEFT },
    ]);
  });

  test('focuses, hides, minimizes and shows, without moving anything', async () => {
    await app.open('a', LEFT);
    await app.open('b', RIGHT);
    // Weston lets no app raise a window that is on the screen already.
    if (IS_WAYLAND) await dispatch(minimize('a'));
    await dispatch(focus('a'));
    await app.expectWindow('a', { focused: true });
    await app.expectWindow('b', { focused: false });

    for (const [putAway, visibility] of [
      [hide, 'hidden'],
      [minimize, 'minimized'],
    ] as const) {
      await dispatch(putAway('a'));
      await app.expectWindow('a', { visibility, focused: false });
      // Weston gives the focus to no other window.
      if (!IS_WAYLAND) await app.expectWindow('b', { focused: true });
      await dispatch(show('a'));
      await app.expectWindow('a', { visibility: 'shown', bounds: LEFT });
      await dispatch(putAway('a'));
      await app.expectWindow('a', { visibility });
      await dispatch(focus('a'));
      await app.expectWindow('a', { visibility: 'shown', focused: true, bounds: LEFT });
    }
  });

  test.each([
    ['an action', () => dispatch(hide('a'))],
    ['the app itself', () => app.ask('a', 'hide()')],
  ])(
    'lists a minimized window as hidden once %s hides it, and shows it again',
    async (_, hideIt) => {
      await app.open('a', LEFT);
      for (const bringBack of [show, focus]) {
        await dispatch(minimize('a'));
        await app.expectWindow('a', { visibility: 'minimized' });
        await hideIt();
        // A second window is a barrier: once the list has its bounds, every earlier change of the
        // first window has been dispatched too.
        await dispatch(open('b', { page: 'note' }));
        await app.expectWindow('b', { focused: true, bounds: { width: 400 } });
        await app.expectWindow('a', { visibility: 'hidden' });
        await dispatch(close('b'));
        await dispatch(bringBack('a'));
        await app.expectWindow('a', { visibility: 'shown', focused: true, bounds: LEFT });
      }
    },
  );

  test('sets a title that overrides the page’s, until the title is removed', async () => {
    await dispatch(open('note', { title: '<b>Ünï</b>' }));
    await app.expectWindow('note', { focused: true, title: '<b>Ünï</b>' });
    await dispatch(setTitle('note', 'Second'));
    await app.expectWindow('note', { title: 'Second' });
    await dispatch(setTitle('note', undefined));
    expect(await app.ask('note', 'getTitle()')).toBe('Own title');
  });

  test('can close and reopen a name in one tick, or give it another page', async () => {
    await app.open('note', LEFT);
    const id = await app.ask('note', 'id');
    await app.inMain(
      `['close', 'open'].forEach((verb) => machine.dispatch(main.windowActions[verb]('note')))`,
    );
    await eventually(async () => expect(await app.ask('note', 'id')).not.toBe(id));

    await app.open('note', RIGHT, 'frameless');
    await eventually(async () =>
      expect(await app.ask('note', 'webContents.getURL()')).toMatch(/frameless$/),
    );
    await app.expectNames('note');
  });

  /** Linux ignores the option `closable`, so the window gets the two methods that other systems have. */
  async function openNotClosable(name: string) {
    await app.open(name, LEFT);
    await app.inMain(`{
      const window = main.getWindowFromName('${name}');
      let isClosable = false;
      window.isClosable = () => isClosable;
      window.setClosable = (value) => (isClosable = value);
      undefined;
    }`);
  }

  test('can close a window that is not closable from inside its page’s focus event', async () => {
    await openNotClosable('locked');
    await app.open('front', RIGHT);
    await app.inMain(`void main.getWindowFromName('locked').webContents.once('focus', () => {
      machine.dispatch(main.windowActions.close('locked'));
    })`);

    await dispatch(close('front'));

    await app.expectNames();
  });

  test('closing a window that is not closable leaves no window that would cancel a quit', async () => {
    await openNotClosable('locked');

    const blockers = await app.inMain(`{
      machine.dispatch(main.windowActions.close('locked'));
      require('electron').BrowserWindow.getAllWindows().filter((w) => !w.isClosable()).length;
    }`);

    expect(blockers).toBe(0);
    await app.expectNames();
  });
});

// These tests move the pointer to a window.
if (HAS_X11) {
  describe('the user', () => {
    /**
     * Opens a window at LEFT. Returns a function that gives the xdotool arguments to move the
     * pointer to (x, y), corrected for where the window's frame really is.
     */
    async function openLeft() {
      await app.open('a', LEFT);
      const corner = await app.corner('a');
      return (x: number, y: number) => ['mousemove', x + corner.x - LEFT.x, y + corner.y - LEFT.y];
    }

    /**
     * With the button down, moves the pointer to (x, y) until the window follows. Openbox merges
     * queued motion events, and the one that starts a drag does not move the window, so no fixed
     * number of them is enough. Once the window has followed, the drag has begun and one event is enough.
     */
    async function dragUntilFollowed(
      to: Awaited<ReturnType<typeof openLeft>>,
      x: number,
      y: number,
    ) {
      const geometry = () => xdotool('getactivewindow', 'getwindowgeometry');
      const before = await geometry();
      await eventually(async () => {
        await xdotool(...to(x - 1, y), ...to(x, y));
        expect(await geometry()).not.toBe(before);
      });
    }

    test('drags a window by its title bar', async () => {
      const to = await openLeft();
      await xdotool(...to(300, 110), 'mousedown', 1);
      await dragUntilFollowed(to, 340, 150);
      await dragUntilFollowed(to, 500, 210);
      await xdotool('mouseup', 1);

      const bounds = { ...LEFT, x: 300, y: 200 };
      await app.expectWindow('a', { bounds });
      await expectAction(WINDOW_CHANGED, { name: 'a', bounds });
      expect(await app.inMain('seen.placed')).toEqual([]);
    });

    // During a drag, Openbox reports each new size at once, but the new position only at the end.
    test('drags a corner: the list follows each step, and never resets the bounds', async () => {
      const to = await openLeft();
      await xdotool(...to(110, 422), 'mousedown', 1);
      await dragUntilFollowed(to, 100, 432);
      const pulledBy = (step: number) => ({ width: 400 + step, height: 300 + step });
      for (const step of [40, 80, 20]) {
        await xdotool(...to(110 - step, 422 + step));
        await app.expectWindow('a', { bounds: pulledBy(step) });
      }
      const sweep = Array.from({ length: 70 }, (_, n) => [...to(89 - n, 443 + n), 'sleep', 0.01]);
      await xdotool(...sweep.flat());
      await app.expectWindow('a', { bounds: pulledBy(90) });
      await xdotool('mouseup', 1);

      await app.expectWindow('a', { bounds: { ...pulledBy(90), x: 10, y: 100 } });
      expect(await app.inMain('seen.placed')).toEqual([]);
    });

    test('clicks a window, minimizes one and closes one', async () => {
      await app.open('a', LEFT);
      await app.open('b', RIGHT);
      await xdotool('mousemove', 300, 300, 'click', 1);
      await app.expectWindow('a', { focused: true });
      await app.expectWindow('b', { focused: false });

      await xdotool('getactivewindow', 'windowminimize');
      await app.expectWindow('a', { visibility: 'minimized', focused: false });

      const { x, y } = await app.corner('b');
      await xdotool('mousemove', x + RIGHT.width - 8, y + 10, 'click', 1);
      await expectAction(WINDOW_CLOSED, { name: 'b' });
      await app.expectNames('a');
    });
  });
}

describe('the list matches the real windows', () => {
  test('when bounds are off every display, or below the minimum size', async () => {
    await dispatch(open('note', { bounds: { ...LEFT, x: 9000 } }));
    // The window manager may add room for its border.
    const x = expect.closeTo(screen.width - 400, -1) as never;
    await app.expectWindow('note', { focused: true, bounds: { x, y: 100 } });
    await dispatch(setBounds('note', { x: -9000, y: -9000, width: 10 }));
    await app.expectWindow('note', { bounds: { x: 0, y: 0, width: atLimit(200), height: 300 } });
  });

  test('when a page fails to load, and the name is free again', async () => {
    await dispatch(open('a', { page: 'missing' }));
    const error = {
      code: 'LOAD_FAILED',
      target: 'a',
      message: expect.stringMatching(/missing.html: ERR_FILE_NOT_FOUND/),
    };
    await expectErrors(error);
    await expectAction(WINDOW_CLOSED, { name: 'a', error });
    await app.expectNames();
    await app.open('a', LEFT);
  });

  test('when a window is closed before it has loaded', async () => {
    await app.inMain(
      `['open', 'close'].forEach((verb) => machine.dispatch(main.windowActions[verb]('note')))`,
    );
    await app.expectNames();
  });

  test('when a page is unknown, or a name is taken', async () => {
    await app.open('a', LEFT);
    const before = [await app.list(), await app.ask('a', 'id')];
    await dispatch(open('b', { page: '../notes', focused: false }));
    await dispatch(open('a', { page: 'constructor' }));
    await expectErrors({ code: 'NOT_ALLOWED', target: 'b' }, { code: 'NOT_ALLOWED', target: 'a' });
    expect([await app.list(), await app.ask('a', 'id')]).toEqual(before);

    await dispatch(open('ELECTRON_PROCESS', { page: 'note' }));
    await expectErrors({ code: 'NAME_TAKEN' });
    await app.expectNames('a');
    await app.expectWindow('a', { focused: true });
  });

  test('when the app’s own reducer writes bad entries', async () => {
    await app.open('a', LEFT);
    await replaceList([
      { name: 'a', page: 'note', bounds: { x: NaN } },
      7,
      { name: 'b', page: 'note' },
    ]);
    await expectErrors({ path: 'windows.0.bounds.x' }, { path: 'windows.1' });
    await app.expectNames('a', 'b');
    await app.expectWindow('a', { bounds: LEFT });
    await app.expectWindow('b', { visibility: 'shown' });
  });

  test.each([
    ['its page', (isOn: boolean) => app.setVeto('a', isOn)],
    [
      'the app',
      (isOn: boolean) => isOn && app.ask('a', "once('close', (e) => e.preventDefault()).id"),
    ],
  ])('when %s cancels a close', async (_, setVeto) => {
    await app.open('a', LEFT);
    await setVeto(true);
    await dispatch(close('a'));
    await expectAction(WINDOW_KEPT, { name: 'a' });
    await app.expectWindow('a', { bounds: LEFT });

    await setVeto(false);
    await dispatch(close('a'));
    await app.expectNames();
  });

  test('when a page cancels a quit', async () => {
    await app.open('a', LEFT);
    await app.open('b', RIGHT);
    await app.setVeto('a', true);
    await app.inMain("require('electron').app.quit()");
    await app.expectNames('a');
    await app.open('b', RIGHT);
  });

  // The extra windows are hidden. A compositor may show a window late, and give it the focus then.
  test.each([
    [
      'a window that is not managed cancels a quit',
      "new AnyWindow({ show: false }).on('close', (e) => e.preventDefault()); app.quit()",
    ],
    [
      'a window that opens meanwhile stalls a quit',
      'app.quit(); new BrowserWindow({ show: false })',
    ],
  ])('when %s', async (_, script) => {
    await app.open('a', LEFT);
    const withElectron = (code: string) =>
      app.inMain(`{ const { app, BaseWindow, BrowserWindow } = require('electron');
        const AnyWindow = parseInt(process.versions.electron) < 30 ? BrowserWindow : BaseWindow;
        ${code}; 0 }`);
    await withElectron(script);
    await expectAction(WINDOW_CLOSED, { name: 'a' });
    await app.open('b', RIGHT);
    await withElectron(`AnyWindow.getAllWindows()
      .filter((window) => window !== main.getWindowFromName('b'))
      .forEach((window) => window.destroy())`);
    // Electron itself still means to quit when the last window has gone.
    await withElectron("app.once('will-quit', (e) => e.preventDefault())");
  });

  test('when the app cancels a quit', async () => {
    await app.open('a', LEFT);
    await app.inMain(
      "require('electron').app.once('before-quit', (e) => e.preventDefault()).quit()",
    );
    await app.ask('a', 'close()');
    await app.expectNames();
  });
});

test('the list is found by `select` or in an Immutable root, and detaching closes the windows', async () => {
  const start = (state: string, more: string) =>
    app.inMain(`{
      const { fromJS } = require('immutable');
      const list = [{ name: 'own', page: 'note', bounds: { x: 50 } }];
      globalThis.store = require('redux').legacy_createStore(() => globalThis.state ??= ${state});
      const pages = { note: { file: require.resolve('./page.html') } };
      const plugin = main.manageWindows({ pages, ${more} });
      void (globalThis.detach = require('electron-redux-comm/machine').attachPlugin(store, plugin));
    }`);

  for (const [state, more] of [
    ['fromJS({ windows: list })', ''],
    ['{ ui: list }', 'select: (s) => s.ui'],
  ] as const) {
    await start(state, more);
    await eventually(async () => expect(await app.ask('own', 'isVisible()')).toBe(true));
    await app.inMain('detach(), delete globalThis.state');
    await app.expectNames();
  }
  await expect(start('{}', '')).rejects.toThrow('mount windowsReducer under "windows"');
});

test.each([
  ['{}', 'pages: expected at least one page'],
  ['{ pages: { a: {} } }', 'pages.a: expected either a file or a url'],
  ['{ pages: { a: { url: "a.html" } } }', 'pages.a.url: expected an absolute URL'],
])('manageWindows(%s) throws at once', async (options, message) => {
  await expect(app.inMain(`main.manageWindows(${options})`)).rejects.toThrow(message);
});
