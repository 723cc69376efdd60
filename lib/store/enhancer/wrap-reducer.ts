/**
 * Wraps the app's reducer, and sends each action and each new state to the windows that need them.
 * The reducer is the only place that sees every action in order, wherever the enhancer stands among
 * the middleware.
 */
import { actionsIn, isBatch } from '../../libraries/redux-batched-actions.js';
import type { WireAction } from '../../link/protocol.js';
import { isDevelopment } from '../../values/development.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { RootReducer } from '../dispatching/app-reducer.js';
import { scopeOf, type SyncTag } from '../dispatching/dispatch-once.js';
import { reservedTypeError } from '../dispatching/dispatcher.js';
import { encodeBeforeReduce, reportUnsent } from '../dispatching/encode-action.js';
import {
  COMM_ERROR,
  GLOBAL_ACTION,
  isLibraryType,
  SET_SYNC_FILTER,
  SUBSCRIPTION_CHANGED,
} from '../slice/action-types.js';
import type { RequestAction } from '../slice/actions.js';
import { finalRule, ruleFor, type SendRule } from '../sync/send-rules.js';
import { createSkippedSlicesWarning } from '../sync/skipped-slices-warning.js';
import { createComputeNextState, type MergeAction, type Transition } from './compute-next-state.js';
import type { StoreServices } from './store-services.js';
import { toPayload } from '../../errors.js';
import { checkSyncFilter } from '../dispatching/enhancer-options.js';

export interface Reducers {
  /** Returns the next state, and sends what other windows should know. */
  live: RootReducer;
  /** Only returns the next state, for an action that Redux DevTools runs again. */
  replay: RootReducer;
}

/** The encoded text of each member of a batch that has subscribers. */
type MemberTexts = Map<WireAction, string | undefined>;

export function wrapReducer(services: StoreServices): Reducers {
  const { link, appReducer, sync, publisher, dispatcher, disposedGuard } = services;
  const computeNextState = createComputeNextState(services);
  const warnOfSkippedSlices =
    isDevelopment() && process.env.NODE_ENV !== 'production'
      ? createSkippedSlicesWarning(services)
      : undefined;

  function sendGlobalAction(request: WireAction): void {
    const { action, target } = (request as RequestAction & { type: typeof GLOBAL_ACTION }).payload;
    if (services.isDisconnected) disposedGuard.reportUnsent(action);
    else services.globalActions.send(action, target);
  }

  function encodeMembers(batch: WireAction, texts: MemberTexts = new Map()): MemberTexts {
    for (const member of actionsIn(batch)) {
      encodeMembers(member, texts);
      if (publisher.isSubscribedTo(member.type))
        texts.set(member, encodeBeforeReduce(link, member));
    }
    return texts;
  }

  /** A Global Action in a batch is sent only by the store in which the batch was first dispatched. */
  function sendMembers(
    batch: WireAction,
    members: readonly WireAction[],
    texts: MemberTexts | undefined,
    syncTag: SyncTag | undefined,
  ): void {
    const via = deliveryOf(batch)?.via;
    for (const member of members) {
      if (!isLibraryType(member.type)) {
        if (via !== 'subscription') publisher.forward(member, texts?.get(member), syncTag, batch);
      } else if (via === 'global') {
        reportUnsent(link, member, reservedTypeError(member.type));
      } else if (!via && member.type === GLOBAL_ACTION) {
        sendGlobalAction(member);
      } else if (!via && member.type === SET_SYNC_FILTER) {
        setSyncFilter(member);
      }
    }
  }

  /** A partial window's run is only a prediction. If it throws, main's run on the whole state counts. */
  function runReducer(
    state: unknown,
    action: WireAction,
    isLibraryAction: boolean,
    rule: SendRule,
  ): Transition {
    try {
      return computeNextState(state, action, isLibraryAction, 'live');
    } catch (thrown) {
      const runsInMain =
        rule === 'always' || rule === 'ifItChanges' || scopeOf(action) === 'other-slices';
      if (!runsInMain || services.isDisconnected || !sync?.isPartial?.()) throw thrown;
      warnOfSkippedSlices?.(state, action, thrown);
      return { before: state, after: state, members: [] };
    }
  }

  function setSyncFilter({ payload }: WireAction): void {
    const { stateFilter } = payload as { stateFilter: unknown };
    try {
      checkSyncFilter(stateFilter, services.options.sync?.slices ?? [], 'setSyncFilter');
      sync?.setFilter?.(stateFilter);
    } catch (thrown) {
      link.report(toPayload(thrown, 'INVALID_FILTER'));
    }
  }

  function commitState(next: unknown, action: WireAction): void {
    if (next === services.state) return;
    services.state = next;
    const isMerge = action.type === SUBSCRIPTION_CHANGED;
    publisher.stateChanged(next, isMerge ? (action as MergeAction).payload.trail : undefined);
  }

  function live(state: unknown, action: WireAction): unknown {
    // The request for a Global Action never reaches the app's reducer.
    if (action.type === GLOBAL_ACTION) {
      sendGlobalAction(action);
      return state;
    }
    if (services.isDisconnected && action.type !== COMM_ERROR) disposedGuard.onUse();
    const isLibraryAction = isLibraryType(action.type);
    dispatcher.beforeReduce(action);

    // 1. Encode what is known to be sent, before a reducer can edit its payload.
    const rule = sync ? ruleFor(services, action, state) : 'never';
    const via = deliveryOf(action)?.via;
    const isForwarded =
      !isLibraryAction && via !== 'subscription' && publisher.isSubscribedTo(action.type, !!via);
    const isSent = rule === 'always' || isForwarded || sync?.willRelay?.(action);
    const text = isSent ? encodeBeforeReduce(link, action) : undefined;
    const memberTexts = isBatch(action) ? encodeMembers(action) : undefined;

    // 2. Run the reducer. If it throws, nothing has been sent.
    const { before, after, members } = runReducer(state, action, isLibraryAction, rule);
    dispatcher.afterReduce(action);

    // 3. Sync decides whether to send the action. It undoes a change that it will not send.
    const decision = sync?.afterReducer({
      action,
      before,
      after,
      text,
      rule: finalRule(rule, action, after, members),
    });
    const next = decision ? decision.state : after;

    // 4. The publisher gets the state before any action is sent, so that no action overtakes its patch.
    commitState(next, action);

    // 5. Send the action: first by sync, and then to its subscribers.
    const syncTag = decision?.send?.();
    if (action.type === SET_SYNC_FILTER) setSyncFilter(action);
    if (isForwarded) publisher.forward(action, text, syncTag);
    if (members.length > 0) sendMembers(action, members, memberTexts, syncTag);

    services.checkMutations?.(isLibraryAction || state === undefined ? undefined : action.type);
    appReducer.showFinalState(next);
    return next;
  }

  return {
    live,
    replay: (state, action) =>
      computeNextState(state, action, isLibraryType(action.type), 'replay').after,
  };
}
