/**
 * Chooses the transport of the current process. A page uses the bridge that the preload left on
 * `globalThis`. A Web Worker, or a page without the preload, gets a transport that only reports why it
 * cannot reach main.
 *
 * A page's bundle has the utility process's transport too. A utility process imports no Node module
 * from this library, so an app can have bundled it for a browser without noticing.
 */
import type { CommErrorPayload } from '../../errors.js';
import { startTimer } from '../timers.js';
import { mainTransport } from './main-transport.js';
import { refusingTransport } from './refusing-transport.js';
import {
  BRIDGE_KEY,
  MISSING_BRIDGE_CALLBACK_KEY,
  MISSING_BRIDGE_LOG,
  type BlockTransport,
} from './transport.js';
import { utilityProcessTransport, type ParentPort } from './utility-process-transport.js';

const DEFAULT_ADVICE =
  "Call installPreload() in main before opening the window, or import 'electron-redux-comm/preload' in its preload. An iframe never gets one";

/** How long a page without a bridge waits for main to explain why the bridge is missing. */
const EXPLANATION_TIMEOUT_MS = 1500;

const IN_WORKER: CommErrorPayload = {
  code: 'WRONG_PROCESS',
  message:
    'this is a Web Worker, which has no bridge to main. Use the library in its page, and pass what the worker needs with postMessage(). Or do the work in a utility process, which can join',
};

export function defaultTransport(): BlockTransport {
  const bridge = (globalThis as { [BRIDGE_KEY]?: BlockTransport })[BRIDGE_KEY];
  if (bridge) return bridge;
  const { parentPort } = (globalThis.process ?? {}) as { parentPort?: ParentPort };
  if (parentPort) return utilityProcessTransport(parentPort);
  if ('WorkerGlobalScope' in globalThis) return refusingTransport(async () => IN_WORKER);
  if (typeof document === 'undefined') return mainTransport();
  return refusingTransport(async () => {
    const reason = await askMainWhyNoBridge();
    const message = `this page has no bridge to main${reason ? `: ${reason}` : `. ${DEFAULT_ADVICE}`}`;
    return { code: 'NO_PRELOAD', message };
  });
}

/**
 * Without a bridge, the console is a page's only channel to main. Main watches for this log line, and
 * replies by calling a global function in the page: see `electron/explain-missing-preload.ts`.
 */
function askMainWhyNoBridge(): Promise<string | void> {
  const isElectron = globalThis.navigator?.userAgent.includes('Electron/');
  if (!isElectron || window !== window.top) return Promise.resolve();
  return new Promise((resolve) => {
    Object.assign(globalThis, { [MISSING_BRIDGE_CALLBACK_KEY]: resolve });
    startTimer(EXPLANATION_TIMEOUT_MS, resolve);
    console.debug(MISSING_BRIDGE_LOG);
  });
}
