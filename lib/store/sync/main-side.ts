/**
 * Main's side of synced slices. The windows get each action as an event, so that their middleware sees
 * it and its change shows at once. A patch follows, so that all copies end up equal even if a reducer
 * reads the clock.
 */
import { createIndexPool } from '../../query/index-pool.js';
import type { ReduxPersistGuard } from '../../libraries/redux-persist.js';
import { perLink } from '../../link/per-link-singleton.js';
import { inMicrotask } from '../../link/timers.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import {
  createAuthority,
  type Authority,
  type IncomingWrite,
} from '../../replica/main/authority.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { isDevelopment } from '../../values/development.js';
import { read } from '../../values/maps.js';
import { nextSerial } from '../../values/next-serial.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { SyncTag } from '../dispatching/dispatch-once.js';
import { encodeAction } from '../dispatching/encode-action.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { findChanged } from './slice-values.js';
import { SYNC, type Permissions } from '../../link/permissions.js';
import type { ReducedAction, SyncDecision, SyncSide } from './types.js';
import { decode } from '../../codec/decode.js';
import type { WireAction } from '../../link/protocol.js';
import type { Writer } from '../../replica/main/writers.js';
import type { AppReducer } from '../dispatching/app-reducer.js';
import { hasSchemaFor, permitAction, screenAction } from '../dispatching/permit-action.js';
import { IF_IT_CHANGES, isReservedType, SET_SYNC_FILTER } from '../slice/action-types.js';
import { isAction } from '../slice/actions.js';
import { createDeduplicator, createRecentIds } from './deduplicate-actions.js';
import { createDroppedChangeWarning } from './dropped-change-warning.js';
import type { LocalPaths } from './local-paths.js';
import { selectForWindow } from './select-for-window.js';
import { createUnequalPathsWarning } from './unequal-paths-warning.js';

/** Leaves in a restricted window's write only what `applyWrite` may use. */
function screenWrite(write: PlainObject, permissions: Permissions): void {
  const { type, payload } = (write.change ?? {}) as Partial<WireAction>;
  if (type === SET_SYNC_FILTER) {
    write.change = { type, payload: typeof payload === 'string' ? payload : '' };
  } else if (type === IF_IT_CHANGES) {
    try {
      screenAction(permissions, payload);
      write.change = { type, payload };
    } catch {
      // As in `permitIfItChanges`, this is no error.
      delete write.change;
    }
  } else {
    screenAction(permissions, write.change);
  }
}

