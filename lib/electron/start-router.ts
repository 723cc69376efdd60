/**
 * Starts the router in Electron's main process. This folder has the only code that loads Electron:
 *
 * - `bridge.ts`, which both preloads use, is a page's end of the IPC, and `page-sessions.ts` is main's end. Both use
 *   `ipc-channels.ts`. `answer-start-up-requests.ts` handles the synchronous start-up.
 * - `authorize.ts` decides which pages may join, and `window-names.ts` maps names to windows.
 * - `install-preload.ts` and `explain-missing-preload.ts` help an app to set up the preload.
 * - `attach-process.ts` connects utility processes.
 * - `open-debugger.ts` and `record-and-save-traces.ts` serve the debugger.
 * - `managed/` opens and closes windows from a list in the store.
 * - `main-process.ts` holds the state that these files share.
 */
import { CommError } from '../errors.js';
import { linkOf } from '../link/connect.js';
import type { WindowName } from '../link/declared-window-types.js';
import { mainTransport } from '../link/transports/main-transport.js';
import { serveReplicas } from '../replica/main/state-registry.js';
import { openMainPort } from '../router/main-port.js';
import { createRouter, type RouterOptions } from '../router/router.js';
import { expectOptions, FUNCTION, OBJECT } from '../values/check-arguments.js';
import type { Authorize } from './authorize.js';
import { mainProcess } from './main-process.js';
import { explainMissingPreloads } from './explain-missing-preload.js';
import { servePages } from './page-sessions.js';
import { answerStartUpRequests } from './answer-start-up-requests.js';

// Runs on import, because a page may send its start-up request before the app calls `startRouter`.
answerStartUpRequests();

/** The options of `startRouter`. */
export interface StartRouterOptions extends RouterOptions {
  /**
   * Decides whether a page may join. It must be synchronous. Return `true`, `false`, or
   * `allowOnly(...)` to admit the page with limited permissions. Default: only the app's own pages
   * may join, as the request's `allowedByDefault` describes.
   */
  authorize?: Authorize;
}

/** The running router, as `startRouter` returns it. */
export interface RouterHandle {
  /**
   * Asks `authorize` again about the window with this name, or about every window. When this returns,
   * main enforces the new answers, whatever the pages do. No window needs to reload.
   */
  reauthorize(windowName?: WindowName): void;
  /** Stops routing. Every window is notified, and rejoins if a router is started again. */
  stop(): void;
}

/**
 * Starts the router, which passes all messages between main, the windows and utility processes.
 * Call it once, in main. The app need not be ready, and main needs no store.
 *
 * @throws CommError `NOT_ALLOWED` if a router is running already.
 *
 * @example
 * ```ts
 * import { installPreload, startRouter } from 'electron-redux-comm/main';
 *
 * startRouter();
 * installPreload(); // Lets each page reach the router.
 * ```
 */
export function startRouter(options: StartRouterOptions = {}): RouterHandle {
  expectOptions(options, 'startRouter', { authorize: FUNCTION, limits: OBJECT, onError: FUNCTION });
  if (mainProcess.running) {
    throw new CommError('NOT_ALLOWED', 'a router is running already; stop() that one first');
  }
  const router = createRouter(options, (...request) =>
    serveReplicas(linkOf(undefined)).readForStartUp(...request),
  );
  const pages = servePages(router, options.authorize);
  const stopExplaining = explainMissingPreloads();
  const running = {
    router,
    onError: options.onError,
    rename: pages.rename,
    answerStartUp: pages.answerStartUp,
  };
  mainProcess.running = running;
  mainProcess.onRouterStarted?.();

  mainTransport().attach(openMainPort(router));
  serveReplicas(linkOf(undefined));
  for (const { rejoin } of mainProcess.processes.values()) rejoin();

  return {
    reauthorize: router.reauthorize,
    stop() {
      if (mainProcess.running !== running) return;
      mainProcess.running = undefined;
      linkOf(undefined).flush();
      router.stop();
      pages.stop();
      stopExplaining();
      mainTransport().attach(undefined);
    },
  };
}
