/**
 * Synced slices: slices that every store may change with ordinary actions, built on `replica/`.
 *
 * - `send-rules.ts` decides which of a store's own actions are sent.
 * - `window-side.ts` applies an action optimistically and sends it. `main-side.ts` runs it again, and
 *   passes it on to the other windows.
 * - For partial sync, `select-for-window.ts` makes a window's view in main, and `partial-slices.ts`
 *   completes it in the window.
 * - For live queries, `select-queries.ts`, `query-view.ts` and `queried-table.ts` add rows and answers to
 *   that view. `readable-rows.ts` applies permissions to them, and
 *   `query-port.ts` is how `liveQuery` reaches a store.
 * - `local-paths.ts` keeps each store's own values inside the slices out of all this.
 * - `deduplicate-actions.ts` sees that an action which is also subscribed to is dispatched once.
 * - This file limits what an action may change, by how the action arrived.
 */
import { createReduxPersistGuard } from '../../libraries/redux-persist.js';
import type { WireAction } from '../../link/protocol.js';
import { isDevelopment } from '../../values/development.js';
import { toKeys } from '../../values/path-types.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { AppReducer } from '../dispatching/app-reducer.js';
import { scopeOf } from '../dispatching/dispatch-once.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { SYNC_CHANGED } from '../slice/action-types.js';
import type { SliceAction } from '../slice/slice-reducer.js';
import { createLocalPaths, findUnusablePaths } from './local-paths.js';
import { createMainSync } from './main-side.js';
import { warnOfMisspeltPaths } from './misspelt-path-warning.js';
import { limitToSlices, withSlices } from './slice-values.js';
import type { Sync } from './types.js';
import { createWindowSync } from './window-side.js';

export function createSync(
  context: StoreContext,
  isSubscribedTo: (type: string) => boolean,
  appReducer: AppReducer,
): Sync {
  const { slices, local: paths = [] } = context.options.sync!;
  const persistGuard = createReduxPersistGuard(slices);
  const local = createLocalPaths(paths.map(toKeys));
  const createSide = context.link.isMain ? createMainSync : createWindowSync;
  const side = createSide(context, isSubscribedTo, appReducer, persistGuard, local);

  function limitToScope(before: unknown, after: unknown, action: WireAction): unknown {
    const own = action as SliceAction;
    // The result of a rebase replaces the slices, whatever their reducers made of this action.
    if (own.type === SYNC_CHANGED) return withSlices(after, own.payload.slices ?? before, slices);
    switch (scopeOf(action)) {
      case 'whole-state':
        return after;
      case 'synced-slices':
        side.beforeLimiting?.(action, before, after);
        return limitToSlices(before, after, slices);
      case 'other-slices':
        return withSlices(after, before, slices);
    }
  }

  return {
    ...side,
    local,
    open() {
      side.open?.();
      findUnusablePaths(local, context.getState()).forEach(context.link.report);
      if (isDevelopment() && process.env.NODE_ENV !== 'production')
        warnOfMisspeltPaths(local, context.getState());
    },
    prepare: (state, action) =>
      scopeOf(action) === 'synced-slices' ? persistGuard.disableWrappers(state) : state,
    limitChanges(before, after, action) {
      persistGuard.findWrappers(before, after, action);
      local.remember(before);
      const limited = limitToScope(before, after, action);
      // A Global Action is addressed to this store, and so counts as one of its own.
      const isOwn =
        action.type !== SYNC_CHANGED && (deliveryOf(action)?.via ?? 'global') === 'global';
      return isOwn ? limited : local.copy(limited, before);
    },
  };
}
