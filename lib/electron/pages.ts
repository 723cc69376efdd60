/** Turns Electron's IPC and navigation events into one router session for each page load. */
import type { IpcMainEvent, WebContents } from 'electron';
import { writeEnvelope } from '../link/frames.js';
import type { Router, Session } from '../router/types.js';
import { ANY_PAGE, FRAME_CHANNEL, PROBE_CHANNEL } from './channels.js';
import { admit, type Authorize } from './gate.js';
import { electron } from './main-process.js';
import { boundNameOf } from './names.js';

export interface Pages {
  rename(contents: WebContents): void;
  stop(): void;
}

/** What is known of one `WebContents`. */
interface Place {
  /** By token, oldest first: the page that is loaded, and a few before it whose last words may come. */
  sessions: Map<string, Session>;
  hasCrashed: boolean;
  unwatch(): void;
}

const SESSIONS_KEPT = 3;
const ERR_ABORTED = -3;

const IFRAME_REFUSAL = writeEnvelope({
  kind: 'refused',
  error: { code: 'NOT_ALLOWED', message: "an iframe may not join; only a window's top frame can" },
});

export function servePages(router: Router, authorize: Authorize | undefined): Pages {
  const { ipcMain, webContents } = electron;
  const places = new Map<WebContents, Place>();

  function onFrame(event: IpcMainEvent, token: unknown, frame: unknown): void {
    if (typeof token !== 'string' || token.length > 2048) return;
    const contents = event.sender;
    // Only a new page load is asked who it is: by its last words, its frame may be gone.
    const session = places.get(contents)?.sessions.get(token) ?? open(event, token);
    session?.receive(frame);
  }

  function open(event: IpcMainEvent, token: string): Session | undefined {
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
    place.hasCrashed = false;
    const generatedName = `window-${contents.id}`;
    const session = router.open({
      place: contents,
      send(frame) {
        // Sending to a frame that is gone does not throw: it logs, each time.
        if (!place.hasCrashed && !contents.isDestroyed())
          contents.send(FRAME_CHANNEL, token, frame);
      },
      defaultName: () => boundNameOf(contents) ?? generatedName,
      admit: (windowName) =>
        admit({ webContents: contents, url: contents.mainFrame.url, windowName }, token, authorize),
    });
    place.sessions.set(token, session);
    for (const [oldToken, old] of [...place.sessions].slice(0, -SESSIONS_KEPT)) {
      old.close();
      place.sessions.delete(oldToken);
    }
    return session;
  }

  function watch(contents: WebContents): Place {
    const endPages = (): void => place.sessions.forEach((session) => session.close());
    const listeners = Object.entries({
      // Unlike `did-start-navigation`, this skips iframes, same-page changes and cancelled loads.
      'did-navigate': endPages,
      // An error page commits without `did-navigate`.
      'did-fail-load'(
        _event: unknown,
        code: number,
        _text: string,
        _url: string,
        isMainFrame: boolean,
      ) {
        if (isMainFrame && code !== ERR_ABORTED) endPages();
      },
      'render-process-gone'() {
        place.hasCrashed = true;
        endPages();
      },
      destroyed() {
        places.delete(contents);
        endPages();
      },
    });
    const emitter: NodeJS.EventEmitter = contents;
    for (const [name, listener] of listeners) emitter.on(name, listener);

    const unwatch = (): void =>
      listeners.forEach(([name, listener]) => emitter.off(name, listener));
    const place: Place = { sessions: new Map(), hasCrashed: false, unwatch };
    places.set(contents, place);
    return place;
  }

  ipcMain.on(FRAME_CHANNEL, onFrame);
  ipcMain.handle(PROBE_CHANNEL, () => true);
  // Pages that were loaded before this router started have given up, and may try again.
  for (const contents of electron.app.isReady() ? webContents.getAllWebContents() : []) {
    if (!contents.isCrashed())
      contents.send(FRAME_CHANNEL, ANY_PAGE, writeEnvelope({ kind: 'restart' }));
  }

  return {
    rename: (contents) => places.get(contents)?.sessions.forEach((session) => session.rename()),
    stop() {
      ipcMain.off(FRAME_CHANNEL, onFrame);
      ipcMain.removeHandler(PROBE_CHANNEL);
      places.forEach((place) => place.unwatch());
      places.clear();
    },
  };
}
