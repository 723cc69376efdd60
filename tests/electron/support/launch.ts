import {
  launchApp,
  type LaunchedApp,
  type LaunchOptions,
} from 'electron-redux-comm/testing/electron';
import type { ElectronApplication, Page } from 'playwright-core';
import { eventually } from './eventually';

/** What Electron needs to start on this machine. */
export const FLAGS = (process.env.ELECTRON_FLAGS ?? '').split(' ').filter(Boolean);

export interface RunningApp extends LaunchedApp {
  /** Uncaught errors, and errors and warnings logged by pages. */
  problems: string[];
  /** What main has written to its standard error. Chromium's own logging is there too. */
  stderr(): string;
  /** Waits for the window that shows `<name>.html`, whether or not it joins. */
  page(name: string): Promise<Page>;
}

/**
 * The inspector runs a script in the midst of whatever main is doing, and loses its result if main
 * collects garbage before it is done. A script that first waits its turn is safe from both.
 */
function evaluateBetweenTasks(electron: ElectronApplication): void {
  const evaluate = electron.evaluate.bind(electron);
  electron.evaluate = ((script: unknown, arg: unknown) =>
    evaluate(
      async (modules, { text, isFunction, arg }) => {
        await Promise.resolve();
        return isFunction ? (0, eval)(`(${text})`)(modules, arg) : (0, eval)(text);
      },
      { text: String(script), isFunction: typeof script === 'function', arg },
    )) as ElectronApplication['evaluate'];
}

/** Starts an app in real Electron, with an empty profile. `options.args` follow `main`. */
export async function launch(main: string, options: LaunchOptions = {}): Promise<RunningApp> {
  const executablePath = process.env.ELECTRON_PATH;
  if (!executablePath) throw new Error('ELECTRON_PATH is not set. Run these tests by `npm test`.');

  const args = [...FLAGS, main, ...(options.args ?? [])];
  const app = await launchApp({
    executablePath,
    timeoutMs: 30_000,
    startTimeoutMs: 60_000,
    ...options,
    args,
  });
  const { electron } = app;
  evaluateBetweenTasks(electron);

  let stderr = '';
  electron.process().stderr!.on('data', (text) => (stderr += text));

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
  };
}
