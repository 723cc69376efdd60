import type { CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { createReplica, type Replica } from '../../replica/replica.js';
import type { PlainObject } from '../../values/kinds.js';
import { SUBSCRIPTION_CHANGED, SYNC_CHANGED } from '../action-types.js';
import type { StoreContext } from '../context.js';
import type { SliceAction, SubscriptionStatus } from '../reducer.js';
import type { RootReducer } from '../root.js';
import { stampOf, type Stamp } from '../stamp.js';
import {
  encodeIfSynced,
  findChanged,
  isFrameworkType,
  keepToSlices,
  pick,
  SYNC,
  withSlices,
  type Shared,
  type Sync,
} from './slices.js';

/** A window's side of synced slices. Unconfirmed actions are replayed in the reducer only. */
export function createWindowSync(
  context: StoreContext,
  stampFor: (action: unknown, source: string) => Stamp,
  reduce: RootReducer,
): Sync {
  const { link, dispatcher, getState } = context;
  const slices = [...new Set(context.options.sync!.slices)].sort();
  let replica: Replica<PlainObject, WireAction> | undefined;
  let status: SubscriptionStatus = 'waiting';
  /** Synced actions that a subscription brought while sync was down, and that it may yet bring. */
  const early = new Set<number>();
  /** Only while main's action is dispatched may it change the slices: a patch follows at once. */
  let isReceiving = false;

  function announce(next: SubscriptionStatus, state?: PlainObject): void {
    if (next === status && (!state || findChanged(getState(), state, slices) === undefined)) return;
    status = next;
    dispatcher.dispatch({
      type: SYNC_CHANGED,
      payload: { status, slices: state },
    } satisfies SliceAction);
  }

  function open(): void {
    replica = createReplica<PlainObject, WireAction>(link, {
      name: SYNC,
      part: slices,
      missing: `sync needs a store in main, with a running ElectronReduxCommSaga and sync: { slices: ${JSON.stringify(slices)} }`,
      run: dispatcher.run,
      shown: () => pick(getState(), slices),
      show: (state) => announce('live', state),
      replay: (state, action) =>
        pick(reduce(withSlices(getState(), state, slices), action), slices),
      event(action, source, id) {
        if (early.delete(id)) return;
        isReceiving = true;
        try {
          dispatcher.receive(action, stampFor(action, source), true);
        } catch {
          // The dispatcher has reported it, and main's patch brings the change all the same.
        }
        isReceiving = false;
      },
      refused(action, error) {
        const message = `${action?.type ?? 'A synced action'} was undone: ${error.message}`;
        link.report({ ...error, message, actions: action && [action], delivered: 'no' });
      },
      interrupted() {
        if (status !== 'live') return;
        early.clear();
        announce('stale');
      },
    });
  }

  function share(before: unknown, after: unknown, action: WireAction): Shared {
    if (!replica || action.type === SYNC_CHANGED) return [after];
    const via = stampOf(action)?.via;
    if (via === 'sync' && isReceiving) return [after, 0];
    const text = encodeIfSynced(context, action, after);
    if (text) return [after, replica.write(action, text)];

    const slice = findChanged(before, after, slices);
    if (slice === undefined) return [after];
    const { type } = action;
    // Main's reducers get the same rehydration, WINDOW_JOINED or early action, and their word counts.
    const isMainsToMake =
      (isFrameworkType(type) && type !== SUBSCRIPTION_CHANGED) ||
      (via === 'subscription' && status !== 'live');
    if (text === undefined && !isMainsToMake) link.report(unsyncedChange(action, slice));
    return [withSlices(after, before, slices)];
  }

  return {
    restrict(before, after, action) {
      const own = action as SliceAction;
      if (own.type !== SYNC_CHANGED) return keepToSlices(before, after, action, slices);
      return withSlices(after, own.payload.slices ?? before, slices);
    },
    share,
    takesOver(id) {
      if (status !== 'live' && id) early.add(id);
      return status === 'live';
    },
    open,
    close() {
      replica?.close();
      replica = undefined;
    },
  };
}

function unsyncedChange(action: WireAction, slice: string): CommErrorPayload {
  const error = { code: 'UNSYNCED_CHANGE', path: slice } as const;
  const own = action as SliceAction;
  if (own.type === SUBSCRIPTION_CHANGED) {
    const target = own.payload.windowName;
    const message = `the state of "${target}" cannot be merged into the synced slice "${slice}"; use editPath, or merge: false`;
    return { ...error, message, target };
  }
  const { type } = action;
  const message = `${type} is not synced, so its change to the synced slice "${slice}" was undone`;
  return { ...error, message, actions: [{ type }] };
}
