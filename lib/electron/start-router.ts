import { CommError } from '../errors.js';
import { linkOf } from '../link/connect.js';
import { mainTransport } from '../link/transports/default-transport.js';
import { serveReplicas } from '../replica/main/state-registry.js';
import { openMainPort } from '../router/main-port.js';
import { createRouter, type RouterOptions } from '../router/router.js';
import { expectOptions, FUNCTION, OBJECT } from '../values/check-arguments.js';
import type { Authorize } from './authorize.js';
import { mainProcess } from './main-process.js';
import { explainMissingPreloads } from './explain-missing-preload.js';
import { servePages } from './page-sessions.js';
import { answerQuestions } from './answer-start-up-requests.js';

// On loading, since a page may ask before the app calls `startRouter`.
answerQuestions();

export interface StartRouterOptions extends RouterOptions {
  /** Has the last word on whether a window's top frame may join. It must answer at once. */
  authorize?: Authorize;
}

export interface RouterHandle {
  /** Stops routing. Every window is told, and rejoins if a router is started again. */
  stop(): void;
}

/** Starts routing between the app's windows. Call it once, in main; the app need not be ready. */
export function startRouter(options: StartRouterOptions = {}): RouterHandle {
  expectOptions(options, 'startRouter', { authorize: FUNCTION, limits: OBJECT, onError: FUNCTION });
  if (mainProcess.running) {
    throw new CommError('NOT_ALLOWED', 'a router is running already; stop() that one first');
  }
  const router = createRouter(options, (name, part) =>
    serveReplicas(linkOf(undefined)).peek(name, part),
  );
  const pages = servePages(router, options.authorize);
  const stopExplaining = explainMissingPreloads();
  const running = { router, onError: options.onError, rename: pages.rename, answer: pages.answer };
  mainProcess.running = running;
  mainProcess.onRouter?.();

  mainTransport().attach(openMainPort(router));
  serveReplicas(linkOf(undefined));
  for (const { wake } of mainProcess.processes.values()) wake();

  return {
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
