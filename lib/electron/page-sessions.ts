/** Turns Electron's IPC and navigation events into one router session for each page load. */
import type { IpcMainEvent, WebContents } from 'electron';
import { writeEnvelope } from '../link/frames.js';
import { isStartUpRequest } from '../link/transports/transport.js';
import type { Router, Session } from '../router/types.js';
import {
  ANY_PAGE,
  FRAME_CHANNEL,
  HELLO_CHANNEL,
  pageTokenOf,
  PRELOAD_PREFIX,
  RESTART,
} from './ipc-channels.js';
import { admit, type Authorize } from './authorize.js';
import { electron, mainProcess } from './main-process.js';
import { boundNameOf } from './window-names.js';
import { onceDestroyed } from './once-destroyed.js';
import { joinPieces, sendInPieces } from '../link/transports/frame-chunks.js';

export interface PageSessions {
  rename(contents: WebContents): void;
  answerStartUp(event: Origin, token: unknown, request: unknown): string | undefined;
  stop(): void;
}

type Origin = Pick<IpcMainEvent, 'sender' | 'senderFrame'>;

type PageSession = Session & { receiveChunk(piece: unknown, hasMore: unknown): void };

/** The state kept for one `WebContents`, across its page loads. */
interface TrackedContents {
  /**
   * The sessions by token, oldest first. Besides the current page load, a few earlier ones are
   * kept, because their final messages may still arrive.
   */
  sessions: Map<string, PageSession>;
  /**
   * False after the renderer is gone. Sending to its frame would not throw, but Electron would log
   * an error each time.
   */
  hasFrame: boolean;
  /** Removes the listeners, and drops this record. */
  untrack(): void;
}

/** Enough for three page loads, each with a session for its page and one for its preload. */
const MAX_SESSIONS = 6;
const MAX_TOKEN_LENGTH = 2048;
const ERR_ABORTED = -3;

const IFRAME_REFUSAL = writeEnvelope({
  kind: 'refused',
  error: { code: 'NOT_ALLOWED', message: "an iframe may not join; only a window's top frame can" },
});

/**
 * Whether the page's frame still exists. The frame of a killed page is disposed of shortly before
 * `render-process-gone` is emitted, and accessing it then throws.
 */
function canReach(contents: WebContents): boolean {
  try {
    return !contents.isDestroyed() && contents.mainFrame.routingId !== undefined;
  } catch {
    return false;
  }
}

export function servePages(router: Router, authorize: Authorize | undefined): PageSessions {
  const { ipcMain, webContents } = electron;
  const tracked = new Map<WebContents, TrackedContents>();

  function sessionOf(event: Origin, token: unknown): PageSession | undefined {
    if (typeof token !== 'string' || token.length > MAX_TOKEN_LENGTH) return undefined;
    // Check the sender's frame only for a new token. When a known page's final messages arrive, its
    // frame may already be gone.
    return tracked.get(event.sender)?.sessions.get(token) ?? open(event, token);
  }

  function onFrame(event: Origin, token: unknown, piece: unknown, hasMore?: unknown): void {
    sessionOf(event, token)?.receiveChunk(piece, hasMore);
  }

  function open(event: Origin, token: string): PageSession | undefined {
    const contents = event.sender;
    try {
      if (contents.isDestroyed() || !event.senderFrame) return undefined;
      if (event.senderFrame.parent)
        return void event.senderFrame.send(FRAME_CHANNEL, token, IFRAME_REFUSAL);
    } catch {
      // The frame has been disposed of.
      return undefined;
    }

    const entry = tracked.get(contents) ?? track(contents);
    entry.hasFrame = true;
    const generatedName = `window-${contents.id}`;
    const isPreload = token.startsWith(PRELOAD_PREFIX);
    let wasAdmitted = false;
    const opened = router.open({
      place: contents,
      load: pageTokenOf(token),
      isPreload,
      send(frame, blocks) {
        if (!entry.hasFrame || !canReach(contents)) return;
        sendInPieces(frame, blocks, (...piece) => contents.send(FRAME_CHANNEL, token, ...piece));
      },
      defaultName: () => boundNameOf(contents) ?? generatedName,
      params: () => mainProcess.params.get(contents),
      admit(windowName) {
        const permissions = admit(contents, windowName, token, authorize);
        wasAdmitted = true;
        return permissions;
      },
    });
    const join = joinPieces(opened.receive);
    const session: PageSession = {
      ...opened,
      // Do not buffer chunks from a page that has not been admitted, or a refused page could make
      // main hold memory.
      receiveChunk: (piece, hasMore) => join(hasMore && !wasAdmitted ? null : piece, hasMore),
    };
    entry.sessions.set(token, session);
    for (const [oldToken, old] of [...entry.sessions].slice(0, -MAX_SESSIONS)) {
      old.close();
      entry.sessions.delete(oldToken);
    }
    return session;
  }

  function track(contents: WebContents): TrackedContents {
    const endPages = (): void => entry.sessions.forEach((session) => session.close());
    function loseFrame(): void {
      entry.hasFrame = false;
      endPages();
    }
    function onErrorPage(...[, code, , , isMainFrame]: unknown[]): void {
      if (isMainFrame && code !== ERR_ABORTED) endPages();
    }

    const emitter: NodeJS.EventEmitter = contents;
    const listeners = Object.entries({
      // Unlike `did-start-navigation`, this skips iframes, same-page changes and cancelled loads.
      'did-navigate': endPages,
      // An error page replaces the page without `did-navigate`. `did-fail-load` would not do,
      // because it also fires when the current page stays.
      'did-fail-provisional-load': onErrorPage,
      'render-process-gone': loseFrame,
    });
    for (const [name, listener] of listeners) emitter.prependListener(name, listener);
    const cancelOnceGone = onceDestroyed(contents, () => {
      entry.untrack();
      loseFrame();
    });

    const entry: TrackedContents = {
      sessions: new Map(),
      hasFrame: true,
      untrack() {
        for (const [name, listener] of listeners) emitter.off(name, listener);
        cancelOnceGone();
        tracked.delete(contents);
      },
    };
    tracked.set(contents, entry);
    return entry;
  }

  ipcMain.on(FRAME_CHANNEL, onFrame);
  ipcMain.handle(HELLO_CHANNEL, onFrame);
  // Pages that were loaded before this router started have stopped trying to join. Ask them to
  // retry.
  for (const contents of electron.app.isReady() ? webContents.getAllWebContents() : []) {
    if (!contents.isCrashed() && canReach(contents))
      contents.send(FRAME_CHANNEL, ANY_PAGE, RESTART);
  }

  return {
    answerStartUp: (event, token, request) =>
      isStartUpRequest(request) ? sessionOf(event, token)?.answer(request) : undefined,
    rename: (contents) => tracked.get(contents)?.sessions.forEach((session) => session.rename()),
    stop() {
      ipcMain.off(FRAME_CHANNEL, onFrame);
      ipcMain.removeHandler(HELLO_CHANNEL);
      tracked.forEach((entry) => entry.untrack());
    },
  };
}
