/**
 * `launchApp`: starts a real Electron app with Playwright, and joins the test to the app's router.
 *
 * - `load-playwright.ts` finds Playwright, and `watch-and-end-process.ts` ends the app's process.
 * - `tunnel-transport.ts` carries frames between the test and the router.
 * - `retry-lost-reply.ts` repeats a script whose reply the inspector has lost.
 * - `store-observer.ts` collects actions and replies from the app's stores.
 * - `app-process.ts` is the API for one process, and `find-page.ts` finds a window's `Page`.
 */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { ElectronApplication, Page } from 'playwright-core';
import { CommError, messageOf, notify, type CommErrorPayload } from '../../errors.js';
import { connect } from '../../link/connect.js';
import { ELECTRON_PROCESS_NAME, NAME } from '../../link/window-names.js';
import { peersNamed, windowsAmong } from '../../link/find-peers.js';
import type { Link } from '../../link/types.js';
import {
  expect,
  expectOptions,
  OBJECT,
  POSITIVE,
  TEXT,
  TEXTS,
} from '../../values/check-arguments.js';
import { watchChild, type Child } from './watch-and-end-process.js';
import { findPage } from './find-page.js';
import { createObserver, type Observer } from './store-observer.js';
import { loadPlaywright } from './load-playwright.js';
import { createProcess, WAIT_OPTIONS, type AppProcess, type WaitOptions } from './app-process.js';
import { openTunnel } from './tunnel-transport.js';

const NO_ROUTER_HINT =
  'main hangs, or has not called startRouter(). Or Electron has not run your script at all: ' +
  'check args, and try passing the Electron binary as executablePath';

/** The options of `launchApp`. */
export interface LaunchOptions {
  /** Electron's arguments: usually the app's main script or folder. Default: `['.']`. */
  args?: readonly string[];
  /** The Electron binary to run. Default: the binary of the `electron` package. */
  executablePath?: string;
  /** The app's working directory. Default: the test's. */
  cwd?: string;
  /** Variables to add to the test's environment, for the app. `undefined` removes a variable. */
  env?: Record<string, string | undefined>;
  /**
   * The app's `userData` folder. Pass a folder to start the app twice on the same data. Default: an
   * empty folder, which `close` removes.
   */
  userDataDir?: string;
  /** The name by which the app calls the test. No window can then have it. Default: `test`. */
  name?: string;
  /**
   * The timeout for Electron to start, and again for the app to call `startRouter()`. Default: 30
   * s.
   */
  startTimeoutMs?: number;
  /** The timeout for each wait and each call. Default: 10 s. */
  timeoutMs?: number;
}

/** A window of a launched app: its store and its methods, and Playwright's page. */
export interface AppWindow extends AppProcess {
  /** Playwright's page, for clicking and typing. It outlives a reload, but not a crash. */
  readonly page: Page;
}

/** A running app under test, as `launchApp` returns it. */
export interface LaunchedApp {
  /** Playwright's `ElectronApplication`, for whatever this object does not offer. */
  readonly electron: ElectronApplication;
  /** The app's main process. */
  readonly main: AppProcess;
  /** Waits for the window of this name to join. */
  window(name: string, options?: WaitOptions): Promise<AppWindow>;
  /**
   * The process that has this name, now or later, without a Playwright page. Use it, for example,
   * to `serve` a window before it opens.
   */
  process(name: string): AppProcess;
  /** Quits the app, and kills it if it has not quit in 5 s. Its child processes are ended too. */
  close(): Promise<void>;
}

/**
 * Starts your real app for an end-to-end test, and gives the test access to main and to every
 * window by name. The app must call `startRouter()`, and does not see the test in its list of
 * windows. It needs `@playwright/test` or `playwright-core`.
 *
 * @throws CommError `LOAD_FAILED` if the app does not start its router. The app is ended first.
 *
 * @example
 * ```ts
 * import { test } from 'node:test';
 * import { launchApp } from 'electron-redux-comm/testing/electron';
 *
 * test('a new to-do reaches main', async (t) => {
 *   const app = await launchApp({ args: ['out/main/index.js'] });
 *   t.after(() => app.close());
 *
 *   const list = await app.window('list');
 *   await list.page.getByRole('button', { name: 'Add' }).click();
 *   await app.main.waitForAction('todos/added');
 * });
 * ```
 */
