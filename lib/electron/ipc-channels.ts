import { writeEnvelope } from '../link/frames.js';

/** The answer to a hello while no router runs. */
export const NO_ROUTER = writeEnvelope({
  kind: 'refused',
  error: {
    code: 'NO_ROUTER',
    message: "main is not routing. Call startRouter() from 'electron-redux-comm/main'",
  },
});

export const RESTART = writeEnvelope({ kind: 'restart' });

/** The one channel for frames, in both directions. Each comes with its page load's token. */
export const FRAME_CHANNEL = 'electron-redux-comm';

/** A frame that starts with a hello is invoked on this: unlike a `send`, that fails if unheard. */
export const HELLO_CHANNEL = 'electron-redux-comm:hello';

/** For a page's first line. If main has not loaded the library, Electron prints this name. */
export const START_UP_CHANNEL = 'electron-redux-comm: main must call startRouter()';

/** In place of a token: for whichever page is loaded. */
export const ANY_PAGE = '*';

/** An isolated preload has a connection of its own. Its token is this, and then its page's. */
export const PRELOAD_PREFIX = 'preload ';

/**
 * How a token ends: the scheme and host of an address that Chromium wrote. `URL` would not do,
 * since main's and a page's disagree on the host of an app's own scheme.
 */
export function siteOf(url: string): string {
  const [, scheme = '', host = ''] = /^([^:]*):(?:\/\/(?:[^/?#]*@)?([^/?#]*))?/.exec(url) ?? [];
  return ` ${scheme}://${host}`;
}
