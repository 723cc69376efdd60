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
  type Sync,
} from './slices.js';

/** A window's side of synced slices. Unconfirmed actions are replayed in the reducer only. */
export function createWindowSync(
  context: StoreContext,
  stampFor: (action: unknown, source: string) => Stamp,
  reduce: RootReducer,
): Sync {
  const { link, dispatcher, getState } = context;
  const slices = [...context.options.sync!.slices].sort();
  let replica: Replica<PlainObject, WireAction> | undefined;
  let status: SubscriptionStatus = 'waiting';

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
      event(action, source) {
        try {
          dispatcher.receive(action, stampFor(action, source), true);
        } catch {
          // The dispatcher has reported it, and main's patch brings the change all the same.
        }
      },
      refused(action, error) {
        const message = `${action?.type ?? 'A synced action'} was undone: ${error.message}`;
        link.report({ ...error, message, actions: action && [action], delivered: 'no' });
      },
      interrupted(error) {
        if (status === 'live') announce('stale');
        if (error && error !== link.refusal) link.report(error);
      },
    });
  }

  function share(before: unknown, after: unknown, action: WireAction): [unknown, boolean] {
    if (!replica || action.type === SYNC_CHANGED) return [after, false];
    if (stampOf(action)?.via === 'sync') return [after, true];
    const text = encodeIfSynced(context, action, after);
    if (text) {
      replica.write(action, text);
      return [after, true];
    }

    const slice = findChanged(before, after, slices);
    if (slice === undefined) return [after, false];
    const { type } = action;
    // Main's reducers get the same rehydration, or the same WINDOW_JOINED, and their word counts.
    if (text === undefined && (!isFrameworkType(type) || type === SUBSCRIPTION_CHANGED)) {
      const message = `${type} is not synced, so its change to the synced slice "${slice}" was undone`;
      link.report({ code: 'UNSYNCED_CHANGE', message, path: slice, actions: [{ type }] });
    }
    return [withSlices(after, before, slices), false];
  }

  return {
    restrict(before, after, action) {
      const own = action as SliceAction;
      if (own.type !== SYNC_CHANGED) return keepToSlices(before, after, action, slices);
      return withSlices(after, own.payload.slices ?? before, slices);
    },
    share,
    isLive: () => status === 'live',
    open,
    close() {
      replica?.close();
      replica = undefined;
    },
  };
}
