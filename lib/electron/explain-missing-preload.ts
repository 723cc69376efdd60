/**
 * Explains to a page why the library's preload is missing. Such a page has no IPC and cannot find
 * the cause itself. So it logs a known message to its console, which main watches, and main answers
 * by running a script in the page.
 */
import { basename } from 'node:path';
import type { Session, WebContents } from 'electron';
import { MISSING_BRIDGE_CALLBACK_KEY, MISSING_BRIDGE_LOG } from '../link/transports/transport.js';
import { isAllowedByDefault } from './authorize.js';
import { electron, mainProcess } from './main-process.js';
import { addListeners } from './add-listeners.js';

/**
 * Starts watching all pages, and returns a function that stops. Only the app's own pages get an
 * explanation.
 */
export function explainMissingPreloads(): () => void {
  const watched = new Map<WebContents, () => void>();

  function watch(contents: WebContents): void {
    let failure: string | undefined;
    const stop = addListeners(contents, {
      'preload-error': (_: unknown, _path: string, { message }: Error) => (failure = message),
      // From Electron 35 on, the message is in the event.
      'console-message'(...[event, , text]: [{ message?: string }, number, string]) {
        if ((event.message ?? text) === MISSING_BRIDGE_LOG)
          void answer(contents, failure).catch(() => {});
      },
      destroyed: () => watched.delete(contents),
    });
    watched.set(contents, stop);
  }

  const { app, webContents } = electron;
  if (app.isReady()) webContents.getAllWebContents().forEach(watch);
  const stop = addListeners(app, {
    'web-contents-created': (_: unknown, contents: WebContents) => watch(contents),
  });
  return () => [stop, ...watched.values()].forEach((each) => each());
}

async function answer({ mainFrame, session }: WebContents, failure?: string): Promise<void> {
  const why = isAllowedByDefault(new URL(mainFrame.url)) ? explain(session, failure) : '';
  await mainFrame.executeJavaScript(
    `globalThis.${MISSING_BRIDGE_CALLBACK_KEY}?.(${JSON.stringify(why)})`,
  );
}

function explain(session: Session, failure: string | undefined): string {
  if (failure?.includes('electron-redux-comm')) {
    return `its preload failed (${failure}). A sandboxed preload cannot load packages: have the bundler include electron-redux-comm/preload, or call installPreload() in main instead`;
  }
  if (mainProcess.preloaded.has(session)) {
    return 'it was loaded before installPreload() was called for its session. Call that first';
  }
  if (session === electron.session.defaultSession) return '';
  // A persistent partition's folder is named after it, in lower case. Electron does not give the
  // name of an in-memory partition.
  const path = session.storagePath;
  const name = path && JSON.stringify(`persist:${decodeURIComponent(basename(path))}`);
  const which = name
    ? `the partition ${name}`
    : "the in-memory partition of its window's webPreferences";
  return `it is in ${which}, which lacks the preload. installPreload() serves one session only: call installPreload(session.fromPartition(${name || 'name'})) too, or import 'electron-redux-comm/preload' in its preload`;
}
