import { ELECTRON_PROCESS_NAME } from '../link/window-names.js';
import { inMicrotask } from '../link/timers.js';
import type { Transport } from '../link/transports/transport.js';
import type { Router } from './types.js';

/** Main's own way to its router. Frames come back in a microtask, never inside a `send`. */
export function openMainPort(router: Router): Transport {
  let receive: (frame: string) => void;
  const session = router.open({
    isMain: true,
    place: router,
    send: (frame) => inMicrotask(() => receive(frame)),
    defaultName: () => ELECTRON_PROCESS_NAME,
    admit() {},
  });
  return { isMain: true, send: session.receive, listen: (listener) => (receive = listener) };
}