export async function launchApp(options: LaunchOptions = {}): Promise<LaunchedApp> {
  expectOptions(options, 'launchApp', {
    args: TEXTS,
    executablePath: TEXT,
    cwd: TEXT,
    env: OBJECT,
    userDataDir: TEXT,
    name: NAME,
    startTimeoutMs: POSITIVE,
    timeoutMs: POSITIVE,
  });
  const { args = ['.'], name = 'test', startTimeoutMs = 30_000, timeoutMs = 10_000 } = options;
  const userDataDir = options.userDataDir ?? (await mkdtemp(join(tmpdir(), 'launch-app-')));
  let child: Child | undefined;
  let closing: Promise<void> | undefined;

  async function cleanUp(): Promise<void> {
    await child?.quit();
    if (options.userDataDir) return;
    await rm(userDataDir, { recursive: true, force: true, maxRetries: 5 });
  }
  const close = (): Promise<void> => (closing ??= cleanUp());

  try {
    const electron = await (
      await loadPlaywright()
    ).launch({
      args: [...args, `--user-data-dir=${userDataDir}`],
      executablePath: options.executablePath,
      cwd: options.cwd,
      env: { ...process.env, ...options.env } as Record<string, string>,
      // To Playwright, 0 is no limit.
      timeout: Number.isFinite(startTimeoutMs) ? startTimeoutMs : 0,
    });
    child = watchChild(electron);

    const link = connect({ transport: openTunnel(electron), windowName: name, onError }) as Link;
    const observer = createObserver(link);
    await observer.until(
      () => link.self,
      startTimeoutMs,
      () => link.refusal?.message ?? NO_ROUTER_HINT,
    );
    return { ...createAppHandle(electron, link, observer, timeoutMs), close };
  } catch (cause) {
    const message = `the app did not start: ${messageOf(cause)}${child?.describe() ?? ''}`;
    await close();
    throw new CommError('LOAD_FAILED', message, { cause });
  }
}

/**
 * Logs errors, except those that a pending wait or call already surfaces: the app exited, its
 * router stopped, or the test's name was refused.
 */
function onError(error: CommErrorPayload): void {
  if (!['PEER_GONE', 'NO_ROUTER', 'NAME_TAKEN'].includes(error.code)) notify(undefined, error);
}

function createAppHandle(
  electron: ElectronApplication,
  link: Link,
  observer: Observer,
  timeoutMs: number,
): Omit<LaunchedApp, 'close'> {
  function processNamed(name: string): AppProcess {
    expect(name, 'name', NAME);
    return createProcess(link, observer, name, timeoutMs);
  }

  function explainMissingPage(name: string): string {
    if (link.findPeer(name)) {
      return `Playwright has no page for "${name}": it is main, hangs, or has crashed before. process("${name}") needs none`;
    }
    const windows = windowsAmong(link.peers);
    const names = windows.map((peer) => `"${peer.name}"`).join(', ');
    return `"${name}" has not joined. ${names ? `These have: ${names}` : 'No window has'}`;
  }

  return {
    electron,
    main: processNamed(ELECTRON_PROCESS_NAME),
    process: processNamed,
    async window(name, options = {}) {
      const window = processNamed(name);
      expectOptions(options, 'window', WAIT_OPTIONS);
      const attempt = (): Promise<Page | undefined> | undefined => {
        const peer = peersNamed(link.peers, name).find(({ isPreload }) => !isPreload);
        return peer && findPage(electron, peer.id);
      };
      const limit = options.timeoutMs ?? timeoutMs;
      return {
        ...window,
        page: await observer.until(attempt, limit, () => explainMissingPage(name)),
      };
    },
  };
}
