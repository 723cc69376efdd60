/** Watches the launched app's operating-system process, and ends it with all that it started. */
import { spawnSync, type ChildProcess } from 'node:child_process';
import type { ElectronApplication } from 'playwright-core';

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

  return {
    describe: () =>
      (hasExited() ? `\nIt ended with ${child.signalCode ?? `code ${child.exitCode}`}.` : '') +
      (stderr && `\nIts standard error:\n${stderr}`),
    async quit() {
      if (hasExited()) return exited;
      const timer = setTimeout(() => killProcessTree(child), QUIT_TIMEOUT_MS);
      // Not awaited: neither promise settles if the app hangs or refuses to quit.
      app.evaluate(quitIfPlaywrightCannot).catch(() => {});
      app.close().catch(() => {});
      await exited;
      clearTimeout(timer);
    },
  };
}

/** Runs in main. Playwright finds Electron's module only in versions that have Node 20.16. */
function quitIfPlaywrightCannot(electron: Partial<typeof import('electron')>): void {
  if (!electron.app) process.mainModule?.require('electron').app.quit();
}

function killProcessTree({ pid }: ChildProcess): void {
  if (process.platform === 'win32') {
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
