/**
 * The one place where a store's actions are observed for tools. The tap passes them on to:
 *
 * - the debugger's recording, through `record-actions.ts`;
 * - the tests that use `launchApp`;
 * - the history of Global Actions that the `debug` option asks for, which `inspector.ts` serves.
 *
 * While no tool is watching, a dispatch pays only for `isActive`.
 */
import { embed } from '../../link/message-encoding.js';
import type { Inspection, WireAction } from '../../link/protocol.js';
import type { LinkHandlers } from '../../link/types.js';
import { encodeOrTypeOnly } from '../dispatching/encode-or-type-only.js';
import type { Dispatch } from '../dispatching/saga.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { OnGlobalAction } from '../global-actions/global-actions.js';
import type { Exposure } from '../publishing/expose-option.js';
import { GLOBAL_ACTION, MIRRORS_CHANGED, SUBSCRIPTION_CHANGED } from '../slice/action-types.js';
import { createActionRecording } from './record-actions.js';

export interface ActionTap {
  /** Plug these in for as long as the store lives. */
  storeHandlers: LinkHandlers;
  /** Plug these in while the saga runs. */
  sagaHandlers: LinkHandlers;
  /** Whether actions have to go through `observe`. */
  isActive(): boolean;
  /** Runs the reducer, and passes the action on. */
  observe(action: WireAction, reduce: () => unknown): unknown;
  /** Redux DevTools has put another state in the store. */
  onTimeTravel(): void;
  /** See `ActionRecording.wrapDispatch`. */
  wrapDispatch(dispatch: Dispatch): Dispatch;
  /** Present if the `debug` option asks for a history. */
  onGlobalAction: OnGlobalAction | undefined;
  history: Inspection['history'];
  isTester(peer: number): boolean;
}

/** A new store does not know yet whether a tool is watching. It buffers this many actions until it does. */
const MAX_BUFFERED = 1000;

/** States can be large. After this many, the recording starts from the current state instead. */
const MAX_BUFFERED_STATES = 200;

const DEFAULT_HISTORY_SIZE = 15;

/** Playwright's connection is slow, and all of a test's waits would queue behind a large action. */
const MAX_SIZE_FOR_TESTERS = 256 * 1024;

const TIME_TRAVEL = { type: 'Redux DevTools: replay' };

export function createActionTap(
  context: StoreContext,
  exposure: Exposure,
  isDisconnected: () => boolean,
): ActionTap {
  const { link, options, getState } = context;
  const recording = createActionRecording(context, exposure);
  const history: Inspection['history'] = [];
  const { enabled, numOfActionsToStore = DEFAULT_HISTORY_SIZE } = options.debug ?? {};
  let testers: number[] = [];
  /** `undefined` while the router knows of this store, and so has said who is watching. */
  let buffered: WireAction[] | undefined = [];
  /** The state after each buffered action, until a page has joined. Main always knows if it records. */
  let bufferedStates: unknown[] | undefined = link.isMain || link.self ? undefined : [];

  /** The request for a Global Action changes no state. The recording has the message that it sends. */
  const isRecorded = ({ type }: WireAction): boolean => type !== GLOBAL_ACTION && !isDisconnected();

  function sendToTesters(action: WireAction): void {
    if (testers.length === 0 || action === TIME_TRAVEL) return;
    const hasWholeMirror = action.type === SUBSCRIPTION_CHANGED || action.type === MIRRORS_CHANGED;
    const text = encodeOrTypeOnly(link, action, hasWholeMirror ? 0 : MAX_SIZE_FOR_TESTERS);
    link.post(testers, 'inspect', embed({ kind: 'reduced' }, 'action', text));
  }

  const isBuffering = (): boolean => !!buffered && buffered.length < MAX_BUFFERED;
  const isActive = (): boolean =>
    testers.length > 0 || link.trace.epoch !== undefined || isBuffering();

  function observe(action: WireAction, reduce: () => unknown): unknown {
    const isRecording = link.trace.epoch !== undefined && isRecorded(action);
    const state = isRecording ? recording.record(action, reduce) : reduce();
    if (!buffered) sendToTesters(action);
    else if (isBuffering()) buffered.push(action);
    if (bufferedStates && bufferedStates.push(state) > MAX_BUFFERED_STATES)
      bufferedStates = undefined;
    return state;
  }

  const onGlobalAction: OnGlobalAction = (direction, peers, action) => {
    history.push({ direction, peers: [...peers], time: Date.now(), action });
    if (history.length > numOfActionsToStore) history.shift();
  };

  return {
    storeHandlers: {
      epochChanged() {
        // If main was recording before this page joined, the recording starts from the first action.
        const missed = (bufferedStates ?? []).map((state, at) => ({
          action: buffered![at]!,
          state,
        }));
        bufferedStates = undefined;
        recording.restart(missed.filter(({ action }) => isRecorded(action)));
      },
      peersChanged() {
        if (link.self) bufferedStates = undefined;
      },
    },
    sagaHandlers: {
      peersChanged() {
        testers = link.peers.filter(({ isTester }) => isTester).map(({ id }) => id);
        if (!link.self?.store) return void (buffered ??= []);
        buffered?.forEach(sendToTesters);
        buffered = undefined;
      },
    },
    isActive,
    observe,
    onTimeTravel: () => void (isActive() && observe(TIME_TRAVEL, getState)),
    wrapDispatch: recording.wrapDispatch,
    onGlobalAction: enabled && numOfActionsToStore > 0 ? onGlobalAction : undefined,
    history,
    isTester: (peer) => testers.includes(peer),
  };
}
