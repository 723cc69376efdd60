/** Decides whether a page may join. No other code makes that decision. */
import type { WebContents } from 'electron';
import { CommError, messageOf } from '../errors.js';
import { siteOf } from './ipc-channels.js';
import { electron } from './main-process.js';
import { expectNotBound } from './window-names.js';

export interface AuthorizeRequest {
  webContents: WebContents;
  url: string;
  /** The name that the page would get. */
  windowName: string;
  /**
   * Whether the page would be allowed without `authorize`: it is from `file:`, from the app's own
   * scheme or, in an unpackaged app, from a loopback address.
   */
  allowedByDefault: boolean;
}

export type Authorize = (request: AuthorizeRequest) => boolean;

const LOOPBACK = /^(localhost|.+\.localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;

/** Chromium's own schemes. A page with any other scheme was served by the app. */
const BUILT_IN_SCHEME =
  /^(about|blob|data|devtools|filesystem|ftp|javascript|view-source|wss?|chrome(-.+)?):$/;

export function isAllowedByDefault({ protocol, hostname }: URL): boolean {
  if (protocol === 'http:' || protocol === 'https:') {
    return !electron.app.isPackaged && LOOPBACK.test(hostname);
  }
  return protocol === 'file:'
    ? hostname === '' || isAppOnShare(hostname)
    : !BUILT_IN_SCHEME.test(protocol);
}

/** A `file:` URL with a host is a network share, which is trusted only if the app is on it. */
function isAppOnShare(hostname: string): boolean {
  return electron.app.getAppPath().toLowerCase().startsWith(`\\\\${hostname}\\`);
}

/**
 * Checks that a page may join under a name. `token` identifies the page load that is asking, and
 * `request.url` is what its `WebContents` currently shows.
 *
 * @throws CommError if the page is refused, or the name is reserved for another.
 */
export function admit(
  request: Omit<AuthorizeRequest, 'allowedByDefault'>,
  token: string,
  authorize: Authorize | undefined,
): void {
  const { webContents, url, windowName } = request;
  const refuse = (why: string): never => {
    throw new CommError(
      'NOT_ALLOWED',
      `the page at ${url.slice(0, 200) || 'an unknown address'} may not join: ${why}`,
    );
  };
  // The token ends with the site of the page that is asking. Without this check, a page that is
  // being navigated away from could be authorized by the URL of the next page.
  if (!url || !token.endsWith(siteOf(url))) refuse('it is no longer loaded');

  const allowedByDefault = isAllowedByDefault(new URL(url));
  let verdict: unknown = allowedByDefault;
  try {
    if (authorize) verdict = authorize({ ...request, allowedByDefault });
  } catch (thrown) {
    refuse(`authorize threw: ${messageOf(thrown)}`);
  }
  if (verdict !== true) {
    // An async `authorize` is not awaited. Swallow its rejection, or a page could cause an
    // unhandled rejection in main.
    if (verdict instanceof Promise) verdict.catch(() => {});
    if (!authorize)
      refuse("only the app's own pages may, unless startRouter's authorize allows it");
    refuse(
      verdict === false ? 'authorize refused it' : 'authorize must return true or false, at once',
    );
  }

  expectNotBound(windowName, webContents);
}
