/** Tells main's recording of each action that a store reduces, as far as `expose` allows. */
import { createActionRecorder, type StepLine } from '../../link/tracing/action-recorder.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import type { Cause, WireAction } from '../../link/protocol.js';
import type { LinkHandlers } from '../../link/types.js';
import type { Dispatch } from '../dispatching/saga.js';
import { deliveryOf } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { Exposure } from '../publishing/expose-option.js';
import { isLibraryType } from '../slice/action-types.js';
import { pick, SYNC } from '../sync/slice-values.js';

export interface ActionRecording {
  handlers: LinkHandlers;
  /** Whether `take` has anything to do. */
  areWanted(): boolean;
  /** Runs the reducer. What it sends has this step for its cause. */
  take(action: WireAction, reduce: () => unknown): unknown;
  /** A `dispatch` whose action is the cause of all else that is dispatched before it returns. */
  around(dispatch: Dispatch): Dispatch;
}

/** The track of a store's own state. */
export const STORE = 'store';

/** How many of its first actions a store keeps, until it learns whether main is recording. */
const MOST_EARLY = 200;

export function createActionRecording(
  { link, options, getState }: StoreContext,
  exposure: Exposure,
): ActionRecording {
  const { trace } = link;
  const isOpen = !!options.debug?.enabled;
  const synced = link.isMain && options.sync?.slices;
  const tracks = {
    [STORE]: isOpen ? exposure.own : exposure.all,
    ...(synced && { [SYNC]: (state: unknown) => pick(state, synced) }),
  };
  const recorder = createActionRecorder(link, tracks, () =>
    early?.[0] ? early[0].state : getState(),
  );
  let early: { action: WireAction; state: unknown }[] | undefined =
    link.isMain || link.self ? undefined : [];
  /** The action that `around` was given, until it is reduced. */
  let outermost: unknown;

  /** An action that a store sends to its own name never leaves it. */
  const isOwn = (source: string): boolean =>
    source === link.windowName || source === (link.isMain ? ELECTRON_PROCESS_NAME : link.askedName);

  function describe(id: number, action: WireAction, cause?: Cause): Omit<StepLine, 'kind'> {
    const type = String(action.type);
    const source = deliveryOf(action)?.source;
    // One that came in a message is in the recording already.
    if (isLibraryType(type) || (source && typeof cause === 'object' && !isOwn(source)))
      return { id, type, source, cause };
    return isOpen || (source && !isOwn(source)) || exposure.allowsType(type)
      ? { id, type, action, source, cause }
      : { id, cause };
  }

  function take(action: WireAction, reduce: () => unknown): unknown {
    if (trace.epoch === undefined) {
      const state = reduce();
      if (early!.push({ action, state }) > MOST_EARLY) early = undefined;
      return state;
    }
    const { cause } = trace;
    const id = (trace.cause = recorder.begin());
    let after = cause;
    try {
      const state = reduce();
      recorder.end(id === undefined ? id : describe(id, action, cause), state);
      if (action === outermost) [after, outermost] = [id, undefined];
      return state;
    } finally {
      trace.cause = after;
    }
  }

  return {
    handlers: {
      ...recorder.handlers,
      epochChanged() {
        recorder.handlers.epochChanged!();
        for (const { action, state } of trace.epoch === undefined ? [] : (early ?? []).slice(1)) {
          const id = recorder.begin();
          recorder.end(id === undefined ? id : describe(id, action), state);
        }
        early = undefined;
      },
      peersChanged: () => void (link.self && (early = undefined)),
    },
    areWanted: () => trace.epoch !== undefined || early !== undefined,
    take,
    around:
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
