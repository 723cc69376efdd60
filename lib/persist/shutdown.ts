/** Detects that the process is about to end, and runs the final save of each open file. */
import type { BaseWindow } from 'electron';
import { findElectron } from './find-electron.js';
import { processSingleton } from '../values/process-singleton.js';

export interface Shutdown {
  /**
   * The files that this process is saving: each path, with the function that runs its final save.
   */
  openFiles: Map<string, () => void>;
  /**
   * Makes sure that at least one window is watched for `session-end`, the only sign that the OS
   * Windows is shutting down. Call it after each change of the store.
   */
  watchWindows(): void;
}

export const watchShutdown = (): Shutdown => processSingleton('shutdown', createShutdown);

function createShutdown(): Shutdown {
  const openFiles = new Map<string, () => void>();
  const saveAll = (): void => openFiles.forEach((save) => save());
  // Electron emits `exit` too: after `app.quit()` has closed the windows, and for `app.exit()`.
  process.on('exit', saveAll);

  const electron = findElectron();
  if (!electron) return { openFiles, watchWindows() {} };
  const { app } = electron;

  // Until Electron's message loop starts, which is after `ready`, these end the process without any
  // event. Nothing says when that is, so they always save. The save at `exit` then finds nothing to do.
  for (const owner of [app, process] as { exit(code?: number): void }[]) {
    const exit = owner.exit.bind(owner);
    owner.exit = (...code) => {
      saveAll();
      exit(...code);
    };
  }

  // At a shutdown or log-off, the OS Windows notifies only the app's windows, and then ends the
  // process.
  const watched = new Set<BaseWindow>();
  function watch(window: BaseWindow): void {
    watched.add(window.on('session-end', saveAll).on('closed', () => watched.delete(window)));
  }
  app.on('browser-window-created', (_, window) => watch(window));
  return {
    openFiles,
    // There is no event for a new `BaseWindow`, or for windows that were created before `persist`
    // ran.
    watchWindows() {
      if (watched.size > 0 || !app.isReady()) return;
      (electron.BaseWindow ?? electron.BrowserWindow).getAllWindows().forEach(watch);
    },
  };
}
