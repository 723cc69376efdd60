/** Gives the page a transport: two functions that carry strings. */
// First, since outside a preload the import of Electron may itself fail, and less clearly.
import { isContextIsolated } from './assert-preload-process.js';
import { contextBridge, ipcRenderer } from 'electron';
import { BRIDGE_KEY, isStartUpRequest, type Transport } from '../link/transports/transport.js';
import {
  ANY_PAGE,
  FRAME_CHANNEL,
  HELLO_CHANNEL,
  NO_ROUTER,
  PRELOAD_PREFIX,
  START_UP_CHANNEL,
  RESTART,
  siteOf,
} from './ipc-channels.js';
import { joinPieces, sendInPieces } from '../link/transports/frame-chunks.js';

const HELLO_START = '{"kind":"hello"';

const scope = globalThis as { [BRIDGE_KEY]?: Transport };

// An app may both import this and call installPreload(), and exposing a key twice throws.
if (!scope[BRIDGE_KEY]) {
  // Around a navigation, Electron can credit a message to the next page, or hand it to that one.
  // The token, which the page never sees, says which page load a frame belongs to.
  const token = crypto.getRandomValues(new Uint32Array(3)).join('-') + siteOf(location.href);
  if (isContextIsolated) contextBridge.exposeInMainWorld(BRIDGE_KEY, createBridge(token));
  scope[BRIDGE_KEY] = isContextIsolated ? createOwnBridge(token) : createBridge(token);
}

/** For an app's preload, whose copy of the library shares nothing with its page's. */
function createOwnBridge(token: string): Transport {
  return {
    ...createBridge(PRELOAD_PREFIX + token),
    get untilLoaded() {
      if (document.readyState !== 'loading') return undefined;
      return (listener: () => void) => addEventListener('DOMContentLoaded', listener);
    },
  };
}

function createBridge(token: string): Transport {
  let receive: ((frame: string) => void) | undefined;
  let routersStarted = 0;
  const takePiece = joinPieces((frame) => receive?.(frame!));

  function onFrame(_event: unknown, addressee: string, piece: string, hasMore?: true): void {
    // Only a router that is starting calls on whichever page is there.
    if (addressee === ANY_PAGE) routersStarted++;
    if (addressee === token || addressee === ANY_PAGE) takePiece(piece, hasMore);
  }

  function greet(frame: string): void {
    const before = routersStarted;
    ipcRenderer.invoke(HELLO_CHANNEL, token, frame).catch(() => {
      receive?.(NO_ROUTER);
      // A router's call has overtaken this answer, and found the page still waiting for it.
      if (routersStarted > before) receive?.(RESTART);
    });
  }

  return {
    send(frame) {
      if (typeof frame !== 'string') return;
      if (frame.startsWith(HELLO_START)) return greet(frame);
      if (isStartUpRequest(frame))
        return ipcRenderer.sendSync(START_UP_CHANNEL, token, frame) as unknown;
      sendInPieces(frame, (...piece) => ipcRenderer.send(FRAME_CHANNEL, token, ...piece));
    },
    listen(listener) {
      if (!receive) ipcRenderer.on(FRAME_CHANNEL, onFrame);
      receive = listener;
    },
  };
}
