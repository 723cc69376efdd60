import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import { inMicrotask } from '../link/timers.js';
import type { Transport } from '../link/transports/transport.js';
import type { Router } from './types.js';

/**
 * Connects main's own link to the router, in memory. Frames from the router arrive in a microtask,
 * because a transport must never call its listener from inside `send`.
 */
export function openMainPort(router: Router): Transport {
  let receive: (frame: string) => void;
  const session = router.open({
    isMain: true,
    place: router,
    send: (frame) => inMicrotask(() => receive(frame)),
    defaultName: () => ELECTRON_PROCESS_NAME,
    admit() {},
  });
  return {
    isMain: true,
    permissionsOf: router.permissionsOf,
    paramsOf: (id) =>
      router
        .members()
        .find(({ peer }) => peer.id === id)
        ?.port.params?.(),
    send: session.receive,
    listen: (listener) => (receive = listener),
  };
}
