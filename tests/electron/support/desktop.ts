import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect } from '@jest/globals';
import { eventually } from './eventually';

const SCREEN = { width: 1600, height: 1000 };

/** `.ci/run` repeats the tests of managed windows with this set. */
export const IS_WAYLAND = process.env.TEST_DESKTOP === 'wayland';

/** Only under X11 can a test move the pointer, and ask the window manager about a window. */
export const HAS_X11 = process.platform === 'linux' && !IS_WAYLAND;

/**
 * The expected size of a window that is held at its minimum size, or is given a new fixed size. On
 * Wayland, Electron 33 adds the shadow and title bar to such a limit, for any `BrowserWindow`.
 */
export const atLimit = (pixels: number): number =>
  IS_WAYLAND ? (expect.closeTo(pixels + 49, -2) as never) : pixels;

export interface Desktop {
  /** The variables to add to an app's environment, so that it uses this display. */
  env: Record<string, string>;
  /** Runs an X11 tool on this display, and resolves to what it printed. */
  run(tool: 'xdotool' | 'xprop', ...args: (string | number)[]): Promise<string>;
}

/** Electron 28 to 37 follow the hint, and later ones the session type. */
const choose = (system: 'x11' | 'wayland') => ({
  ELECTRON_OZONE_PLATFORM_HINT: system,
  XDG_SESSION_TYPE: system,
});

/** On Linux, a display of the test file's own. Windows and macOS have only the user's desktop. */
export const useDesktop = (): Desktop =>
  process.platform === 'linux'
    ? useLinuxDesktop()
    : { env: {}, run: (tool) => Promise.reject(new Error(`${tool} needs X11`)) };

/**
 * Starts a display with a real window manager for one test file, so that no other file shares its
 * pointer or focus.
 */
export function useLinuxDesktop(): Desktop {
  const children: ChildProcess[] = [];
  const env: Desktop['env'] = {};
  let display: string;
  const options = () => ({ env: { ...process.env, ...env, DISPLAY: display } });
  const run: Desktop['run'] = async (tool, ...args) =>
    (await promisify(execFile)(tool, args.map(String), options())).stdout.trim();

  async function startOpenbox(): Promise<void> {
    // The machine's own desktop may be Wayland.
    Object.assign(env, { ...choose('x11'), DISPLAY: display });
    children.push(spawn('openbox', { ...options(), stdio: 'ignore' }));
    await eventually(async () =>
      expect(await run('xprop', '-root', '_NET_SUPPORTING_WM_CHECK')).toMatch('window id'),
    );
  }

  /** Headless Weston gives no window the focus, so it runs as a client of the X server. */
  async function startWeston(): Promise<void> {
    const folder = (env.XDG_RUNTIME_DIR = mkdtempSync(join(tmpdir(), 'weston-')));
    const size = [`--width=${SCREEN.width}`, `--height=${SCREEN.height}`];
    const args = ['--backend=x11-backend.so', '--use-pixman', '--socket=w', '--idle-time=0'];
    const config = `--config=${join(__dirname, 'weston.ini')}`;
    children.push(spawn('weston', [...args, ...size, config], { ...options(), stdio: 'ignore' }));
    await eventually(() => expect(existsSync(join(folder, 'w'))).toBe(true));
    Object.assign(env, { ...choose('wayland'), WAYLAND_DISPLAY: 'w', DISPLAY: '' });
  }

  beforeAll(async () => {
    const size = `${SCREEN.width}x${SCREEN.height}x24`;
    const args = ['-displayfd', '1', '-screen', '0', size, '-nolisten', 'tcp', '-noreset'];
    const xvfb = spawn('Xvfb', args, { stdio: ['ignore', 'pipe', 'ignore'] });
    children.push(xvfb);
    display = `:${parseInt(String(await once(xvfb.stdout, 'data')))}`;
    await (IS_WAYLAND ? startWeston() : startOpenbox());
  });
  afterAll(() => {
    for (const child of children.reverse()) child.kill();
    if (env.XDG_RUNTIME_DIR) rmSync(env.XDG_RUNTIME_DIR, { recursive: true, force: true });
  });

  return { env, run };
}
