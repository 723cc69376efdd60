/** The files that this process is saving, each with what saves it for the last time. */
import { findApp } from '../electron/find-app.js';
import { processWide } from '../values/process-wide.js';

/** Electron emits `exit` too: after `app.quit()` has closed the windows, and for `app.exit()`. */
export function openFiles(): Map<string, () => void> {
  return processWide('saved-files', () => {
    const files = new Map<string, () => void>();
    const saveAll = (): void => files.forEach((onExit) => onExit());
    process.on('exit', saveAll);
    beforeEarlyExit(saveAll);
    return files;
  });
}

/** Until the app is ready, `app.exit()` ends the process without any event. */
function beforeEarlyExit(run: () => void): void {
  const app = findApp();
  if (!app || app.isReady()) return;
  const exit = app.exit.bind(app);
  app.exit = (...code) => {
    if (!app.isReady()) run();
    exit(...code);
  };
}
