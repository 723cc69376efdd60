import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { _electron, type ElectronApplication, type Page } from 'playwright-core';
import { notify } from '../../errors.js';
import { connect } from '../../link/connect.js';
import { ELECTRON_PROCESS_NAME, NAME } from '../../link/names.js';
import type { Link } from '../../link/types.js';
import { expect, expectOptions, OBJECT, POSITIVE, TEXT, TEXTS } from '../../values/expect.js';
import { createObserver } from './observer.js';
import { createProcess, type AppProcess, type WaitOptions } from './process.js';
import { openTunnel } from './tunnel.js';

export interface LaunchOptions {
  /** Electron's arguments: usually the app's main script or folder. */
  args?: readonly string[];
  /** Default: the binary of the `electron` package. */
  executablePath?: string;
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string>;
  /** Default: an empty folder that `close` removes. Pass one to start an app twice on its data. */
  userDataDir?: string;
  /** The name by which the app calls the test. Default: `test`. */
  name?: string;
  /** For the start, and for each wait. Default: 10 s. */
  timeoutMs?: number;
}

export interface AppWindow extends AppProcess {
  /** Playwright's page, for clicking and typing. */
  readonly page: Page;
}

export interface LaunchedApp {
  /** Playwright's handle, for anything else. */
  readonly electron: ElectronApplication;
  readonly main: AppProcess;
  /** Waits for the window of this name to join. */
  window(name: string, options?: WaitOptions): Promise<AppWindow>;
  /** Quits the app, and kills it if it will not quit. */
  close(): Promise<void>;
}

const QUIT_MS = 5000;

/** Starts an app that calls `startRouter()`, and joins it as a peer that its windows do not list. */
export async function launchApp(options: LaunchOptions = {}): Promise<LaunchedApp> {
  expectOptions(options, 'launchApp', {
    args: TEXTS,
    executablePath: TEXT,
    cwd: TEXT,
    env: OBJECT,
    userDataDir: TEXT,
    name: NAME,
    timeoutMs: POSITIVE,
  });
  const { args = ['.'], executablePath, cwd, name = 'test', timeoutMs = 10_000 } = options;
  const userDataDir = options.userDataDir ?? (await mkdtemp(join(tmpdir(), 'launch-app-')));
  let electron: ElectronApplication | undefined;
  let closing: Promise<void> | undefined;

  const close = (): Promise<void> =>
    (closing ??= (async () => {
      if (electron) await quit(electron);
      if (!options.userDataDir)
        await rm(userDataDir, { recursive: true, force: true, maxRetries: 5 });
    })());

  try {
    const env = { ...(process.env as Record<string, string>), ...options.env };
    const app = await _electron.launch({
      args: [...args, `--user-data-dir=${userDataDir}`],
      executablePath,
      cwd,
      env,
      timeout: timeoutMs,
    });
    electron = app;

    const link = connect({
      transport: await openTunnel(app),
      windowName: name,
      // The app's end, or its router's, shows in whatever was waiting.
      onError: (error) =>
        ['PEER_GONE', 'NO_ROUTER'].includes(error.code) ? undefined : notify(undefined, error),
    }) as Link;
    const observer = createObserver(link);
    await observer.until(
      () => link.self,
      timeoutMs,
      () => link.refusal?.message ?? 'the app has not called startRouter()',
    );

    return {
      electron: app,
      main: createProcess(link, observer, ELECTRON_PROCESS_NAME, timeoutMs),
      async window(windowName, wait = {}) {
        expect(windowName, 'window: name', NAME);
        const page = await observer.until(
          () => link.findPeer(windowName) && findPage(app, windowName),
          wait.timeoutMs ?? timeoutMs,
          () =>
            `"${windowName}" has not joined. These have: ${link.peers.map((peer) => peer.name).join(', ')}`,
        );
        return { ...createProcess(link, observer, windowName, timeoutMs), page };
      },
      close,
    };
  } catch (thrown) {
    await close();
    throw thrown;
  }
}

/** Asks all pages at once, since one that hangs never answers. */
function findPage(app: ElectronApplication, name: string): Promise<Page | undefined> {
  const ownName = (): string | undefined =>
    (globalThis as unknown as Record<symbol, Link | undefined>)[
      Symbol.for('electron-redux-comm/link')
    ]?.windowName;
  const answers = app.windows().map(async (page) => {
    if ((await page.evaluate(ownName)) !== name) throw new Error('another window');
    return page;
  });
  const giveUp = sleep(1000, undefined, { ref: false });
  return Promise.race([Promise.any(answers).catch(() => undefined), giveUp]);
}

async function quit(app: ElectronApplication): Promise<void> {
  let child: ReturnType<ElectronApplication['process']>;
  try {
    child = app.process();
  } catch {
    // Playwright forgets an app that has exited.
    return;
  }
  if (child.exitCode !== null || child.signalCode !== null) return;

  const exited = new Promise((resolve) => child.once('exit', resolve));
  const timer = setTimeout(() => {
    // Playwright makes the app the leader of a process group, which has its renderers too.
    if (process.platform === 'win32') child.kill('SIGKILL');
    else process.kill(-child.pid!, 'SIGKILL');
  }, QUIT_MS);
  app.close().catch(() => {});
  await exited;
  clearTimeout(timer);
}
