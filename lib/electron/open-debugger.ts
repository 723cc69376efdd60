import { basename } from 'node:path';
import type { BrowserWindow } from 'electron';
import { DEBUGGER_CHANNEL } from '../debugger/protocol.js';
import { servePage, type PageServer } from '../debugger/serve-page.js';
import { CommError, messageOf } from '../errors.js';
import { linkOf } from '../link/connect.js';
import { expectOptions, TEXT } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { processSingleton } from '../values/process-singleton.js';
import { fileWith, urlOfFile } from './generated-files.js';
import { electron, requireRouter } from './main-process.js';
import { borrowRecording, findRouter, loadTrace } from './record-and-save-traces.js';

/** The page and the preload of `debugger/`, put here by the build. */
declare const DEBUGGER_PAGE: string;
declare const DEBUGGER_PRELOAD: string;

/** Without `persist:` it stays in memory. It has none of the app's preloads, cookies or protocols. */
const PARTITION = 'electron-redux-comm-debugger';

const current = processSingleton('debugger', () => ({
  window: undefined as BrowserWindow | undefined,
  server: undefined as PageServer | undefined,
  loaded: Promise.resolve(),
}));

/**
 * Opens the debugger, or brings it to the front if it is open, and resolves when its page has
 * loaded. It starts from what `startRecording` has, and records until its window closes. With a
 * `trace`, it shows that file.
 *
 * @throws CommError `NO_ROUTER` if it has neither a router nor a trace; `LOAD_FAILED` for a bad file.
 */
export function openDebugger(options: { trace?: string }): Promise<BrowserWindow>;
// Last, so that it can still be given as a listener.
export function openDebugger(): Promise<BrowserWindow>;
export async function openDebugger(options?: { trace?: string }): Promise<BrowserWindow> {
  // As a menu's `click` or an event's listener, it is given other things.
  const { trace } = isPlainObject(options) ? options : { trace: undefined };
  expectOptions({ trace }, 'openDebugger', { trace: TEXT });
  if (!electron.app.isReady()) await electron.app.whenReady();
  if (trace === undefined) requireRouter('openDebugger()');
  const text = trace && (await loadTrace(trace));

  let { window } = current;
  if (!window || window.isDestroyed()) {
    const page = fileWith(DEBUGGER_PAGE, 'debugger.html');
    window = current.window = createWindow();
    current.server = serve(window);
    current.loaded = window.loadURL(urlOfFile(page));
  }
  if (text) current.server!.show(basename(trace), text);
  try {
    await current.loaded;
    if (window.isMinimized()) window.restore();
    window.show();
    return window;
  } catch (cause) {
    discard(window);
    throw new CommError('LOAD_FAILED', `the debugger did not open: ${messageOf(cause)}`, { cause });
  }
}

function createWindow(): BrowserWindow {
  const session = electron.session.fromPartition(PARTITION);
  session.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  session.setPermissionCheckHandler(() => false);

  const window = new electron.BrowserWindow({
    width: 1320,
    height: 840,
    minWidth: 860,
    minHeight: 520,
    show: false,
    webPreferences: {
      session,
      preload: fileWith(DEBUGGER_PRELOAD, 'debugger-preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      // The spell checker would download its dictionaries.
      spellcheck: false,
      // It is usually behind the window that is being debugged, and must keep up there.
      backgroundThrottling: false,
    },
  });
  window.removeMenu();
  window.webContents.on('will-navigate', (event) => event.preventDefault());
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  return window;
}

function serve(window: BrowserWindow): PageServer {
  const [recording, giveBack] = borrowRecording();
  const contents = window.webContents;
  const server = servePage({
    link: linkOf(undefined),
    findRouter,
    recording,
    send(frame) {
      if (!contents.isDestroyed()) contents.send(DEBUGGER_CHANNEL, frame);
    },
  });
  // Unlike `ipcMain`, this hears no other `WebContents`.
  contents.ipc.on(DEBUGGER_CHANNEL, (event, request: unknown) => {
    if (!contents.isDestroyed() && event.senderFrame === contents.mainFrame)
      server.receive(request);
  });
  // A dead page would leave a blank window that goes on recording.
  contents.once('render-process-gone', () => setImmediate(() => discard(window)));
  window.once('closed', () => {
    server.stop();
    giveBack();
    current.server = undefined;
  });
  return server;
}

function discard(window: BrowserWindow): void {
  if (!window.isDestroyed()) window.destroy();
}
