/**
 * A window's side of synced slices: a replica whose writes are actions. A rebase runs the pending
 * actions through the reducer alone, so middleware sees each action once.
 */
import { QUERIES, type QueriedReplica, type QueryList } from './query-port.js';
import type { ReduxPersistGuard } from '../../libraries/redux-persist.js';
import { decode } from '../../codec/decode.js';
import type { WireAction } from '../../link/protocol.js';
import { MAX_VALUE_DEPTH } from '../../patch/diff.js';
import { createReplica } from '../../replica/window/replica.js';
import type { Replica } from '../../replica/window/types.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { isDevelopment } from '../../values/development.js';
import { keysOf, read, withEntry, type AnyMap } from '../../values/maps.js';
import { nextSerial } from '../../values/next-serial.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { AppReducer } from '../dispatching/app-reducer.js';
import type { SyncMode, SyncTag } from '../dispatching/dispatch-once.js';
import { encodeAction, encodeBeforeReduce } from '../dispatching/encode-action.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { IF_IT_CHANGES, SET_SYNC_FILTER, STATE_KEPT, SYNC_CHANGED } from '../slice/action-types.js';
import type { SliceAction, SubscriptionStatus } from '../slice/slice-reducer.js';
import { createDeduplicator, createRecentIds } from './deduplicate-actions.js';
import type { LocalPaths } from './local-paths.js';
import { watchMissingReducers } from './missing-reducers.js';
import { createPredictionCheck } from './reducer-mismatch-warning.js';
import { findChanged, findDifferent, partOf, pick, withSlices } from './slice-values.js';
import { SYNC } from '../../link/permissions.js';
import type { ReducedAction, SyncDecision, SyncSide } from './types.js';
import { unsyncedChangeError } from './unsynced-change-error.js';
import { MiB } from '../../link/limits.js';
import { embed, maxSentBytes } from '../../link/message-encoding.js';
import { createPartialSlices } from './partial-slices.js';

interface Write {
  /** Left out for a change of the filter. */
  action?: WireAction;
  /** The action as main gets it, which a reducer cannot have edited since. */
  text?: string;
  /** Set if the action changed nothing in this window, apart from local paths. */
  changedNothing?: boolean;
  /** Set if the action changed local paths, and nothing else in the slices. Nothing is lost if main refuses it. */
  isLocalOnly?: boolean;
}

/** `paused`: the saga is not running. Writes are still sent, and main's messages wait in a queue. */
type Phase = 'creating' | 'paused' | 'running' | 'closed';

const asMainGetsIt = ({ action, text }: Write): WireAction =>
  text === undefined ? action! : (decode(text, MAX_VALUE_DEPTH) as WireAction);

