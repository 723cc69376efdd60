/** The transport of main's own link, which `startRouter()` attaches to the router. */
import type { CommErrorPayload } from '../../errors.js';
import { processSingleton } from '../../values/process-singleton.js';
import { writeEnvelope } from '../frames.js';
import { NO_PERMISSIONS } from '../permissions.js';
import { startTimer, SET_UP_GRACE_MS, inMicrotask } from '../timers.js';
import type { MainLink, Transport } from './transport.js';

/**
 * Main may create its store before it starts the router, and may restart the router. So this
 * transport outlives any one router, and queues frames for a short time while there is none.
 */
export interface MainTransport extends Transport {
  /** Connects this transport to a router's port. `undefined` disconnects it. */
  attach(router: Transport | undefined): void;
}

const NO_ROUTER: CommErrorPayload = {
  code: 'NO_ROUTER',
  message:
    "no router is running. Call startRouter() from 'electron-redux-comm/main'; in a test, pass a `connection` from createTestNetwork()",
};

export function mainTransport(): MainTransport {
  return processSingleton('main-transport', () => {
    let port: Transport | undefined;
    let mainLink: MainLink | undefined;
    let receive: ((frame: string) => void) | undefined;
    let queuedFrames: string[] = [];
    let cancelTimeout: (() => void) | undefined;

    return {
      isMain: true,
      router: {
        // While no router runs, a window that was restricted may do nothing.
        permissionsOf: (peer) =>
          port ? port.router!.permissionsOf(peer) : peer.isRestricted && NO_PERMISSIONS,
        paramsOf: (id) => port?.router!.paramsOf(id),
        setMainLink(link) {
          mainLink = link;
          port?.router!.setMainLink(link);
        },
      },
      listen: (listener) => (receive = listener),
      send(frame) {
        if (port) return port.send(frame);
        if (queuedFrames.push(frame) > 1) return;
        cancelTimeout = startTimer(SET_UP_GRACE_MS, () => {
          queuedFrames = [];
          receive?.(writeEnvelope({ kind: 'refused', error: NO_ROUTER }));
        });
      },
      attach(next) {
        port = next;
        if (!next) return;
        cancelTimeout?.();
        next.router!.setMainLink(mainLink);
        next.listen((frame) => receive?.(frame));
        // If main's link was refused, or had joined an earlier router, this makes it join again.
        inMicrotask(() => receive?.(writeEnvelope({ kind: 'restart' })));
        for (const frame of queuedFrames.splice(0)) next.send(frame);
      },
    };
  });
}
