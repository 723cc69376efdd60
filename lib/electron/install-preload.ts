import type { Session } from 'electron';
import { notify, toPayload } from '../errors.js';
import { expect } from '../values/check-arguments.js';
import { fileWith } from './generated-files.js';
import { electron, mainProcess } from './main-process.js';
import { answerQuestions } from './answer-start-up-requests.js';

/** The bundled `preload.ts`, put here by the build. */
declare const PRELOAD_SOURCE: string;

/** How a session's preloads were set before Electron 35. */
interface OlderSession {
  getPreloads(): string[];
  setPreloads(paths: string[]): void;
}

/**
 * Gives every page of a session the bridge, beside any preload of its own. Call it before opening
 * windows. Before the app is ready, it takes effect as soon as the default session exists.
 *
 * @throws CommError `LOAD_FAILED` if no folder can be written. Before the app is ready, that goes
 *   to the router's `onError`.
 */
export function installPreload(session?: Session): void {
  const { app } = electron;
  answerQuestions();
  if (session === undefined && !app.isReady()) {
    app.prependOnceListener('ready', installWhenReady);
    return;
  }
  const target = session === undefined ? electron.session.defaultSession : session;
  expect(target, 'installPreload: session', [
    'a Session',
    () => typeof target?.clearStorageData === 'function',
  ]);
  const filePath = fileWith(PRELOAD_SOURCE, 'preload.cjs');
  mainProcess.preloaded.add(target);

  if (typeof target.registerPreloadScript === 'function') {
    const isInstalled = target.getPreloadScripts().some((script) => script.filePath === filePath);
    if (!isInstalled) target.registerPreloadScript({ type: 'frame', filePath });
  } else {
    const older = target as unknown as OlderSession;
    older.setPreloads([...new Set([...older.getPreloads(), filePath])]);
  }
}

/** Nobody could catch what this threw, and Electron's dialog for it would block main. */
function installWhenReady(): void {
  try {
    installPreload();
  } catch (thrown) {
    notify(mainProcess.running?.onError, toPayload(thrown, 'LOAD_FAILED', 'installPreload: '));
  }
}
