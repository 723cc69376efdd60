/**
 * What the preload and main agree on: IPC channel names, fixed frames, and the format of a token. A
 * token is a random string that identifies one page load, and ends with the page's site.
 */
import { writeEnvelope } from '../link/frames.js';

/** The answer to a hello while no router runs. */
export const NO_ROUTER = writeEnvelope({
  kind: 'refused',
  error: {
    code: 'NO_ROUTER',
    message: "main is not routing. Call startRouter() from 'electron-redux-comm/main'",
  },
});

/** Asks a page or utility process to join again, because a router has started. */
export const RESTART = writeEnvelope({ kind: 'restart' });

/** The channel for frames, in both directions. Each frame is sent with its page load's token. */
export const FRAME_CHANNEL = 'electron-redux-comm';

/**
 * A frame that starts with a hello is sent on this channel with `invoke`. Unlike `send`, `invoke`
 * fails if main has no handler, which is how a page learns that no router runs.
 */
export const HELLO_CHANNEL = 'electron-redux-comm:hello';

/**
 * The channel for synchronous start-up. The name is a hint to the developer: Electron prints it if
 * main has not loaded the library.
 */
export const START_UP_CHANNEL = 'electron-redux-comm: main must call startRouter()';

/** Used in place of a token, to address whichever page is loaded. */
export const ANY_PAGE = '*';

/**
 * With context isolation, an app's preload has its own connection. Its token is this prefix
 * followed by its page's token.
 */
export const PRELOAD_PREFIX = 'preload ';

/** The same for `preload/isolated`. A page's token starts with a digit, so it cannot have a prefix. */
export const ISOLATED_PREFIX = `${PRELOAD_PREFIX}isolated `;

/** The token of the page that a token belongs to. */
export function pageTokenOf(token: string): string {
  const prefix = [ISOLATED_PREFIX, PRELOAD_PREFIX].find((each) => token.startsWith(each));
  return token.slice(prefix?.length);
}

/**
 * The end of a token: the scheme and host of a URL that Chromium has normalized. This does not use
 * `URL`, because main and a page parse the host of an app's custom scheme differently.
 */
export function siteOf(url: string): string {
  const [, scheme = '', host = ''] = /^([^:]*):(?:\/\/(?:[^/?#]*@)?([^/?#]*))?/.exec(url) ?? [];
  return ` ${scheme}://${host}`;
}
