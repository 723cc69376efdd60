/** Decides whether a page may join. No other code makes that decision. */
import type { WebContents } from 'electron';
import type { Permissions } from '../link/permissions.js';
import { decodeParams } from '../link/window-info.js';
import { refusal, runAuthorize, type AllowOnly, type JoinRequest } from '../router/allow-only.js';
import { ISOLATED_PREFIX, siteOf } from './ipc-channels.js';
import { electron, mainProcess } from './main-process.js';
import { boundNameOf, expectNotBound } from './window-names.js';

/** Describes a page that asks to join. It is the argument of `startRouter`'s `authorize`. */
export interface AuthorizeRequest extends JoinRequest {
  /** The `WebContents` that shows the page. */
  webContents: WebContents;
}

export type Authorize = (request: AuthorizeRequest) => boolean | AllowOnly;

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
 * Checks that a page may join under a name, and returns its permissions if it is restricted. `token`
 * identifies the page load that is asking.
 *
 * @throws CommError if the page is refused, or the name is reserved for another.
 */
export function admit(
  webContents: WebContents,
  windowName: string,
  token: string,
  authorize: Authorize | undefined,
): Permissions | undefined {
  const { url } = webContents.mainFrame;
  // The token ends with the site of the page that is asking. Without this check, a page that is
  // being navigated away from could be authorized by the URL of the next page.
  if (!url || !token.endsWith(siteOf(url))) throw refusal(url, 'it is no longer loaded');

  const allowedByDefault = isAllowedByDefault(new URL(url));
  if (!authorize && !allowedByDefault) {
    throw refusal(url, "only the app's own pages may, unless startRouter's authorize allows it");
  }
  const isolated = token.startsWith(ISOLATED_PREFIX);
  const request: AuthorizeRequest = {
    webContents,
    url,
    windowName,
    boundName: boundNameOf(webContents),
    params: authorize && decodeParams(mainProcess.params.get(webContents)),
    isolated,
    allowedByDefault,
  };
  // Code that predates `isolated` may copy or compare the whole request. For an ordinary page, it
  // must find no new value there.
  Object.defineProperty(request, 'isolated', { enumerable: isolated });
  const permissions = authorize && runAuthorize(authorize, request);
  expectNotBound(windowName, webContents);
  return permissions;
}
