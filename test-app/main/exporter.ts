import { join } from 'node:path';
import { app, utilityProcess } from 'electron';
import { attachProcess } from 'electron-redux-comm/main';
import { EXPORTER } from '../common/exporter';

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 8000;

/** Starts exporter/index.ts, and again whenever it dies: later each time, if it keeps dying. */
export function keepExporterRunning(): void {
  const folder = join(app.getPath('userData'), 'exports');
  let delayMs = FIRST_DELAY_MS;
  let isQuitting = false;

  function start(): void {
    if (isQuitting) return;
    const startedAt = performance.now();
    const child = utilityProcess.fork(join(__dirname, 'exporter.js'), [folder], {
      serviceName: 'Newsroom exporter',
    });
    attachProcess(child, { name: EXPORTER });
    child.once('exit', () => {
      if (performance.now() - startedAt > LONGEST_DELAY_MS) delayMs = FIRST_DELAY_MS;
      setTimeout(start, delayMs);
      delayMs = Math.min(delayMs * 2, LONGEST_DELAY_MS);
    });
  }

  // Nothing in this app calls a quit off.
  app.once('before-quit', () => (isQuitting = true));
  start();
}
