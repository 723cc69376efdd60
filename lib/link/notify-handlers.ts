/** Tells what is plugged into a link of events and errors. */
import { notify, toPayload, type CommErrorPayload } from '../errors.js';
import type { LinkState } from './link-state.js';
import { inMicrotask } from './timers.js';
import type { LinkHandlers } from './types.js';

export function notifyHandlers(
  { link, plugs }: LinkState,
  tell: (plug: LinkHandlers) => void,
): void {
  for (const plug of [...plugs]) {
    try {
      if (plugs.has(plug)) tell(plug);
    } catch (thrown) {
      link.report(toPayload(thrown, 'DISPATCH_FAILED'));
    }
  }
}

export function tellOfError({ link, plugs }: LinkState, error: CommErrorPayload): void {
  const earlier = [...plugs];
  inMicrotask(() => {
    // A store hears of it even if it is only being made, or has just been disconnected.
    const listeners = [...new Set([...earlier, ...plugs])];
    const wasHeard = listeners.filter((plug) => plug.error?.(error)).length > 0;
    if (link.onError || !wasHeard) notify(link.onError, error);
  });
}
