/**
 * Maps window names to Electron's `WebContents` and windows, and back. Also reserves names, so that
 * a page cannot join under a name that main has given to another page or process.
 */
import type { BrowserWindow, WebContents } from 'electron';
import { CommError } from '../errors.js';
import { ELECTRON_PROCESS_NAME, NAME } from '../link/window-names.js';
import { primaryPeer } from '../link/find-peers.js';
import { encodeParams } from '../link/window-info.js';
import type { WindowName } from '../link/declared-window-types.js';
import { isPage } from '../router/port.js';
import { ANYTHING, expect, expectOptions, type Expectation } from '../values/check-arguments.js';
import {
  pageOf,
  viewsOf,
  windowAround,
  windowWithId,
  type AnyWindow,
} from './base-window-compat.js';
import { mainProcess } from './main-process.js';
import { onceDestroyed } from './once-destroyed.js';

const { boundNames } = mainProcess;

const WINDOW_ID: Expectation = ['the id of a BrowserWindow', Number.isInteger];

export function boundNameOf(contents: WebContents): string | undefined {
  for (const [name, bound] of boundNames) if (bound === contents) return name;
  return undefined;
}

/** The `WebContents` that a name is reserved for, if any. */
function ownerOf(name: string): WebContents | undefined {
  const contents = boundNames.get(name);
  return contents?.isDestroyed() ? undefined : contents;
}

/**
 * Reserves the keys of `manageWindows`' `pages`: a page can take such a name only if it is in a
 * managed window that was opened with that key. Returns a function that frees the names.
 */
export function reservePageNames(names: readonly string[]): () => void {
  mainProcess.pageNames.add(names);
  return () => void mainProcess.pageNames.delete(names);
}

function expectNotPageName(name: string, requester: object): void {
  const isReserved = [...mainProcess.pageNames].some((names) => names.includes(name));
  if (!isReserved || mainProcess.managedPages.get(requester as WebContents) === name) return;
  const message = `the name "${name}" is reserved for that page of manageWindows; choose another, or have main bind it with nameWindow`;
  throw new CommError('NAME_TAKEN', message);
}

/** @throws CommError if main has reserved the name for another window, page or utility process. */
export function expectNotBound(name: string, requester: object): void {
  const owner = mainProcess.processes.get(name)?.child ?? ownerOf(name);
  if (!owner) return expectNotPageName(name, requester);
  if (owner === requester) return;
  const other = mainProcess.processes.has(name) ? 'a utility process' : 'another window';
  throw new CommError('NAME_TAKEN', `main has bound the name "${name}" to ${other}`);
}

function contentsNamed(name: string): WebContents | undefined {
  const port = mainProcess.running?.router.find(name)?.port;
  return port && isPage(port) ? (port.place as WebContents) : ownerOf(name);
}

/**
 * Whether the name belongs to main, to a utility process, or to a window other than `requester`.
 */
export function isInUse(name: string, requester: object): boolean {
  const port = mainProcess.running?.router.find(name)?.port;
  if (name === ELECTRON_PROCESS_NAME || port?.isMain || port?.isProcess) return true;
  const holder = contentsNamed(name);
  return (
    mainProcess.processes.has(name) || (!!holder && holder !== requester && !holder.isDestroyed())
  );
}

/**
 * Gives a window its name, from main. Each page that the `WebContents` loads gets the name, unless
 * the page asks for a different name. No other page can take the name until the `WebContents` is
 * destroyed. If a page is loaded already, `authorize` is asked about it again.
 *
 * @throws CommError `NAME_TAKEN` if the name is main's or another window's.
 *
 * @example
 * ```ts
 * import { BrowserWindow } from 'electron';
 * import { nameWindow } from 'electron-redux-comm/main';
 *
 * export function openNote(id: string) {
 *   const window = new BrowserWindow();
 *   nameWindow(window.webContents, `note-${id}`, { params: { id } });
 *   void window.loadFile('note.html');
 * }
 * ```
 */
