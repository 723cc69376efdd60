/** The files that this process is saving, each with what saves it for the last time. */
import { processWide } from '../values/process-wide.js';

/** Electron emits `exit` too: after `app.quit()` has closed the windows, and for `app.exit()`. */
export function openFiles(): Map<string, () => void> {
  return processWide('saved-files', () => {
    const files = new Map<string, () => void>();
    process.on('exit', () => files.forEach((onExit) => onExit()));
    return files;
  });
}
