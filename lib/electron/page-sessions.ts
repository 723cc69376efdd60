/** Turns Electron's IPC and navigation events into one router session for each page load. */
import type { IpcMainEvent, WebContents } from 'electron';
import { writeEnvelope } from '../link/frames.js';
import { isStartUpRequest } from '../link/transports/transport.js';
import type { Router, Session } from '../router/types.js';
import { ANY_PAGE, FRAME_CHANNEL, HELLO_CHANNEL, PRELOAD_PREFIX, RESTART } from './ipc-channels.js';
import { admit, type Authorize } from './authorize.js';
import { electron, mainProcess } from './main-process.js';
import { boundNameOf } from './window-names.js';
import { onceGone } from './once-destroyed.js';
import { joinPieces, sendInPieces } from '../link/transports/frame-chunks.js';

export interface Pages {
  rename(contents: WebContents): void;
  answer(event: Origin, token: unknown, question: unknown): string | undefined;
  stop(): void;
}

type Origin = Pick<IpcMainEvent, 'sender' | 'senderFrame'>;

type PageSession = Session & { takePiece(piece: unknown, hasMore: unknown): void };

/** What is known of one `WebContents`. */
interface Place {
  /** By token, oldest first: the page that is loaded, and a few before it whose last words may come. */
  sessions: Map<string, PageSession>;
  /** Sending to a frame that is gone does not throw: it logs, each time. */
  hasFrame: boolean;
  forget(): void;
}

/** Three loads, each with its page and its preload. */
const SESSIONS_KEPT = 6;
const LONGEST_TOKEN = 2048;
const ERR_ABORTED = -3;

const IFRAME_REFUSAL = writeEnvelope({
  kind: 'refused',
  error: { code: 'NOT_ALLOWED', message: "an iframe may not join; only a window's top frame can" },
});

/** A killed page's frame is disposed of a moment before `render-process-gone` says so. */
function canReach(contents: WebContents): boolean {
  try {
    return !contents.isDestroyed() && contents.mainFrame.routingId !== undefined;
  } catch {
    return false;
  }
}

export function servePages(router: Router, authorize: Authorize | undefined): Pages {
  const { ipcMain, webContents } = electron;
  const places = new Map<WebContents, Place>();

  function sessionOf(event: Origin, token: unknown): PageSession | undefined {
    if (typeof token !== 'string' || token.length > LONGEST_TOKEN) return undefined;
    // Only a new page load is asked who it is: by its last words, its frame may be gone.
    return places.get(event.sender)?.sessions.get(token) ?? open(event, token);
  }

  function onFrame(event: Origin, token: unknown, piece: unknown, hasMore?: unknown): void {
    sessionOf(event, token)?.takePiece(piece, hasMore);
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

    const place = places.get(contents) ?? watch(contents);
    place.hasFrame = true;
    const generatedName = `window-${contents.id}`;
    const isPreload = token.startsWith(PRELOAD_PREFIX);
    let wasAdmitted = false;
    const opened = router.open({
      place: contents,
      load: isPreload ? token.slice(PRELOAD_PREFIX.length) : token,
      isPreload,
      send(frame) {
        if (!place.hasFrame || !canReach(contents)) return;
        sendInPieces(frame, (...piece) => contents.send(FRAME_CHANNEL, token, ...piece));
      },
      defaultName: () => boundNameOf(contents) ?? generatedName,
      params: () => mainProcess.params.get(contents),
      admit(windowName) {
        admit({ webContents: contents, url: contents.mainFrame.url, windowName }, token, authorize);
        wasAdmitted = true;
      },
    });
    const join = joinPieces(opened.receive);
    const session: PageSession = {
      ...opened,
      // A page that may not join must not be able to make main keep anything.
      takePiece: (piece, hasMore) => join(hasMore && !wasAdmitted ? null : piece, hasMore),
    };
    place.sessions.set(token, session);
    for (const [oldToken, old] of [...place.sessions].slice(0, -SESSIONS_KEPT)) {
      old.close();
      place.sessions.delete(oldToken);
    }
    return session;
  }

  function watch(contents: WebContents): Place {
    const endPages = (): void => place.sessions.forEach((session) => session.close());
    function loseFrame(): void {
      place.hasFrame = false;
      endPages();
    }
    function onErrorPage(...[, code, , , isMainFrame]: unknown[]): void {
      if (isMainFrame && code !== ERR_ABORTED) endPages();
    }

    const emitter: NodeJS.EventEmitter = contents;
    const listeners = Object.entries({
      // Unlike `did-start-navigation`, this skips iframes, same-page changes and cancelled loads.
      'did-navigate': endPages,
      // An error page commits without that. `did-fail-load` also fires for pages that live on.
      'did-fail-provisional-load': onErrorPage,
      'render-process-gone': loseFrame,
    });
    for (const [name, listener] of listeners) emitter.prependListener(name, listener);
    const cancelOnceGone = onceGone(contents, () => {
      place.forget();
      loseFrame();
    });

    const place: Place = {
      sessions: new Map(),
      hasFrame: true,
      forget() {
        for (const [name, listener] of listeners) emitter.off(name, listener);
        cancelOnceGone();
        places.delete(contents);
      },
    };
    places.set(contents, place);
    return place;
  }

  ipcMain.on(FRAME_CHANNEL, onFrame);
  ipcMain.handle(HELLO_CHANNEL, onFrame);
  // Pages that were loaded before this router started have given up, and may try again.
  for (const contents of electron.app.isReady() ? webContents.getAllWebContents() : []) {
    if (!contents.isCrashed() && canReach(contents))
      contents.send(FRAME_CHANNEL, ANY_PAGE, RESTART);
  }

  return {
    answer: (event, token, question) =>
      isStartUpRequest(question) ? sessionOf(event, token)?.answer(question) : undefined,
    rename: (contents) => places.get(contents)?.sessions.forEach((session) => session.rename()),
    stop() {
      ipcMain.off(FRAME_CHANNEL, onFrame);
      ipcMain.removeHandler(HELLO_CHANNEL);
      places.forEach((place) => place.forget());
    },
  };
}