export function nameWindow(
  contents: WebContents,
  name: WindowName,
  options: {
    /** Any serializable value. The window's page reads it with `getWindowInfo`. */
    params?: unknown;
  } = {},
): void {
  expect(contents, 'nameWindow: webContents', [
    'a live WebContents, such as window.webContents',
    () => typeof contents?.getType === 'function' && !contents.isDestroyed(),
  ]);
  expect(name, 'nameWindow: name', NAME);
  expectOptions(options, 'nameWindow', { params: ANYTHING });
  const params = encodeParams(options.params);
  if (isInUse(name, contents)) {
    throw new CommError('NAME_TAKEN', `nameWindow: the name "${name}" is in use`);
  }

  const unbind = (): void => void boundNames.delete(boundNameOf(contents) ?? '');
  if (boundNameOf(contents) === undefined) onceDestroyed(contents, unbind);
  unbind();
  boundNames.set(name, contents);
  mainProcess.params.set(contents, params);
  mainProcess.running?.rename(contents);
}

/**
 * Returns the `WebContents` of the page with this name, or the `WebContents` that `nameWindow` has
 * reserved the name for. Returns `undefined` if there is neither. Call this in main.
 *
 * @example
 * ```ts
 * import { getWebContentsFromName } from 'electron-redux-comm/main';
 *
 * getWebContentsFromName('editor')?.openDevTools();
 * ```
 */
export function getWebContentsFromName(name: WindowName): WebContents | undefined {
  expect(name, 'name', NAME);
  const contents = contentsNamed(name);
  return contents?.isDestroyed() ? undefined : contents;
}

/**
 * Returns the window that shows the page with this name, or `undefined`. Call this in main. If the
 * window may be a `BaseWindow`, pass `BaseWindow` as the type argument.
 *
 * @example
 * ```ts
 * import { getWindowFromName } from 'electron-redux-comm/main';
 *
 * getWindowFromName('settings')?.focus();
 * ```
 */
export function getWindowFromName<Window = BrowserWindow>(
  name: WindowName,
): NoInfer<Window> | undefined;
export function getWindowFromName(name: WindowName): BrowserWindow | undefined;
export function getWindowFromName(name: WindowName): AnyWindow | undefined {
  const contents = getWebContentsFromName(name);
  return contents && windowAround(contents);
}

/**
 * Returns the window with this Electron `id`, or `undefined`. Call this in main. If the window may
 * be a `BaseWindow`, pass `BaseWindow` as the type argument.
 *
 * @example
 * ```ts
 * import { getWindowFromId } from 'electron-redux-comm/main';
 *
 * export const closeWindow = (id: number) => getWindowFromId(id)?.close();
 * ```
 */
export function getWindowFromId<Window = BrowserWindow>(id: number): NoInfer<Window> | undefined;
export function getWindowFromId(id: number): BrowserWindow | undefined;
export function getWindowFromId(id: number): AnyWindow | undefined {
  expect(id, 'id', WINDOW_ID);
  return windowWithId(id);
}

/**
 * Returns the Electron `id` of the window that shows the page with this name, or `undefined`. Call
 * this in main.
 *
 * @example
 * ```ts
 * import { BrowserWindow } from 'electron';
 * import { getWindowIdByName } from 'electron-redux-comm/main';
 *
 * const focused = BrowserWindow.getFocusedWindow();
 * const isEditing = focused !== null && focused.id === getWindowIdByName('editor');
 * ```
 */
export function getWindowIdByName(name: WindowName): number | undefined {
  return getWindowFromName(name)?.id;
}

function nameOf(contents: WebContents): string | undefined {
  const members = mainProcess.running?.router
    .members()
    .filter(({ port }) => port.place === contents);
  return primaryPeer(members?.map(({ peer }) => peer) ?? [])?.name ?? boundNameOf(contents);
}

/**
 * Returns the name of the page in the window with this Electron `id`, or `undefined`. For a
 * `BaseWindow`, it is the name of the first view that has a name. Call this in main.
 *
 * @example
 * ```ts
 * import { app } from 'electron';
 * import { getWindowNameById } from 'electron-redux-comm/main';
 *
 * app.on('browser-window-focus', (_event, window) => {
 *   console.log(`${getWindowNameById(window.id)} has the focus`);
 * });
 * ```
 */
export function getWindowNameById(id: number): WindowName | undefined {
  const window = getWindowFromId(id);
  if (!window) return undefined;
  const page = pageOf(window);
  return (page ? [page] : viewsOf(window)).map(nameOf).find((name) => name !== undefined);
}
