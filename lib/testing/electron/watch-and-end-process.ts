/** Watches the launched app's operating-system process, and ends it with all that it started. */
import { spawnSync, type ChildProcess } from 'node:child_process';
import type { ElectronApplication } from 'playwright-core';
import { retryLostReply } from './retry-lost-reply.js';

export interface Child {
  /** Text for an error message: the exit code, if any, and the end of the standard error output. */
  describe(): string;
  /** Asks the app to quit, and kills it if it does not. Resolves once it has exited. */
  quit(): Promise<void>;
}

const QUIT_TIMEOUT_MS = 5000;
const MAX_STDERR_LENGTH = 4000;

export function watchChild(app: ElectronApplication): Child {
  const child = app.process();
  const hasExited = (): boolean => child.exitCode !== null || child.signalCode !== null;
  let stderr = '';
  child.stderr?.on('data', (text) => (stderr = (stderr + text).slice(-MAX_STDERR_LENGTH)));

  const exited = new Promise<void>((resolve) => {
    if (hasExited()) resolve();
    else child.once('exit', () => resolve());
    // The app's own child processes may outlive it. Kill them at once, because later the process id
    // could belong to another process.
  }).then(() => killProcessTree(child));

  const preparing = retryLostReply(() => app.evaluateHandle(prepareQuit)).catch(() => undefined);

  async function askToQuit(): Promise<void> {
    const deferQuit = await preparing;
    // If the app has just exited, this fails, and Playwright still has to clean up.
    await deferQuit?.evaluate((defer) => defer()).catch(() => {});
    await app.close();
  }

  return {
    describe: () =>
      (hasExited() ? `\nIt ended with ${child.signalCode ?? `code ${child.exitCode}`}.` : '') +
      (stderr && `\nIts standard error:\n${stderr}`),
    async quit() {
      if (hasExited()) return exited;
      const timer = setTimeout(() => killProcessTree(child), QUIT_TIMEOUT_MS);
      // Not awaited: the promise does not settle if the app hangs or refuses to quit.
      askToQuit().catch(() => {});
      await exited;
      clearTimeout(timer);
    },
  };
}

/**
 * Runs in main. Playwright's `close` calls `app.quit()` through the inspector, which can interrupt
 * any code, even a reducer. The returned function makes the next `app.quit()` wait for a new task.
 */
async function prepareQuit(electron: Partial<typeof import('electron')>): Promise<() => void> {
  // Keep the real `setImmediate`, because a test may later install fake timers in main.
  const { setImmediate } = globalThis;
  return () => {
    const { app } = electron;
    if (!app) {
      // Before Node 20.16, Playwright cannot find Electron's module, and so cannot quit the app.
      setImmediate(() => process.mainModule?.require('electron').app.quit());
      return;
    }
    const { quit } = app;
    app.quit = () => {
      app.quit = quit;
      setImmediate(() => app.quit());
    };
  };
}

function killProcessTree({ pid, exitCode, signalCode }: ChildProcess): void {
  if (process.platform === 'win32') {
    // `taskkill` finds no children of a process that has exited, and its id may have been reused. Windows
    // itself ends the children that Node has started.
    if (exitCode === null && signalCode === null)
      spawnSync('taskkill', ['/pid', String(pid), '/T', '/F']);
    return;
  }
  try {
    // Playwright makes the app the leader of a process group.
    process.kill(-pid!, 'SIGKILL');
  } catch {
    // Every process in the group has already exited.
  }
}
