/** The handlers that stores and other features have plugged into one link. */
import { notify, toPayload, type CommErrorPayload } from '../errors.js';
import { inMicrotask } from './timers.js';
import type { Link, LinkHandlers } from './types.js';

type Hook = keyof LinkHandlers;
type Handler<H extends Hook> = NonNullable<LinkHandlers[H]>;
type EventHook = { [H in Hook]-?: Handler<H> extends (...args: never[]) => void ? H : never }[Hook];

export interface Handlers {
  /** Returns the function that removes the handlers. */
  add(handlers: LinkHandlers): () => void;
  isEmpty(): boolean;
  /** The handlers for one hook, in the order in which they were added. */
  of<H extends Hook>(hook: H): Handler<H>[];
  /** Calls each handler of an event. If one throws, the error is reported and the rest still run. */
  notify<H extends EventHook>(hook: H, ...args: Parameters<Handler<H>>): void;
  /**
   * Passes an error, in a microtask, to each `error` handler and to the link's `onError`. The error
   * is logged to the console if nothing handles it.
   */
  reportToApp(error: CommErrorPayload): void;
}

export function createHandlers(link: Link): Handlers {
  const all = new Set<LinkHandlers>();
  /** An index, so that a message costs nothing for the handlers that it does not concern. */
  const byHook = new Map<string, Set<LinkHandlers>>();

  const withHook = (hook: Hook): LinkHandlers[] => [...(byHook.get(hook) ?? [])];

  return {
    add(handlers) {
      const hooks = Object.keys(handlers).filter((hook) => handlers[hook as Hook]);
      all.add(handlers);
      for (const hook of hooks) byHook.set(hook, (byHook.get(hook) ?? new Set()).add(handlers));
      return () => {
        all.delete(handlers);
        for (const hook of hooks) byHook.get(hook)!.delete(handlers);
      };
    },
    isEmpty: () => all.size === 0,
    of: (hook) => withHook(hook).map((handlers) => handlers[hook]!),
    notify(hook, ...args) {
      for (const handlers of withHook(hook)) {
        try {
          if (all.has(handlers)) (handlers[hook] as (...given: unknown[]) => void)(...args);
        } catch (thrown) {
          link.report(toPayload(thrown, 'DISPATCH_FAILED'));
        }
      }
    },
    reportToApp(error) {
      const pluggedAtError = withHook('error');
      inMicrotask(() => {
        // Use the handlers from both moments. A store must get the error even if it was still being
        // created when the error happened, or has been disconnected since.
        const recipients = [...new Set([...pluggedAtError, ...withHook('error')])];
        const wasHandled = recipients.filter((handlers) => handlers.error!(error)).length > 0;
        if (link.onError || !wasHandled) notify(link.onError, error);
      });
    },
  };
}
