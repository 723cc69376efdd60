import { decode } from '../../codec/decode.js';
import type { WireAction } from '../../link/protocol.js';
import { DEEPEST, diff } from '../../patch/diff.js';
import { createReplica, type Replica } from '../../replica/window/replica.js';
import { isDevelopment } from '../../values/development.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { read, withEntry, type AnyMap } from '../../values/maps.js';
import { nextSerial } from '../../values/next-serial.js';
import type { AppReducer } from '../dispatching/app-reducer.js';
import { encodeAction } from '../dispatching/encode-action.js';
import { deliveryOf, type SourceStamp } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { SYNC_CHANGED } from '../slice/action-types.js';
import type { SliceAction, SubscriptionStatus } from '../slice/slice-reducer.js';
import type { Persisted } from './redux-persist-guard.js';
import { createPredictionCheck } from './reducer-mismatch-warning.js';
import {
  findChanged,
  partOf,
  pick,
  SYNC,
  withSlices,
  type Reduced,
  type Shared,
  type SyncSide,
} from './slice-values.js';
import { unsyncedChange } from './unsynced-change-error.js';

/** A pending action. Its `text` is what main gets, which a reducer cannot have edited since. */
interface Write {
  action: WireAction;
  text?: string;
}

/** A window's side of synced slices. Unconfirmed actions are replayed in the reducer only. */
export function createWindowSync(
  context: StoreContext,
  stampFor: (action: unknown, source: string) => SourceStamp,
  appReducer: AppReducer,
  persisted: Persisted,
): SyncSide {
  const { link, dispatcher, getState } = context;
  const slices = partOf(context.options.sync!.slices);
  let replica: Replica<PlainObject, Write> | undefined;
  let isClosed = false;
  let status: SubscriptionStatus = 'waiting';
  /** What the replica last showed, with the slices that have no reducer here yet. */
  let latest: PlainObject = {};
  /** The slices that main has no reducer for; and those that changed here before main had sent them. */
  const missing = new Set<string>();
  const changedAlone = new Set<string>();
  /** Synced actions that a subscription brought while sync was down, and that it may yet bring. */
  const early = new Set<number>();
  /** A serial from when it was last live. Sync takes over what had arrived by then. */
  let liveUntil = 0;
  /** Only while main's action is dispatched may it change the slices: a patch follows at once. */
  let receiving: { wasReduced: boolean } | undefined;
  let isServing = false;
  const predictions = isDevelopment() ? createPredictionCheck(reduceSlices) : undefined;

  /** Runs the reducer on other values of the synced slices, and leaves the store as it is. */
  function reduceSlices(state: unknown, action: WireAction): PlainObject {
    const next = appReducer.reduce(persisted.mute(withSlices(getState(), state, slices)), action);
    return withSlices(state, next, slices) as PlainObject;
  }

  const asMainGetsIt = ({ action, text }: Write): WireAction =>
    text === undefined ? action : (decode(text, DEEPEST) as WireAction);

  function announce(next: SubscriptionStatus, state?: PlainObject): void {
    if (next === status && (!state || findChanged(getState(), state, slices) === undefined)) return;
    status = next;
    dispatcher.dispatch({
      type: SYNC_CHANGED,
      payload: { status, slices: state },
    } satisfies SliceAction);
  }

  function noteMissing(name: string): void {
    if (!Object.hasOwn(latest, name)) {
      if (missing.has(name)) return;
      missing.add(name);
      const message = `main's store has no reducer for "${name}", which is not synced until it has`;
      return link.report({ code: 'NO_MAIN_STORE', message, path: name });
    }
    if (missing.has(name) && changedAlone.has(name) && diff(read(getState(), name), latest[name])) {
      const message = `changes to "${name}" were undone: main had no reducer for it at the time`;
      link.report({ code: 'WRITE_LOST', message, path: name });
    }
    missing.delete(name);
    changedAlone.delete(name);
  }

  function show(state: PlainObject): void {
    latest = state;
    slices.forEach(noteMissing);
    if (!replica?.pending.length)
      predictions?.conclude(findChanged(getState(), state, slices) !== undefined);
    announce('live', state);
    appReducer.showFinalState(getState());
  }

  function receive(action: unknown, source: string, id: number): boolean {
    if (early.delete(id)) return false;
    const outcome = (receiving = { wasReduced: false });
    try {
      dispatcher.receive(action, stampFor(action, source), true);
    } catch {
      // The dispatcher has reported it, and main's patch brings the change all the same.
    }
    receiving = undefined;
    return outcome.wasReduced;
  }

  function open(): void {
    replica = createReplica<PlainObject, Write>(link, {
      name: SYNC,
      part: slices,
      missing: `sync needs a store in main with sync: { slices: ${JSON.stringify(slices)} }. Make it with configureCommStore, or run ElectronReduxCommSaga in it`,
      first: context.startUpReply,
      run: dispatcher.run,
      isAsleep: () => !isServing,
      isRunInMain: true,
      shown: () => ({ ...latest, ...pick(getState(), slices) }),
      show,
      replay: (state, write) => reduceSlices(state, asMainGetsIt(write)),
      decide: (write, before, after) =>
        findChanged(before, after, slices) === undefined
          ? undefined
          : (write.text = encodeAction(link, write.action)),
      onRemoteChange: predictions?.noteRace,
      event: receive,
      refused(write, error) {
        const action = write?.action;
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

  /** An action that changed nothing here may still change the slices in the order that main has. */
  function changesRebasedState(action: WireAction): boolean {
    const rebased = replica!.rebasedIfReordered();
    try {
      return !!rebased && findChanged(rebased, reduceSlices(rebased, action), slices) !== undefined;
    } catch {
      return false;
    }
  }

  function send({ action, before, after }: Reduced, text: string): number {
    const write = { action, text };
    predictions?.add({
      action,
      copy: () => asMainGetsIt(write),
      before: pick(before, slices),
      after: pick(after, slices),
    });
    return replica!.write(write, text);
  }

  function share(reduced: Reduced): Shared {
    const { action, before, after, rule } = reduced;
    if (!replica || isClosed || action.type === SYNC_CHANGED) return [after];
    const via = deliveryOf(action)?.via;
    if (via === 'sync' && receiving) {
      receiving.wasReduced = true;
      return [after, () => 0];
    }
    const slice = findChanged(before, after, slices);
    if (slice !== undefined && !Object.hasOwn(latest, slice)) changedAlone.add(slice);
    if (
      rule === 'always' ||
      (rule === 'ifItChanges' && (slice !== undefined || changesRebasedState(action)))
    ) {
      const text = reduced.text ?? encodeAction(link, action);
      if (text) return [after, () => send(reduced, text)];
    } else if (rule === 'ifItChanges' && replica.isAwaitingState()) {
      replica.write({ action }, undefined);
    } else if (rule === 'never' && slice !== undefined) {
      // Sync will bring this action, whose subscription was quicker.
      const isEarly = via === 'subscription' && status !== 'live';
      const error = isEarly ? undefined : unsyncedChange(action, slice);
      if (error) link.report(error);
    }
    return [slice === undefined ? after : withSlices(after, before, slices)];
  }

  return {
    adopt(before, after) {
      // Redux DevTools starts afresh at a Reset, and when it replays. Main's slices stay.
      if (before === undefined) return getState() && withSlices(after, getState(), slices);
      const isNew = (name: string): boolean =>
        read(before, name) === ABSENT &&
        read(after, name) !== ABSENT &&
        Object.hasOwn(latest, name);
      return slices
        .filter(isNew)
        .reduce((state, name) => withEntry(state as AnyMap, name, latest[name]), before);
    },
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
      isClosed = true;
    },
    settled: () => replica!.settled(),
  };
}
