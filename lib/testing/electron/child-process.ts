/** The life of the app's operating-system process. */
import { spawnSync, type ChildProcess } from 'node:child_process';
import type { ElectronApplication } from 'playwright-core';

export interface Child {
  /** Its exit code if it has one, and the end of its standard error, to go into a message. */
  describe(): string;
  /** Resolves when it has exited: by itself if it will, else by force. */
  quit(): Promise<void>;
}

const QUIT_MS = 5000;
const STDERR_KEPT = 4000;

export function watchChild(app: ElectronApplication): Child {
  const child = app.process();
  const hasExited = (): boolean => child.exitCode !== null || child.signalCode !== null;
  let stderr = '';
  child.stderr?.on('data', (text) => (stderr = (stderr + text).slice(-STDERR_KEPT)));

  const exited = new Promise<void>((resolve) => {
    if (hasExited()) resolve();
    else child.once('exit', () => resolve());
    // What it started may have outlived it. Any later, its id could be another process's.
  }).then(() => killFamily(child));

  return {
    describe: () =>
      (hasExited() ? `\nIt ended with ${child.signalCode ?? `code ${child.exitCode}`}.` : '') +
      (stderr && `\nIts standard error:\n${stderr}`),
    async quit() {
      if (hasExited()) return exited;
      const timer = setTimeout(() => killFamily(child), QUIT_MS);
      // Neither is answered by an app that hangs or refuses.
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

function killFamily({ pid }: ChildProcess): void {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(pid), '/T', '/F']);
    return;
  }
  try {
    // Playwright makes the app the leader of a process group.
    process.kill(-pid!, 'SIGKILL');
  } catch {
    // Nothing is left of it.
  }
}
