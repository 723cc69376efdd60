/**
 * Electron's main-process API, and the library's process-wide state in main. Loading this file in
 * any other process throws.
 */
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
  /** Gives the page in this `WebContents` the name that `nameWindow` has just bound to it. */
  rename(contents: WebContents): void;
  /** The reply to a page's synchronous start-up request, if the request is valid. */
  answerStartUp(event: IpcMainEvent, token: unknown, request: unknown): string | undefined;
}

/** A utility process that `attachProcess` has made a peer. */
export interface AttachedProcess {
  child: object;
  /** Asks the process to join a router that has just started. */
  rejoin(): void;
  /**
   * Frees the name for a new process without waiting for the `exit` event. Present once the process
   * has been killed, or may have exited before it was attached.
   */
  releaseName?(): void;
}

export const mainProcess = processSingleton('main', () => ({
  running: undefined as RunningRouter | undefined,
  /** Called when a router has started. */
  onRouterStarted: undefined as (() => unknown) | undefined,
  /** The names that `nameWindow` has reserved. */
  boundNames: new Map<string, WebContents>(),
  /** The keys of `pages`, for each `manageWindows` that is attached. */
  pageNames: new Set<readonly string[]>(),
  /** The key of the page that a managed window shows. */
  managedPages: new WeakMap<WebContents, string>(),
  processes: new Map<string, AttachedProcess>(),
  /** The `params` that were passed to `nameWindow` for each page, encoded. */
  params: new WeakMap<WebContents, string>(),
  /** The sessions that `installPreload` has added the preload to. */
  preloaded: new WeakSet<Session>(),
}));

/** @throws CommError if `startRouter()` has not been called. */
export function requireRouter(caller: string): Router {
  if (mainProcess.running) return mainProcess.running.router;
  throw new CommError('NO_ROUTER', `call startRouter() before ${caller}`);
}
