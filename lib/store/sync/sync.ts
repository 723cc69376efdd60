import type { AppReducer } from '../dispatching/app-reducer.js';
import { deliveryOf, type SourceStamp } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { SYNC_CHANGED } from '../slice/action-types.js';
import type { SliceAction } from '../slice/slice-reducer.js';
import { createMainSync } from './main-side.js';
import { findPersisted } from './redux-persist-guard.js';
import { isForSlicesOnly, keepToSlices, withSlices, type Sync } from './slice-values.js';
import { createWindowSync } from './window-side.js';

export function createSync(
  context: StoreContext,
  isSubscribedTo: (type: string) => boolean,
  appReducer: AppReducer,
): Sync {
  const { slices } = context.options.sync!;
  const persisted = findPersisted(slices);
  const stampFor = (action: unknown, source: string): SourceStamp =>
    isSubscribedTo((action as { type: string } | null)?.type ?? '')
      ? { source, via: 'sync', isSubscribed: true }
      : { source, via: 'sync' };

  return {
    ...(context.link.isMain
      ? createMainSync(context, stampFor)
      : createWindowSync(context, stampFor, appReducer, persisted)),
    prepare: (state, action) => (isForSlicesOnly(action) ? persisted.mute(state) : state),
    restrict(before, after, action) {
      persisted.note(before, after, action);
      const own = action as SliceAction;
      if (own.type === SYNC_CHANGED) return withSlices(after, own.payload.slices ?? before, slices);
      if (deliveryOf(action)?.isSynced) return withSlices(after, before, slices);
      return isForSlicesOnly(action) ? keepToSlices(before, after, slices) : after;
    },
  };
}
