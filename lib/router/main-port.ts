import type { Blocks } from '../codec/blocks.js';
import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import { inMicrotask } from '../link/timers.js';
import type { BlockTransport, MainLink } from '../link/transports/transport.js';
import type { Router } from './types.js';

/**
 * Connects main's own link to the router, in memory. Frames from the router arrive in a microtask,
 * because a transport must never call its listener from inside `send`.
 */
export function openMainPort(router: Router): BlockTransport {
  let receive: (frame: string, blocks?: Blocks) => void;
  let mainLink: MainLink | undefined;
  const session = router.open({
    isMain: true,
    mainLink: () => mainLink,
    place: router,
    send: (frame, blocks) => inMicrotask(() => receive(frame, blocks)),
    defaultName: () => ELECTRON_PROCESS_NAME,
    admit() {},
  });
  return {
    isMain: true,
    router: {
      permissionsOf: router.permissionsOf,
      paramsOf: router.paramsOf,
      setMainLink: (link) => void (mainLink = link),
    },
    send: session.receive,
    listen: (listener) => (receive = listener),
  };
}
