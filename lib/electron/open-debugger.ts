/** Opens the debugger's window, and connects its page to main's recording. */
import { basename } from 'node:path';
import type { BrowserWindow } from 'electron';
import { DEBUGGER_CHANNEL } from '../debugger/protocol.js';
import { servePage, type PageServer } from '../debugger/serve-page.js';
import { CommError, messageOf } from '../errors.js';
import { linkOf } from '../link/connect.js';
import { expectOptions, TEXT } from '../values/check-arguments.js';
import { isPlainObject } from '../values/container-kinds.js';
import { processSingleton } from '../values/process-singleton.js';
import { writeGeneratedFile, urlOfFile } from './generated-files.js';
import { electron, requireRouter } from './main-process.js';
import { acquireRecording, findRouter, loadTrace } from './record-and-save-traces.js';

/** The page and the preload of `debugger/`, put here by the build. */
declare const DEBUGGER_PAGE: string;
declare const DEBUGGER_PRELOAD: string;

/**
 * The debugger's own session. It is in memory, since the name lacks `persist:`, and it has none of
 * the app's preloads, cookies or protocols.
 */
const PARTITION = 'electron-redux-comm-debugger';

const current = processSingleton('debugger', () => ({
  window: undefined as BrowserWindow | undefined,
  server: undefined as PageServer | undefined,
  loaded: Promise.resolve(),
}));

/**
 * Opens the debugger, or brings it to the front, and shows a trace file that `saveTrace` wrote.
 * Resolves to the debugger's window when its page has loaded. Call this in main.
 *
 * @throws CommError `NO_ROUTER` if no router runs and no `trace` is given; `LOAD_FAILED` if the
 *   file cannot be loaded.
 *
 * @example
 * ```ts
 * import { openDebugger } from 'electron-redux-comm/debugger';
 *
 * void openDebugger({ trace: 'bug-report.trace.json' });
 * ```
 */
export function openDebugger(options: {
  /**
   * The trace file to show. A relative path is resolved against `userData`. Default: no file, and
   * the debugger shows the running app.
   */
  trace?: string;
}): Promise<BrowserWindow>;
// This overload is last so that TypeScript accepts `openDebugger` as an event listener.
/**
 * Opens the debugger, which shows the messages between the app's windows, or brings it to the
 * front. Resolves to the debugger's window when its page has loaded. Call this in main.
 *
 * The debugger shows what `startRecording` has recorded so far, and records until its window
 * closes.
 *
 * @throws CommError `NO_ROUTER` if no router runs.
 *
 * @example
 * ```ts
 * import { app } from 'electron';
 * import { openDebugger } from 'electron-redux-comm/debugger';
 * import { startRouter } from 'electron-redux-comm/main';
 *
 * startRouter();
 * if (!app.isPackaged) void openDebugger();
 * ```
 */
export function openDebugger(): Promise<BrowserWindow>;
export async function openDebugger(options?: { trace?: string }): Promise<BrowserWindow> {
  // When it is used as a menu's `click` or as an event listener, the argument is not an options
  // object.
  const { trace } = isPlainObject(options) ? options : { trace: undefined };
  expectOptions({ trace }, 'openDebugger', { trace: TEXT });
  if (!electron.app.isReady()) await electron.app.whenReady();
  if (trace === undefined) requireRouter('openDebugger()');
  const text = trace && (await loadTrace(trace));

  let { window } = current;
  if (!window || window.isDestroyed()) {
    const page = writeGeneratedFile(DEBUGGER_PAGE, 'debugger.html');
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
    destroyIfOpen(window);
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
      preload: writeGeneratedFile(DEBUGGER_PRELOAD, 'debugger-preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      // The spell checker would download its dictionaries.
      spellcheck: false,
      // The debugger is usually behind the window that is being debugged, and must not slow down
      // there.
      backgroundThrottling: false,
    },
  });
  window.removeMenu();
  window.webContents.on('will-navigate', (event) => event.preventDefault());
  window.webContents.setWindowOpenHandler(() => ({ action: 'deny' }));
  return window;
}

function serve(window: BrowserWindow): PageServer {
  const [recording, release] = acquireRecording();
  const contents = window.webContents;
  const server = servePage({
    link: linkOf(undefined),
    findRouter,
    recording,
    send(frame) {
      if (!contents.isDestroyed()) contents.send(DEBUGGER_CHANNEL, frame);
    },
  });
  // Unlike `ipcMain`, `contents.ipc` receives nothing from any other `WebContents`.
  contents.ipc.on(DEBUGGER_CHANNEL, (event, request: unknown) => {
    if (!contents.isDestroyed() && event.senderFrame === contents.mainFrame)
      server.receive(request);
  });
  // A crashed page would leave a blank window that goes on recording.
  contents.once('render-process-gone', () => setImmediate(() => destroyIfOpen(window)));
  window.once('closed', () => {
    server.stop();
    release();
    current.server = undefined;
  });
  return server;
}

function destroyIfOpen(window: BrowserWindow): void {
  if (!window.isDestroyed()) window.destroy();
}
