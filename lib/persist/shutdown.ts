/** Tells the open files when the process is about to end. */
import type { BaseWindow } from 'electron';
import { findElectron } from '../electron/find-electron.js';
import { processSingleton } from '../values/process-singleton.js';

export interface Shutdown {
  /** By path: the files that this process is saving, each with what saves it for the last time. */
  openFiles: Map<string, () => void>;
  /** Makes sure that some window would tell of a Windows shutdown. Call it after each change. */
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

  // Until the app is ready, `app.exit()` ends the process without any event.
  if (!app.isReady()) {
    const exit = app.exit.bind(app);
    app.exit = (...code) => {
      if (!app.isReady()) saveAll();
      exit(...code);
    };
  }

  // At a shutdown or log-off, Windows tells only the windows, and then ends the process.
  const watched = new Set<BaseWindow>();
  function watch(window: BaseWindow): void {
    watched.add(window.on('session-end', saveAll).on('closed', () => watched.delete(window)));
  }
  app.on('browser-window-created', (_, window) => watch(window));
  return {
    openFiles,
    // No event tells of a new `BaseWindow`, or of the windows that were made before `persist`.
    watchWindows() {
      if (watched.size > 0 || !app.isReady()) return;
      (electron.BaseWindow ?? electron.BrowserWindow).getAllWindows().forEach(watch);
    },
  };
}
