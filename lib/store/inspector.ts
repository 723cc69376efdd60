import { toPayload } from '../errors.js';
import { writeStateMessage } from '../link/bodies.js';
import { MAIN } from '../link/names.js';
import type { InspectMessage, Inspection } from '../link/protocol.js';
import type { Plug } from '../link/types.js';
import type { StoreContext } from './context.js';
import type { Exposure } from './exposure.js';
import type { Subscriptions } from './subscriptions.js';

/** Answers the debugger, which asks through main. Until it asks, this does nothing. */
export function createInspector(
  { link, getState }: StoreContext,
  { all }: Subscriptions,
  exposure: Exposure,
  history: Inspection['history'],
): Plug {
  const versions = new WeakMap<object, number>();

  function answer(message: InspectMessage): void {
    if (message.kind === 'inspect') {
      const subscriptions = [...all].map(({ windowName, id, status, types, filter }) =>
        types
          ? { windowName, status, actionTypes: [...types] }
          : { windowName, status, id: id!, filter },
      );
      link.send([MAIN], 'inspect', { kind: 'inspection', subscriptions, history });
    } else if (message.kind === 'read') {
      const root = getState() as object;
      if (!versions.has(root)) versions.set(root, Math.random());
      const reply = { kind: 'state', version: versions.get(root)! } as const;
      if (message.have === reply.version) return link.send([MAIN], 'inspect', reply);
      try {
        const state = exposure.all(root);
        link.post(
          [MAIN],
          'inspect',
          writeStateMessage('inspect', { ...reply, state }, state, link.limits),
        );
      } catch (thrown) {
        link.send([MAIN], 'inspect', { ...reply, error: toPayload(thrown, 'INVALID_MESSAGE') });
      }
    }
  }

  return {
    inspect: {
      receive: (messages, from) => (from.id === MAIN ? messages.forEach(answer) : undefined),
    },
  };
}