export function createMainSync(
  context: StoreContext,
  isSubscribedTo: (type: string) => boolean,
  appReducer: AppReducer,
  persistGuard: ReduxPersistGuard,
  local: LocalPaths,
): SyncSide {
  const { link, dispatcher } = context;
  const { slices } = context.options.sync!;
  /** Present while the saga runs. */
  let authority: Authority | undefined;
  /** The id of the window's write that is being dispatched. */
  let currentWriteId: number | undefined;
  /** The reducer's last result. While the reducer runs, this is newer than the store's state. */
  let state: unknown;
  const indexes = createIndexPool(() => local.strip(state));
  /** The window whose write is being dispatched. */
  let currentWriter: Writer | undefined;
  const warnOfDroppedChange = isDevelopment() ? createDroppedChangeWarning(slices) : undefined;
  const warnOfUnequalPaths = isDevelopment() ? createUnequalPathsWarning(slices, local) : undefined;
  let isPublishScheduled = false;
  const deduplicator = createDeduplicator({
    // It also has the writes that a store which this one has replaced has dispatched.
    dispatched: perLink(link, 'dispatched-writes', createRecentIds),
    isSubscribedTo,
    getMode: () => 'authority',
  });

  const haveSlicesChanged = (before: unknown, after: unknown): boolean =>
    before !== after &&
    slices.some((name) => local.differ(name, read(before, name), read(after, name)));

  function schedulePublish(): void {
    if (isPublishScheduled) return;
    isPublishScheduled = true;
    inMicrotask(() => {
      isPublishScheduled = false;
      authority?.publish();
    });
  }

  /** Sends a change that has no action. It goes at once, because the next action may build on it. */
  function publishChange(): undefined {
    authority?.recordChange();
    authority?.publish();
  }

  function afterReducer({ action, after, rule, text: encodedAhead }: ReducedAction): SyncDecision {
    // Not the reducer's own input, which after a jump in DevTools is not what the windows have.
    const before = state;
    state = after;
    if (!authority) return { state };
    const { recordWrite, recordChange } = authority;
    const delivery = deliveryOf(action);
    const isFromWindow = delivery?.via === 'sync';
    const hasChanged = (): boolean => findChanged(before, after, slices, local) !== undefined;
    // An action that cannot be sent is no error if it has changed only local paths.
    const isSent =
      rule === 'always'
        ? !!encodedAhead || !local.haveChanged(before, after) || hasChanged()
        : rule === 'ifItChanges' && hasChanged();
    const text = isSent ? (encodedAhead ?? encodeAction(link, action)) : encodedAhead;

    function sendAction(): SyncTag {
      // Scheduled before the event is posted, so that the patch leaves in the same frame.
      schedulePublish();
      const id = (isFromWindow ? currentWriteId : undefined) ?? nextSerial();
      // If middleware dispatches the write again, that is another action.
      if (isFromWindow) currentWriteId = undefined;
      (isFromWindow ? recordWrite : recordChange)({
        source: delivery?.source ?? ELECTRON_PROCESS_NAME,
        id,
        encode: () => text ?? encodeAction(link, action),
      });
      return { id, isTentative: false };
    }

    if (isFromWindow || (isSent && text)) return { state: after, send: sendAction };
    return { state: after, send: haveSlicesChanged(before, after) ? publishChange : undefined };
  }

  /** Runs the reducer on a copy of an action, and leaves the store as it is. */
  function wouldChangeSlices(action: WireAction): boolean {
    const before = context.getState();
    try {
      const copy = decode(link.encode('action', action), link.limits.depth) as WireAction;
      const after = appReducer.reduce(persistGuard.disableWrappers(before), copy);
      return findChanged(before, after, slices, local) !== undefined;
    } catch {
      // The real dispatch will report the error.
      return true;
    } finally {
      appReducer.showFinalState(before);
    }
  }

  const permit = (action: unknown, permissions: Permissions | undefined): WireAction =>
    permissions ? permitAction(link, permissions, action) : (action as WireAction);

  /**
   * The action changed nothing in its window, and is probably private to that window. So a lack of
   * permission is no error, unless the window is meant to send this type and its payload is wrong.
   */
  function permitIfItChanges(
    action: unknown,
    permissions: Permissions | undefined,
  ): WireAction | undefined {
    if (!isAction(action) || isReservedType(action.type)) return undefined;
    try {
      const permitted = permit(action, permissions);
      return wouldChangeSlices(permitted) ? permitted : undefined;
    } catch (thrown) {
      if (permissions && hasSchemaFor(permissions, action.type)) throw thrown;
      return undefined;
    }
  }

  function applyWrite(served: Authority, writer: Writer, write: IncomingWrite): void {
    if (!('change' in write)) return;
    const { type, payload } = (write.change ?? {}) as Partial<WireAction>;
    if (type === SET_SYNC_FILTER) return served.changeFilter(writer, String(payload));
    const permissions = link.permissionsOf(writer.sender);
    const action =
      type === IF_IT_CHANGES
        ? permitIfItChanges(payload, permissions)
        : permit(write.change, permissions);
    if (type === IF_IT_CHANGES && !action) return;
    currentWriter = writer;
    currentWriteId = writer.token + write.seq;
    const stamp = deduplicator.admitFromSync(action, writer.sender.name, currentWriteId);
    if (stamp) dispatcher.receive(action, stamp);
  }

  return {
    afterReducer,
    indexes,
    beforeLimiting(action, before, after) {
      if (!currentWriter?.outline) return;
      const states = { before: persistGuard.disableWrappers(before), after };
      warnOfDroppedChange?.(action, states, currentWriter.outline.rootKeys);
    },
    willRelay(action) {
      const delivery = deliveryOf(action);
      return delivery?.via === 'sync' && !!authority?.hasAudienceFor(delivery.source);
    },
    afterTimeTravel(next) {
      const hasChanged = haveSlicesChanged(state, next);
      state = next;
      if (hasChanged) publishChange();
    },
    admitFromSubscription: deduplicator.admitFromSubscription,
    open() {
      // The check waits, because the app may inject a reducer right after it creates the store.
      inMicrotask(() => {
        const name = slices.find((each) => read(context.getState(), each) === ABSENT);
        if (name === undefined) return;
        const message = `sync.slices: main's root state has no "${name}"`;
        link.report({ code: 'INVALID_OPTION', message, path: 'sync.slices' });
      });
    },
    serve() {
      state = context.getState();
      const served = createAuthority(link, {
        name: SYNC,
        select: (request, permissions, previous) =>
          selectForWindow(
            request,
            permissions,
            { slices, indexes, onBuilt: publishChange },
            previous,
          ),
        screenWrite,
        onSnapshotSent: warnOfUnequalPaths,
        run: dispatcher.run,
        onWrite(writer, write) {
          served.settle(writer, write, () => applyWrite(served, writer, write));
          currentWriter = currentWriteId = undefined;
        },
      });
      authority = served;
      served.open();
      return () => {
        served.close();
        authority = undefined;
      };
    },
  };
}
