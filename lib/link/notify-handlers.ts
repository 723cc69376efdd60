/** Passes events and errors to the handlers that are plugged into a link. */
import { notify, toPayload, type CommErrorPayload } from '../errors.js';
import type { LinkState } from './link-state.js';
import { inMicrotask } from './timers.js';
import type { LinkHandlers } from './types.js';

/** Visits each set of handlers. If one throws, the error is reported and the rest still run. */
export function notifyHandlers(
  { link, pluggedHandlers }: LinkState,
  callHandler: (handlers: LinkHandlers) => void,
): void {
  for (const handlers of [...pluggedHandlers]) {
    try {
      if (pluggedHandlers.has(handlers)) callHandler(handlers);
    } catch (thrown) {
      link.report(toPayload(thrown, 'DISPATCH_FAILED'));
    }
  }
}

/**
 * Passes an error, in a microtask, to each `error` handler and to the link's `onError`. The error
 * is logged to the console if nothing handles it.
 */
export function reportErrorToApp(
  { link, pluggedHandlers }: LinkState,
  error: CommErrorPayload,
): void {
  const pluggedAtError = [...pluggedHandlers];
  inMicrotask(() => {
    // Use the handlers from both moments. A store must get the error even if it was still being
    // created when the error happened, or has been disconnected since.
    const recipients = [...new Set([...pluggedAtError, ...pluggedHandlers])];
    const wasHandled = recipients.filter((handlers) => handlers.error?.(error)).length > 0;
    if (link.onError || !wasHandled) notify(link.onError, error);
  });
}
