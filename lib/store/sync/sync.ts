import type { StoreContext } from '../context.js';
import type { RootReducer } from '../root.js';
import type { Stamp } from '../stamp.js';
import type { Subscriber } from '../subscriber.js';
import { createMainSync } from './main.js';
import type { Sync } from './slices.js';
import { createWindowSync } from './window.js';

export function createSync(
  context: StoreContext,
  subscriber: Subscriber,
  reduce: RootReducer,
): Sync {
  const stampFor = (action: unknown, source: string): Stamp =>
    subscriber.wantsSynced((action as { type: string } | null)?.type ?? '')
      ? { source, via: 'sync', isSubscribed: true }
      : { source, via: 'sync' };
  return context.link.isMain
    ? createMainSync(context, stampFor)
    : createWindowSync(context, stampFor, reduce);
}
