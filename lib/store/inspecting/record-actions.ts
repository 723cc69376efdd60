/** Adds each action that a store reduces to the debugger's recording, as far as `expose` allows. */
import { createActionRecorder, type StepLine } from '../../link/tracing/action-recorder.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import type { Cause, WireAction } from '../../link/protocol.js';
import type { Dispatch } from '../dispatching/saga.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { Exposure } from '../publishing/expose-option.js';
import { isLibraryType } from '../slice/action-types.js';
import { pick } from '../sync/slice-values.js';
import { SYNC } from '../../link/permissions.js';

/** An action, and the state that it led to. */
export interface ReducedAction {
  action: WireAction;
  state: unknown;
}

export interface ActionRecording {
  /** Runs the reducer and records the action. The action is the cause of what is sent meanwhile. */
  record(action: WireAction, reduce: () => unknown): unknown;
  /** Main has started or stopped recording. `missed` are all the store's actions so far, or none. */
  restart(missed: ReducedAction[]): void;
  /** Makes each action the cause of all else that is dispatched before its `dispatch` returns. */
  wrapDispatch(dispatch: Dispatch): Dispatch;
}

/** The name of the track that has a store's own state. */
export const STORE = 'store';

export function createActionRecording(
  { link, options, getState }: StoreContext,
  exposure: Exposure,
): ActionRecording {
  const { trace } = link;
  const ignoresExpose = !!options.debug?.enabled;
  const synced = link.isMain && options.sync?.slices;
  const tracks = {
    [STORE]: ignoresExpose ? exposure.appState : exposure.exposedState,
    ...(synced && { [SYNC]: (state: unknown) => pick(state, synced) }),
  };
  /** Set while missed actions are recorded: the state that the first of them led to. */
  let firstMissed: ReducedAction | undefined;
  const recorder = createActionRecorder(link, tracks, () =>
    firstMissed ? firstMissed.state : getState(),
  );
  /** The action that a wrapped `dispatch` was given, until it reaches the reducer. */
  let outermost: unknown;

  /** An action that a store sends to its own name never leaves it. */
  const isOwnName = (source: string): boolean =>
    source === link.windowName || source === (link.isMain ? ELECTRON_PROCESS_NAME : link.askedName);

  function describe(id: number, action: WireAction, cause?: Cause): Omit<StepLine, 'kind'> {
    const type = String(action.type);
    const source = deliveryOf(action)?.source;
    // An action that arrived in a message is in the recording already, so its payload is left out.
    if (isLibraryType(type) || (source && typeof cause === 'object' && !isOwnName(source)))
      return { id, type, source, cause };
    return ignoresExpose || (source && !isOwnName(source)) || exposure.allowsType(type)
      ? { id, type, action, source, cause }
      : { id, cause };
  }

  function record(action: WireAction, reduce: () => unknown): unknown {
    const { cause } = trace;
    const id = (trace.cause = recorder.begin());
    let causeAfter = cause;
    try {
      const state = reduce();
      recorder.end(id === undefined ? id : describe(id, action, cause), state);
      if (action === outermost) [causeAfter, outermost] = [id, undefined];
      return state;
    } finally {
      trace.cause = causeAfter;
    }
  }

  return {
    record,
    restart([first, ...rest]) {
      firstMissed = first;
      recorder.handlers.epochChanged!();
      firstMissed = undefined;
      for (const { action, state } of trace.epoch === undefined ? [] : rest) {
        const id = recorder.begin();
        recorder.end(id === undefined ? id : describe(id, action), state);
      }
    },
    wrapDispatch:
      (dispatch) =>
      (action, ...more: unknown[]) => {
        const run = dispatch as (...all: unknown[]) => unknown;
        if (trace.epoch === undefined) return run(action, ...more);
        const [cause, outer] = [trace.cause, outermost];
        outermost = action;
        try {
          return run(action, ...more);
        } finally {
          [trace.cause, outermost] = [cause, outer];
        }
      },
  };
}
