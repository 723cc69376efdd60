import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  launchApp,
  type LaunchedApp,
  type LaunchOptions,
} from 'electron-redux-comm/testing/electron';
import type { ElectronApplication, Page } from 'playwright-core';
import { correctEvaluate } from './evaluate';
import { eventually } from './eventually';

/** The command-line flags that Electron needs to start on this machine. */
export const FLAGS = (process.env.ELECTRON_FLAGS ?? '').split(' ').filter(Boolean);

export interface RunningApp extends LaunchedApp {
  /** Uncaught errors, and errors and warnings logged by pages. */
  problems: string[];
  /** What main has written to its standard error. Chromium's own logging is there too. */
  stderr(): string;
  /** Waits for the window that shows `<name>.html`, whether or not it joins. */
  page(name: string): Promise<Page>;
  /**
   * Runs a script in main that ends the app, and waits for the process to exit. The script has
   * Electron's module as `electron`. With `evaluate`, the exit would race the inspector's answer.
   *
   * @example
   * await app.endWith('electron.app.quit()');
   */
  endWith(script: string): Promise<void>;
  /**
   * Runs a script in a page that closes its window, and waits for the page to close. It may be the
   * app's last window. Default: `close()`.
   */
  closeFromPage(page: Page, script?: string): Promise<void>;
}

const TRIGGER_POLL_MS = 10;

/**
 * Runs a script in main while the test is waiting for no answer, so the script may end the app.
 * Main is first armed over the inspector. Only when it has answered is the script triggered, by
 * creating a file: unlike a signal, that works on every system. Errors go to standard error.
 */
async function runDetached(electron: ElectronApplication, script: string): Promise<void> {
  const trigger = join(tmpdir(), `trigger-${randomUUID()}`);
  await electron.evaluate(
    (_, { script, trigger, pollMs }) => {
      // An ESM main has no `mainModule`, and Electron 25 has no `getBuiltinModule`.
      const { createRequire } =
        process.getBuiltinModule?.('node:module') ?? process.mainModule!.require('node:module');
      const load = createRequire(process.execPath);
      const fs = load('node:fs');
      const run = new Function('electron', script);
      const timer = setInterval(() => {
        if (!fs.existsSync(trigger)) return;
        clearInterval(timer);
        fs.unlinkSync(trigger);
        new Promise((resolve) => resolve(run(load('electron')))).catch(console.error);
      }, pollMs);
    },
    { script, trigger, pollMs: TRIGGER_POLL_MS },
  );
  await writeFile(trigger, '');
}

/** Starts an app in real Electron, with an empty profile. `options.args` follow `main`. */
export async function launch(main: string, options: LaunchOptions = {}): Promise<RunningApp> {
  const executablePath = process.env.ELECTRON_PATH;
  if (!executablePath) throw new Error('ELECTRON_PATH is not set. Run these tests by `npm test`.');

  // An app with a display of its own does not use the machine's Wayland.
  const flags = FLAGS.filter((flag) => !(options.env?.DISPLAY && flag.startsWith('--ozone')));
  const args = [...flags, main, ...(options.args ?? [])];
  const app = await launchApp({
    executablePath,
    timeoutMs: 30_000,
    startTimeoutMs: 60_000,
    ...options,
    args,
  });
  const { electron } = app;
  correctEvaluate(electron);

  let stderr = '';
  const child = electron.process();
  child.stderr!.on('data', (text) => (stderr += text));

  const problems: string[] = [];
  electron.context().on('weberror', (event) => problems.push(String(event.error())));
  electron.context().on('console', (message) => {
    if (['error', 'warning'].includes(message.type())) problems.push(message.text());
  });

  return {
    ...app,
    problems,
    stderr: () => stderr,
    page: (name) =>
      eventually(() => {
        const page = electron.windows().find((page) => page.url().endsWith(`/${name}.html`));
        if (!page) throw new Error(`No window shows ${name}.html.`);
        return page;
      }),
    async endWith(script) {
      await runDetached(electron, script);
      await eventually(() => {
        if (child.exitCode === null && child.signalCode === null) {
          throw new Error(`The app still runs after ${script}\n${stderr}`);
        }
      });
    },
    async closeFromPage(page, script = 'close()') {
      const window = await electron.browserWindow(page);
      const id = await window.evaluate(({ webContents }) => webContents.id);
      await runDetached(
        electron,
        `return electron.webContents.fromId(${id}).executeJavaScript(${JSON.stringify(script)})`,
      );
      await eventually(() => {
        if (!page.isClosed()) throw new Error(`The page is still open after ${script}\n${stderr}`);
      });
    },
  };
}
