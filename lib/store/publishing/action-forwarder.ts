/** Sends a store's actions to the stores that subscribe to their types. */
import { embed } from '../../link/message-encoding.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { deliveryOf } from '../dispatching/action-source.js';
import { toSyncId, type SyncTag } from '../dispatching/dispatch-once.js';
import { encodeAction } from '../dispatching/encode-action.js';
import { isReservedType } from '../slice/action-types.js';
import type { Exposure } from './expose-option.js';

export interface ActionSubscriber {
  /** Only types that the subscriber may hear. */
  types: string[];
  /** Those of `types` that it wants only from the store in which they start, as `ALL_WINDOWS` does. */
  localTypes: ReadonlySet<string>;
  isRestricted: boolean;
}

export interface ActionForwarder {
  /** Call this whenever a subscriber or its types have changed. */
  reindex(): void;
  /** @param isRelayed is true for an action that this store got from another. */
  isSubscribedTo(type: string, isRelayed?: boolean): boolean;
  /**
   * @param text is the encoded action, if it was encoded before the reducer ran.
   * @param syncTag is set if sync also sends the action, so that a receiver can dispatch it only once.
   * @param batch is the batch that contains the action. A subscriber that gets the whole batch does
   *   not also get the action by itself.
   */
  forward(
    action: WireAction,
    text: string | undefined,
    syncTag: SyncTag | undefined,
    batch?: WireAction,
  ): void;
}

const NOBODY: number[] = [];

/** @param subscribers is by peer id. */
export function createActionForwarder(
  link: Link,
  exposure: Exposure,
  subscribers: ReadonlyMap<number, ActionSubscriber>,
): ActionForwarder {
  /** For each type: who gets an action that starts in this store, and who gets a relayed action. */
  let peersByType = new Map<string, { local: number[]; relayed: number[] }>();

  const recipientsOf = (type: string, isRelayed = false): number[] =>
    peersByType.get(type)?.[isRelayed ? 'relayed' : 'local'] ?? NOBODY;

  return {
    reindex() {
      peersByType = new Map();
      for (const [id, { types, localTypes, isRestricted }] of subscribers) {
        for (const type of new Set(types)) {
          if (isReservedType(type) || !exposure.allowsType(type)) continue;
          if (!peersByType.has(type)) peersByType.set(type, { local: [], relayed: [] });
          const { local, relayed } = peersByType.get(type)!;
          local.push(id);
          // Another window's action may carry data that a restricted subscriber may not read.
          if (!isRestricted && !localTypes.has(type)) relayed.push(id);
        }
      }
    },
    isSubscribedTo: (type, isRelayed) =>
      peersByType.size > 0 && recipientsOf(type, isRelayed).length > 0,
    forward(action, encoded, syncTag, batch) {
      const isRelayed = deliveryOf(batch ?? action) && true;
      let recipients = recipientsOf(action.type, isRelayed);
      if (batch)
        recipients = recipients.filter((id) => !recipientsOf(batch.type, isRelayed).includes(id));
      if (recipients.length === 0) return;
      const text = encoded ?? encodeAction(link, action);
      if (text === undefined) return;
      const syncId = syncTag && toSyncId(syncTag);
      const message = { kind: 'action', syncId, inBatch: batch && true, isRelayed };
      link.post(recipients, 'subscription', embed(message, 'action', text), true);
    },
  };
}