export function createWindowSync(
  context: StoreContext,
  isSubscribedTo: (type: string) => boolean,
  appReducer: AppReducer,
  persistGuard: ReduxPersistGuard,
  local: LocalPaths,
): SyncSide {
  const { link, dispatcher, getState } = context;
  const slices = partOf(context.options.sync!.slices);
  let phase: Phase = 'creating';
  /** Set when the phase `creating` ends. */
  let replica: Replica<PlainObject, Write>;
  /** The result of the last rebase. It includes slices that have no reducer in this window yet. */
  let lastShown: PlainObject = {};
  /** Set while an action from main is being dispatched. At other times it may not change the slices. */
  let remoteDispatch: { id: number; reachedReducer: boolean } | undefined;
  /** When sync last went down, as a serial. It had delivered each action that arrived before then. */
  let interruptedAt = 0;
  let queries: QueryList | undefined;

  const missingReducers = watchMissingReducers(link, () => local.strip(getState()));
  const partial = createPartialSlices(context, slices);
  /** How this window stands with main. Live queries read it too. */
  const followed: QueriedReplica = {
    slices,
    view: {},
    filters: [partial.filterText],
    status: 'waiting',
    failure: undefined,
    unsendable: [],
    setQueries(list) {
      queries = Object.keys(list).length > 0 ? list : undefined;
      sendRequest();
    },
  };
  const deduplicator = createDeduplicator({
    dispatched: createRecentIds(),
    isSubscribedTo,
    getMode,
    isOwnWrite: (id) => replica.isOwnWrite(id),
  });
  const predictions =
    isDevelopment() && process.env.NODE_ENV !== 'production'
      ? createPredictionCheck(reduceSlices)
      : undefined;

  const differ = (a: unknown, b: unknown): boolean =>
    findChanged(a, b, slices, local) !== undefined;

  /** The synced slices of a root state, as main has them. */
  const sharedPartOf = (state: unknown): PlainObject => pick(local.strip(state), slices);

  /** Whether main has values that this window lacks, on which an action may have another effect. */
  const isIncomplete = (): boolean => partial.isPartial() || followed.unsendable.length > 0;

  function getMode(arrivedAt = Infinity): SyncMode {
    if (!partial.hasView() && (followed.status === 'live' || arrivedAt < interruptedAt))
      return 'actions';
    return partial.isPartial() ? 'patches' : 'down';
  }

  /** Runs the reducer on other values of the synced slices, and leaves the store as it is. */
  function reduceSlices(state: unknown, action: WireAction): PlainObject {
    const root = local.copy(withSlices(getState(), state, slices), getState());
    const result = appReducer.reduce(persistGuard.disableWrappers(root), action);
    return withSlices(state, local.strip(result), slices) as PlainObject;
  }

  function updateStore(nextStatus: SubscriptionStatus, state?: PlainObject): void {
    if (nextStatus === followed.status && !(state && differ(getState(), state))) return;
    followed.status = nextStatus;
    const payload = { status: nextStatus, slices: state };
    dispatcher.dispatch({ type: SYNC_CHANGED, payload } satisfies SliceAction);
  }

  /** What this window asks of main: its filter, with its queries. */
  function getRequest(): string | undefined {
    if (!queries) return partial.filterText;
    return JSON.stringify({
      ...(JSON.parse(partial.filterText ?? '{}') as object),
      [QUERIES]: queries,
    });
  }

  /** As a write, the request keeps its place among the actions, and `settled()` waits for it. */
  function sendRequest(): void {
    if (phase !== 'closed')
      replica.write({}, JSON.stringify({ type: SET_SYNC_FILTER, payload: getRequest() }));
  }

  function show(shown: PlainObject, _: string[], view: PlainObject): void {
    const { [QUERIES]: _answers, ...state } = shown;
    lastShown = shown;
    followed.view = view;
    followed.failure = undefined;
    if (followed.filters.length > 1 && replica.pending.every(({ write }) => write.action))
      followed.filters = [partial.filterText];
    const expected = slices.filter(
      (name) => partial.covers(name) && !followed.unsendable.includes(name),
    );
    missingReducers.check(state, expected);
    const isSettled = phase === 'creating' || replica.pending.length === 0;
    if (isSettled)
      predictions?.conclude(differ(getState(), state) ? state : undefined, isIncomplete());
    updateStore(phase === 'creating' || replica.revision() !== undefined ? 'live' : 'stale', state);
    appReducer.showFinalState(getState());
    followed.onChange?.();
  }

  function dispatchRemoteAction(action: unknown, source: string, id: number): boolean {
    const stamp = deduplicator.admitFromSync(action, source, id);
    if (!stamp) return false;
    const outcome = (remoteDispatch = { id, reachedReducer: false });
    try {
      dispatcher.receive(action, stamp, true);
    } catch {
      // The dispatcher has reported the error. Main's next update brings the change all the same.
    }
    remoteDispatch = undefined;
    return outcome.reachedReducer;
  }

  /**
   * An action that changed nothing in a partial window may be meant for a part that the window does not
   * hold. Main dispatches it if it changes the whole slices.
   */
  function encodeForMainToJudge(write: Write): string | undefined {
    write.text = isIncomplete() ? encodeBeforeReduce(link, write.action!) : undefined;
    return write.text && embed({ type: IF_IT_CHANGES }, 'payload', write.text);
  }

  function open(): void {
    partial.addInitialValues(local.strip(getState()));
    replica = createReplica<PlainObject, Write>(link, {
      name: SYNC,
      part: slices,
      // It must not push the request over a low limit, such as a restricted window may have.
      getOutline: () =>
        predictions && maxSentBytes(link.limits) >= MiB
          ? { rootKeys: keysOf(getState() as AnyMap).map(String), localPaths: local.paths }
          : undefined,
      missingMessage: `sync needs a store in main with sync: { slices: ${JSON.stringify(slices)} }. Make it with configureCommStore, or run ElectronReduxCommSaga in it`,
      startUpReply: context.startUpReply,
      run: dispatcher.run,
      isPaused: () => phase !== 'running',
      mainRunsWrites: true,
      getShown: () => ({ ...lastShown, ...sharedPartOf(getState()) }),
      show,
      reapply: (state, write) => (write.action ? reduceSlices(state, asMainGetsIt(write)) : state),
      decide: (write, before, after) => {
        if (differ(before, after)) return (write.text = encodeAction(link, write.action!));
        return write.changedNothing ? encodeForMainToJudge(write) : undefined;
      },
      getFilter: getRequest,
      isFilterChange: (write) => !write.action,
      actionOf: (write) => write.action!,
      getInitial: partial.getInitial,
      complete: partial.complete,
      onPartialView: partial.setView,
      onUnsendable: (names) => void (followed.unsendable = names),
      onRemoteChange: predictions?.onRemoteChange,
      onEvent: dispatchRemoteAction,
      onRefused(write, error) {
        if (write?.isLocalOnly) return;
        const action = write?.action;
        const message = `${action?.type ?? 'A synced action'} was undone: ${error.message}`;
        link.report({ ...error, message, actions: action && [action], delivered: 'no' });
      },
      onInterrupted(error) {
        followed.failure = error;
        if (followed.status === 'live') {
          interruptedAt = nextSerial();
          updateStore('stale');
        }
        followed.onChange?.();
      },
    });
    phase = 'paused';
  }

  /** An action that changed nothing here may still change the slices once they are in main's order. */
  function changesRebasedState(action: WireAction): boolean {
    const rebased = replica.previewRebase();
    try {
      return !!rebased && differ(rebased, reduceSlices(rebased, action));
    } catch {
      return false;
    }
  }

  function send(
    { action, before, after }: ReducedAction,
    text: string,
    isLocalOnly: boolean,
  ): SyncTag {
    const write = { action, text, isLocalOnly };
    predictions?.add({
      action,
      copy: () => asMainGetsIt(write),
      before: sharedPartOf(before),
      after: sharedPartOf(after),
    });
    return { id: replica.write(write, text), isTentative: false };
  }

  function reportUnsyncedChange({ action, before, after }: ReducedAction): void {
    // The subscription was quicker than sync, which will still bring the change.
    if (deliveryOf(action)?.via === 'subscription' && followed.status !== 'live') return;
    const slice = findDifferent(local.strip(before), local.strip(after), slices);
    const error = slice !== undefined && unsyncedChangeError(action, slice);
    if (error) link.report(error);
  }

  /** A change to a synced slice stays only if main has the action, or is about to be sent it. */
  function afterReducer(reduced: ReducedAction): SyncDecision {
    const { action, before, after, rule } = reduced;
    if (phase === 'creating' || phase === 'closed' || action.type === SYNC_CHANGED) {
      return { state: after };
    }
    if (remoteDispatch && deliveryOf(action)?.via === 'sync') {
      remoteDispatch.reachedReducer = true;
      const { id } = remoteDispatch;
      const state = local.copy(withSlices(after, before, followed.unsendable), after);
      return { state, send: () => ({ id, isTentative: false }) };
    }

    const changed = findChanged(before, after, slices, local);
    const hasChanged = changed !== undefined;
    if (hasChanged && !Object.hasOwn(lastShown, changed)) missingReducers.onLocalChange(changed);
    const isLocalOnly = !hasChanged && local.haveChanged(before, after);
    const isSent =
      rule === 'always' || (rule === 'ifItChanges' && (hasChanged || changesRebasedState(action)));
    if (isSent) {
      const text = reduced.text ?? (isLocalOnly ? encodeBeforeReduce : encodeAction)(link, action);
      if (text) return { state: after, send: () => send(reduced, text, isLocalOnly) };
    } else if (rule === 'ifItChanges') {
      const write = { action, isLocalOnly, changedNothing: local.copy(after, before) === before };
      // Until main's first state is here, the window cannot tell whether it is partial.
      const isViewKnown = followed.status === 'live' || !replica.isAwaitingState();
      const change = write.changedNothing && isViewKnown ? encodeForMainToJudge(write) : undefined;
      // Without a `change`, `decide` judges the action once main's state has arrived.
      if (change || replica.isAwaitingState()) {
        return {
          state: after,
          send: () => ({ id: replica.write(write, change), isTentative: true }),
        };
      }
    } else if (rule === 'never' && hasChanged) {
      reportUnsyncedChange(reduced);
    }
    return { state: hasChanged ? local.copy(withSlices(after, before, slices), after) : after };
  }

  return {
    seedNewSlices(before, after) {
      // Redux DevTools starts from no state at a Reset, and when it replays. Main's slices stay.
      if (before === undefined) return getState() && withSlices(after, getState(), slices);
      const isNew = (name: string): boolean =>
        read(before, name) === ABSENT && read(after, name) !== ABSENT;
      const added = slices.filter(isNew);
      if (added.length === 0) return before;
      // The action may already have changed the new slices in `after`. So their initial values are taken
      // from another run of the reducer, with an action that changes nothing.
      const initial = appReducer.reduce(persistGuard.disableWrappers(before), { type: STATE_KEPT });
      partial.addInitialValues(local.strip(initial));
      const fromMain = local.copy(
        partial.complete(lastShown),
        pick(initial, slices),
      ) as PlainObject;
      return added
        .filter((name) => Object.hasOwn(fromMain, name))
        .reduce((state, name) => withEntry(state as AnyMap, name, fromMain[name]), before);
    },
    isPartial: partial.isPartial,
    replica: followed,
    setFilter(stateFilter) {
      if (phase === 'closed') return;
      partial.filterText = JSON.stringify(stateFilter);
      followed.filters = [...followed.filters, partial.filterText];
      sendRequest();
    },
    afterReducer,
    admitFromSubscription: deduplicator.admitFromSubscription,
    open,
    serve() {
      phase = 'running';
      return () => {
        if (phase === 'running') phase = 'paused';
      };
    },
    close() {
      if (phase !== 'creating') replica.close();
      phase = 'closed';
      followed.failure = { code: 'ABORTED', message: 'the store was disconnected' };
    },
    settled: () => replica.settled(),
  };
}
