/** Finds this process's transport where the preload, Electron or `startRouter()` has left it. */
import type { CommErrorPayload } from '../../errors.js';
import { processSingleton } from '../../values/process-singleton.js';
import { writeEnvelope } from '../frames.js';
import { parentTransport, type ParentPort } from './utility-process-transport.js';
import { startTimer, SET_UP_GRACE_MS, inMicrotask } from '../timers.js';
import {
  BRIDGE_KEY,
  isStartUpRequest,
  WHY_KEY,
  WHY_QUESTION,
  type Transport,
} from './transport.js';

/** Main's transport. Main may use it before the router runs, and across a restart of the router. */
export interface MainTransport extends Transport {
  /** Gives it the router's end, or takes that away. */
  attach(router: Transport | undefined): void;
}

const USUAL_CURE =
  "Call installPreload() in main before opening the window, or import 'electron-redux-comm/preload' in its preload. An iframe never gets one";

/** How long a page without a bridge waits for main to say why. */
const ANSWER_MS = 1500;

const NO_ROUTER: CommErrorPayload = {
  code: 'NO_ROUTER',
  message:
    "no router is running. Call startRouter() from 'electron-redux-comm/main'; in a test, pass a `connection` from createTestNetwork()",
};

const IN_WORKER: CommErrorPayload = {
  code: 'WRONG_PROCESS',
  message:
    'this is a Web Worker, which has no bridge to main. Use the library in its page, and pass what the worker needs with postMessage(). Or do the work in a utility process, which can join',
};

export function ownTransport(): Transport {
  const bridge = (globalThis as { [BRIDGE_KEY]?: Transport })[BRIDGE_KEY];
  if (bridge) return bridge;
  const { parentPort } = (globalThis.process ?? {}) as { parentPort?: ParentPort };
  if (parentPort) return parentTransport(parentPort);
  if ('WorkerGlobalScope' in globalThis) return refusingTransport(async () => IN_WORKER);
  if (typeof document === 'undefined') return mainTransport();
  return refusingTransport(async () => {
    const reason = await askWhy();
    const message = `this page has no bridge to main${reason ? `: ${reason}` : `. ${USUAL_CURE}`}`;
    return { code: 'NO_PRELOAD', message };
  });
}

/** For a process that cannot reach main. It answers each frame with the reason. */
function refusingTransport(findReason: () => Promise<CommErrorPayload>): Transport {
  let receive: (frame: string) => void;
  let reason: Promise<CommErrorPayload> | undefined;
  const refuse = (error: CommErrorPayload): void =>
    receive(writeEnvelope({ kind: 'refused', error }));
  return {
    send: (frame) => void (isStartUpRequest(frame) || (reason ??= findReason()).then(refuse)),
    listen: (listener) => (receive = listener),
  };
}

function askWhy(): Promise<string | void> {
  const isElectron = globalThis.navigator?.userAgent.includes('Electron/');
  if (!isElectron || window !== window.top) return Promise.resolve();
  return new Promise((resolve) => {
    Object.assign(globalThis, { [WHY_KEY]: resolve });
    startTimer(ANSWER_MS, resolve);
    console.debug(WHY_QUESTION);
  });
}

export function mainTransport(): MainTransport {
  return processSingleton('main-transport', () => {
    let router: Transport | undefined;
    let receive: ((frame: string) => void) | undefined;
    let early: string[] = [];
    let cancelAlarm: (() => void) | undefined;

    return {
      isMain: true,
      listen: (listener) => (receive = listener),
      send(frame) {
        if (router) return router.send(frame);
        if (early.push(frame) > 1) return;
        cancelAlarm = startTimer(SET_UP_GRACE_MS, () => {
          early = [];
          receive?.(writeEnvelope({ kind: 'refused', error: NO_ROUTER }));
        });
      },
      attach(next) {
        router = next;
        if (!next) return;
        cancelAlarm?.();
        next.listen((frame) => receive?.(frame));
        inMicrotask(() => receive?.(writeEnvelope({ kind: 'restart' })));
        for (const frame of early.splice(0)) next.send(frame);
      },
    };
  });
}
