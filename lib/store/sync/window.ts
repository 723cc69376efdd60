import type { CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { createReplica, type Replica } from '../../replica/replica.js';
import type { PlainObject } from '../../values/kinds.js';
import { nextSerial } from '../../values/serial.js';
import { SUBSCRIPTION_CHANGED, SYNC_CHANGED } from '../action-types.js';
import type { StoreContext } from '../context.js';
import type { SliceAction, SubscriptionStatus } from '../reducer.js';
import type { Root } from '../root.js';
import { routeOf, type Stamp } from '../stamp.js';
import type { Persisted } from './persisted.js';
import {
  encodeIfSynced,
  findChanged,
  isFrameworkType,
  pick,
  SYNC,
  withSlices,
  type Shared,
  type SyncSide,
} from './slices.js';

/** A window's side of synced slices. Unconfirmed actions are replayed in the reducer only. */
export function createWindowSync(
  context: StoreContext,
  stampFor: (action: unknown, source: string) => Stamp,
  root: Root,
  persisted: Persisted,
): SyncSide {
  const { link, dispatcher, getState } = context;
  const slices = [...new Set(context.options.sync!.slices)].sort();
  let replica: Replica<PlainObject, WireAction> | undefined;
  let status: SubscriptionStatus = 'waiting';
  /** Synced actions that a subscription brought while sync was down, and that it may yet bring. */
  const early = new Set<number>();
  /** A serial from when it was last live. Sync takes over what had arrived by then. */
  let liveUntil = 0;
  /** Only while main's action is dispatched may it change the slices: a patch follows at once. */
  let receiving: { wasReduced: boolean } | undefined;
  let isServing = false;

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
      isAsleep: () => !isServing,
      isRunInMain: true,
      shown: () => pick(getState(), slices),
      show(state) {
        announce('live', state);
        root.keep(getState());
      },
      replay: (state, action) =>
        pick(root.reduce(persisted.mute(withSlices(getState(), state, slices)), action), slices),
      event(action, source, id) {
        if (early.delete(id)) return false;
        const outcome = (receiving = { wasReduced: false });
        try {
          dispatcher.receive(action, stampFor(action, source), true);
        } catch {
          // The dispatcher has reported it, and main's patch brings the change all the same.
        }
        receiving = undefined;
        return outcome.wasReduced;
      },
      refused(action, error) {
        const message = `${action?.type ?? 'A synced action'} was undone: ${error.message}`;
        link.report({ ...error, message, actions: action && [action], delivered: 'no' });
      },
      interrupted() {
        if (status !== 'live') return;
        early.clear();
        liveUntil = nextSerial();
        announce('stale');
      },
    });
  }

  function share(before: unknown, after: unknown, action: WireAction): Shared {
    if (!replica || action.type === SYNC_CHANGED) return [after];
    const via = routeOf(action)?.via;
    if (via === 'sync' && receiving) {
      receiving.wasReduced = true;
      return [after, 0];
    }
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
    share,
    takesOver(id, { since = Infinity }) {
      const wasLive = status === 'live' || since < liveUntil;
      if (!wasLive && id) early.add(id);
      return wasLive;
    },
    open,
    serve() {
      isServing = true;
      return () => (isServing = false);
    },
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
