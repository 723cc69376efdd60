/** The transport of main's own link, which `startRouter()` attaches to the router. */
import type { Blocks } from '../../codec/blocks.js';
import type { CommErrorPayload } from '../../errors.js';
import { processSingleton } from '../../values/process-singleton.js';
import { writeEnvelope } from '../frames.js';
import { NO_PERMISSIONS } from '../permissions.js';
import { startTimer, SET_UP_GRACE_MS, inMicrotask } from '../timers.js';
import type { BlockTransport, MainLink } from './transport.js';

/**
 * Main may create its store before it starts the router, and may restart the router. So this
 * transport outlives any one router, and queues frames for a short time while there is none.
 */
export interface MainTransport extends BlockTransport {
  /** Connects this transport to a router's port. `undefined` disconnects it. */
  attach(router: BlockTransport | undefined): void;
}

const NO_ROUTER: CommErrorPayload = {
  code: 'NO_ROUTER',
  message:
    "no router is running. Call startRouter() from 'electron-redux-comm/main'; in a test, pass a `connection` from createTestNetwork()",
};

export function mainTransport(): MainTransport {
  return processSingleton('main-transport', () => {
    let port: BlockTransport | undefined;
    let mainLink: MainLink | undefined;
    let receive: ((frame: string, blocks?: Blocks) => void) | undefined;
    let queuedFrames: [frame: string, blocks?: Blocks][] = [];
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
      send(frame, blocks) {
        if (port) return port.send(frame, blocks);
        if (queuedFrames.push([frame, blocks]) > 1) return;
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
        next.listen((frame, blocks) => receive?.(frame, blocks));
        // If main's link was refused, or had joined an earlier router, this makes it join again.
        inMicrotask(() => receive?.(writeEnvelope({ kind: 'restart' })));
        for (const frame of queuedFrames.splice(0)) next.send(...frame);
      },
    };
  });
}
