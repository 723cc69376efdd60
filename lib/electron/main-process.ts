/** Electron's main-process API, and what the library keeps there. */
import * as electronModule from 'electron';
import type { IpcMainEvent, Session, WebContents } from 'electron';
import { CommError, type ErrorHandler } from '../errors.js';
import type { Router } from '../router/types.js';
import { processSingleton } from '../values/process-singleton.js';

export type Electron = typeof electronModule;

/** Outside of Electron the `electron` package is just a path, and in a page it has no `app`. */
export const electron: Electron = electronModule;
if (!electron.app) {
  const message =
    "this entry of electron-redux-comm belongs in Electron's main process. In a page, import 'electron-redux-comm'";
  throw new CommError('WRONG_PROCESS', message);
}

export interface RunningRouter {
  router: Router;
  onError: ErrorHandler | undefined;
  /** Has the page in this `WebContents` take the name that is now bound to it. */
  rename(contents: WebContents): void;
  answer(event: IpcMainEvent, token: unknown, question: unknown): string | undefined;
}

/** A utility process that `attachProcess` has made a peer. */
export interface AttachedProcess {
  child: object;
  /** Has it join a router that has just started. */
  wake(): void;
  /** Present once it has been told to end. It gives up its name without waiting for that. */
  giveWay?(): void;
}

export const mainProcess = processSingleton('main', () => ({
  running: undefined as RunningRouter | undefined,
  /** Called when a router has started. */
  onRouter: undefined as (() => unknown) | undefined,
  /** The names that `nameWindow` has reserved. */
  bindings: new Map<string, WebContents>(),
  /** The keys of `pages`, for each `manageWindows` that is attached. */
  pageNames: new Set<readonly string[]>(),
  /** The key of the page that a managed window shows. */
  managedPages: new WeakMap<WebContents, string>(),
  processes: new Map<string, AttachedProcess>(),
  /** What `nameWindow` was given for a page to start from, encoded. */
  params: new WeakMap<WebContents, string>(),
  /** The sessions that `installPreload` has served. */
  preloaded: new WeakSet<Session>(),
}));

/** @throws CommError if `startRouter()` has not been called. */
export function requireRouter(caller: string): Router {
  if (mainProcess.running) return mainProcess.running.router;
  throw new CommError('NO_ROUTER', `call startRouter() before ${caller}`);
}
