/** `installPreload`, which adds the library's preload script to a session. */
import type { Session } from 'electron';
import { notify, toPayload } from '../errors.js';
import { expect } from '../values/check-arguments.js';
import { writeGeneratedFile } from './generated-files.js';
import { electron, mainProcess } from './main-process.js';
import { answerStartUpRequests } from './answer-start-up-requests.js';

/** The bundled `preload.ts`, put here by the build. */
declare const PRELOAD_SOURCE: string;

/** How a session's preloads were set before Electron 35. */
interface OlderSession {
  getPreloads(): string[];
  setPreloads(paths: string[]): void;
}

/**
 * Adds the library's preload script to every page of a session, so that those pages can reach the
 * router. A page's own preload still runs. Call this in main, before opening windows.
 *
 * @param session - Default: the default session, as soon as the app is ready. Each `partition` is
 *   another session, and needs its own call.
 * @throws CommError `LOAD_FAILED` if no folder for the script can be written. If the call was made
 *   before the app was ready, the error goes to the router's `onError` instead.
 *
 * @example
 * ```ts
 * import { app, BrowserWindow } from 'electron';
 * import { installPreload, startRouter } from 'electron-redux-comm/main';
 *
 * startRouter();
 * installPreload();
 *
 * void app.whenReady().then(() => new BrowserWindow().loadFile('index.html'));
 * ```
 */
export function installPreload(session?: Session): void {
  const { app } = electron;
  answerStartUpRequests();
  if (session === undefined && !app.isReady()) {
    app.prependOnceListener('ready', installWhenReady);
    return;
  }
  const target = session === undefined ? electron.session.defaultSession : session;
  expect(target, 'installPreload: session', [
    'a Session',
    () => typeof target?.clearStorageData === 'function',
  ]);
  const filePath = writeGeneratedFile(PRELOAD_SOURCE, 'preload.cjs');
  mainProcess.preloaded.add(target);

  if (typeof target.registerPreloadScript === 'function') {
    const isInstalled = target.getPreloadScripts().some((script) => script.filePath === filePath);
    if (!isInstalled) target.registerPreloadScript({ type: 'frame', filePath });
  } else {
    const older = target as unknown as OlderSession;
    older.setPreloads([...new Set([...older.getPreloads(), filePath])]);
  }
}

/**
 * Reports errors instead of throwing. The app could not catch an error from the `ready` event, and
 * Electron's dialog for an uncaught error would block main.
 */
function installWhenReady(): void {
  try {
    installPreload();
  } catch (thrown) {
    notify(mainProcess.running?.onError, toPayload(thrown, 'LOAD_FAILED', 'installPreload: '));
  }
}
