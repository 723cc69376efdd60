/** Tells the open files when the process is about to end. */
import type { BaseWindow } from 'electron';
import { findElectron } from '../electron/find-electron.js';
import { processWide } from '../values/process-wide.js';

export interface Shutdown {
  /** By path: the files that this process is saving, each with what saves it for the last time. */
  openFiles: Map<string, () => void>;
  /** Listens to the windows that are new since the last call. */
  watchWindows(): void;
}

export const watchShutdown = (): Shutdown => processWide('shutdown', createShutdown);

function createShutdown(): Shutdown {
  const openFiles = new Map<string, () => void>();
  const saveAll = (): void => openFiles.forEach((save) => save());
  // Electron emits `exit` too: after `app.quit()` has closed the windows, and for `app.exit()`.
  process.on('exit', saveAll);

  const electron = findElectron();
  if (!electron) return { openFiles, watchWindows() {} };
  const { app } = electron;

  // Until the app is ready, `app.exit()` ends the process without any event.
  if (!app.isReady()) {
    const exit = app.exit.bind(app);
    app.exit = (...code) => {
      if (!app.isReady()) saveAll();
      exit(...code);
    };
  }

  // At a shutdown or log-off, Windows tells only the windows, and then ends the process.
  const watched = new WeakSet<BaseWindow>();
  function watch(window: BaseWindow): void {
    if (!watched.has(window)) watched.add(window.on('session-end', saveAll));
  }
  app.on('browser-window-created', (_, window) => watch(window));
  return {
    openFiles,
    // No event tells of a new `BaseWindow`.
    watchWindows() {
      if (app.isReady())
        (electron.BaseWindow ?? electron.BrowserWindow).getAllWindows().forEach(watch);
    },
  };
}
