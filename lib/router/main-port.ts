import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import { inMicrotask } from '../link/timers.js';
import type { MainLink, Transport } from '../link/transports/transport.js';
import type { Router } from './types.js';

/**
 * Connects main's own link to the router, in memory. Frames from the router arrive in a microtask,
 * because a transport must never call its listener from inside `send`.
 */
export function openMainPort(router: Router): Transport {
  let receive: (frame: string) => void;
  let mainLink: MainLink | undefined;
  const session = router.open({
    isMain: true,
    mainLink: () => mainLink,
    place: router,
    send: (frame) => inMicrotask(() => receive(frame)),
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
