/** The one channel for frames, in both directions. Each comes with its page load's token. */
export const FRAME_CHANNEL = 'electron-redux-comm';

/** Invoked once by each page. That fails if no router is running, which a `send` would not. */
export const PROBE_CHANNEL = 'electron-redux-comm:probe';

/** In place of a token: for whichever page is loaded. */
export const ANY_PAGE = '*';

/** How a token ends. `URL.origin` would not do: it is "null" for files and for apps' own schemes. */
export function siteOf({ protocol, host }: { protocol: string; host: string }): string {
  return ` ${protocol}//${host}`;
}
