/** Tells main's recording of each action that a store reduces, as far as `expose` allows. */
import { createDiary, type StepLine } from '../../link/tracing/action-recorder.js';
import { ELECTRON_PROCESS_NAME } from '../../link/window-names.js';
import type { Cause, WireAction } from '../../link/protocol.js';
import type { Plug } from '../../link/types.js';
import type { Dispatch } from '../dispatching/saga.js';
import { routeOf } from '../dispatching/action-source.js';
import type { StoreContext } from '../dispatching/store-context.js';
import type { Exposure } from '../publishing/expose-option.js';
import { isLibraryType } from '../slice/action-types.js';
import { pick, SYNC } from '../sync/slice-values.js';

export interface Steps {
  plug: Plug;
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

export function createSteps({ link, options, getState }: StoreContext, exposure: Exposure): Steps {
  const { journal } = link;
  const isOpen = !!options.debug?.enabled;
  const synced = link.isMain && options.sync?.slices;
  const tracks = {
    [STORE]: isOpen ? exposure.own : exposure.all,
    ...(synced && { [SYNC]: (state: unknown) => pick(state, synced) }),
  };
  const diary = createDiary(link, tracks, () => (early?.[0] ? early[0].state : getState()));
  let early: { action: WireAction; state: unknown }[] | undefined =
    link.isMain || link.self ? undefined : [];
  /** The action that `around` was given, until it is reduced. */
  let outermost: unknown;

  /** An action that a store sends to its own name never leaves it. */
  const isOwn = (source: string): boolean =>
    source === link.windowName || source === (link.isMain ? ELECTRON_PROCESS_NAME : link.askedName);

  function describe(id: number, action: WireAction, cause?: Cause): Omit<StepLine, 'kind'> {
    const type = String(action.type);
    const source = routeOf(action)?.source;
    // One that came in a message is in the recording already.
    if (isLibraryType(type) || (source && typeof cause === 'object' && !isOwn(source)))
      return { id, type, source, cause };
    return isOpen || (source && !isOwn(source)) || exposure.allowsType(type)
      ? { id, type, action, source, cause }
      : { id, cause };
  }

  function take(action: WireAction, reduce: () => unknown): unknown {
    if (journal.epoch === undefined) {
      const state = reduce();
      if (early!.push({ action, state }) > MOST_EARLY) early = undefined;
      return state;
    }
    const { cause } = journal;
    const id = (journal.cause = diary.begin());
    let after = cause;
    try {
      const state = reduce();
      diary.end(id === undefined ? id : describe(id, action, cause), state);
      if (action === outermost) [after, outermost] = [id, undefined];
      return state;
    } finally {
      journal.cause = after;
    }
  }

  return {
    plug: {
      ...diary.plug,
      epochChanged() {
        diary.plug.epochChanged!();
        for (const { action, state } of journal.epoch === undefined ? [] : (early ?? []).slice(1)) {
          const id = diary.begin();
          diary.end(id === undefined ? id : describe(id, action), state);
        }
        early = undefined;
      },
      peersChanged: () => void (link.self && (early = undefined)),
    },
    areWanted: () => journal.epoch !== undefined || early !== undefined,
    take,
    around:
      (dispatch) =>
      (action, ...more: unknown[]) => {
        const run = dispatch as (...all: unknown[]) => unknown;
        if (journal.epoch === undefined) return run(action, ...more);
        const [cause, outer] = [journal.cause, outermost];
        outermost = action;
        try {
          return run(action, ...more);
        } finally {
          [journal.cause, outermost] = [cause, outer];
        }
      },
  };
}
