/** Sends a store's actions to the stores that subscribe to their types. */
import { embed } from '../../link/message-encoding.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { deliveryOf } from '../dispatching/action-source.js';
import { encodeAction } from '../dispatching/encode-action.js';
import { isReservedType } from '../slice/action-types.js';
import type { Exposure } from './expose-option.js';

export interface ActionSubscriber {
  /** Only types that the subscriber may hear. */
  types: string[];
  isRestricted: boolean;
}

export interface ActionForwarder {
  /** Call this whenever a subscriber or its types have changed. */
  reindex(): void;
  isSubscribedTo(type: string): boolean;
  /**
   * @param text is the encoded action, if it was encoded before the reducer ran.
   * @param syncId is set if sync also sends the action, so that a receiver can dispatch it only once.
   * @param batch is the batch that contains the action. A subscriber that gets the whole batch does
   *   not also get the action by itself.
   */
  forward(
    action: WireAction,
    text: string | undefined,
    syncId: number | undefined,
    batch?: WireAction,
  ): void;
}

/** @param subscribers is by peer id. */
export function createActionForwarder(
  link: Link,
  exposure: Exposure,
  subscribers: ReadonlyMap<number, ActionSubscriber>,
): ActionForwarder {
  let peersByType = new Map<string, number[]>();

  return {
    reindex() {
      peersByType = new Map();
      for (const [id, subscriber] of subscribers) {
        for (const type of new Set(subscriber.types)) {
          if (isReservedType(type) || !exposure.allowsType(type)) continue;
          peersByType.set(type, [...(peersByType.get(type) ?? []), id]);
        }
      }
    },
    isSubscribedTo: (type) => peersByType.size > 0 && peersByType.has(type),
    forward(action, encoded, syncId, batch) {
      let recipients = peersByType.size > 0 ? peersByType.get(action.type) : undefined;
      if (!recipients) return;
      if (batch) recipients = recipients.filter((id) => !peersByType.get(batch.type)?.includes(id));
      const isRelayed = deliveryOf(batch ?? action) && true;
      // Another window's action may carry data that a restricted subscriber may not read.
      if (isRelayed) recipients = recipients.filter((id) => !subscribers.get(id)!.isRestricted);
      if (recipients.length === 0) return;
      const text = encoded ?? encodeAction(link, action);
      if (text === undefined) return;
      const message = { kind: 'action', syncId, inBatch: batch && true, isRelayed };
      link.post(recipients, 'subscription', embed(message, 'action', text), true);
    },
  };
}
