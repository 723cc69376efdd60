/** The bridge: a page's transport, as two functions that send and receive frames over Electron's IPC. */
import { ipcRenderer } from 'electron';
import type { Blocks } from '../codec/blocks.js';
import { joinPieces, sendInPieces, type Piece } from '../link/transports/frame-chunks.js';
import {
  isStartUpRequest,
  type BRIDGE_KEY,
  type BlockTransport,
} from '../link/transports/transport.js';
import {
  ANY_PAGE,
  FRAME_CHANNEL,
  HELLO_CHANNEL,
  NO_ROUTER,
  RESTART,
  siteOf,
  START_UP_CHANNEL,
} from './ipc-channels.js';

const HELLO_START = '{"kind":"hello"';

/** The global object of the preload's world. With context isolation, the page cannot reach it. */
export const scope = globalThis as { [BRIDGE_KEY]?: BlockTransport & { pageToken?: string } };

/**
 * Around a navigation, Electron can attribute a message to the next page, or deliver a message to the
 * next page. The token says which page load a frame belongs to. The page never sees it.
 */
export const createPageToken = (): string =>
  crypto.getRandomValues(new Uint32Array(3)).join('-') + siteOf(location.href);

/**
 * The bridge for an app's own preload under context isolation. The preload's copy of the library
 * shares nothing with the page's copy, so it joins as a separate peer.
 */
export function createPreloadBridge(
  prefix: string,
  pageToken: string,
): BlockTransport & { pageToken: string } {
  return {
    ...createBridge(prefix + pageToken),
    pageToken,
    get untilLoaded() {
      if (document.readyState !== 'loading') return undefined;
      return (listener: () => void) => addEventListener('DOMContentLoaded', listener);
    },
  };
}

export function createBridge(token: string): BlockTransport {
  let receive: ((frame: string, blocks?: Blocks) => void) | undefined;
  let routersStarted = 0;
  const receiveChunk = joinPieces((frame, blocks) => receive?.(frame!, blocks));

  function onFrame(_event: unknown, recipient: string, piece: Piece, hasMore?: true): void {
    // Main addresses `ANY_PAGE` only when a router starts.
    if (recipient === ANY_PAGE) routersStarted++;
    if (recipient === token || recipient === ANY_PAGE) receiveChunk(piece, hasMore);
  }

  function sendHello(frame: string): void {
    const before = routersStarted;
    ipcRenderer.invoke(HELLO_CHANNEL, token, frame).catch(() => {
      receive?.(NO_ROUTER);
      // A router started while this hello was failing. Its `RESTART` arrived before the refusal,
      // when the page was still waiting and ignored it, so repeat it.
      if (routersStarted > before) receive?.(RESTART);
    });
  }

  return {
    send(frame, blocks) {
      if (typeof frame !== 'string') return;
      if (frame.startsWith(HELLO_START)) return sendHello(frame);
      if (isStartUpRequest(frame))
        return ipcRenderer.sendSync(START_UP_CHANNEL, token, frame) as unknown;
      sendInPieces(frame, blocks, (...piece) => ipcRenderer.send(FRAME_CHANNEL, token, ...piece));
    },
    listen(listener) {
      if (!receive) ipcRenderer.on(FRAME_CHANNEL, onFrame);
      receive = listener;
    },
  };
}
