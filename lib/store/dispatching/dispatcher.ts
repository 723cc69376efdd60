/**
 * How actions get into a store. This folder has what the store's features share:
 *
 * - This file queues work as jobs, dispatches actions, and reports what a dispatch throws.
 * - `saga.ts` runs those jobs, and gives the dispatcher a `dispatch` that passes all middleware.
 * - `app-reducer.ts` runs the app's root reducer.
 * - `action-source.ts` stamps an incoming action with its sender.
 * - `dispatch-once.ts` decides what to do with each copy of an action that arrives several times.
 * - `bypass-middleware.ts` gets certain synced actions past RTK Query's middleware.
 * - `encode-action.ts` and `drop-unserializable-meta.ts` serialize outgoing actions.
 * - `enhancer-options.ts` and `store-context.ts` have the options and the shared context.
 */
import { buffers, channel, type Channel } from 'redux-saga';
import { CommError, messageOf, notify, toPayload, type CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { COMM_ERROR, isReservedType } from '../slice/action-types.js';
import { isAction } from '../slice/actions.js';
import type { EnhancerOptions } from './enhancer-options.js';
import type { Dispatch, Job } from './saga.js';
import { markStampAsCopied, stamp, stampOf, type SourceStamp } from './action-source.js';
import { wrapToBypass, mustBypassMiddleware } from './bypass-middleware.js';

/**
 * The library dispatches to a store only through this. Whatever the app's reducers, middleware or
 * listeners throw is caught and reported.
 */
export interface Dispatcher {
  /** The channel that the saga takes from. Each item is a job that runs all queued jobs. */
  jobs: Channel<Job>;
  /**
   * Queues a job for the saga, which runs it at once if it is idle. Only a job may call `dispatch`
   * and `receive`.
   */
  run(job: Job): void;
  /** Runs the queued jobs directly, without the saga. */
  drain(): void;
  /** Ends the saga. Later jobs run at once. */
  close(): void;
  /** Dispatches one of the library's own actions. */
  dispatch(action: WireAction): void;
  /**
   * Stamps and dispatches an action from another process.
   *
   * @param isAccepted skips the app's `accept` option, and allows the action after `close`.
   * @throws CommError if the action did not reach the state.
   */
  receive(action: unknown, from: SourceStamp, isAccepted?: boolean): void;
  /**
   * The enhancer calls this before the reducer gets any action. It detects local actions that have
   * copied the stamp of a delivered one.
   */
  beforeReduce(action: WireAction): void;
  /** The enhancer calls this after the reducer has handled an action without throwing. */
  afterReduce(action: WireAction): void;
  /** Whether there are jobs that have yet to run. */
  isBusy(): boolean;
  isClosed(): boolean;
  setDispatch(dispatch: Dispatch): void;
}

/** How far `receive` has got with an action. If something throws, this says whose code it was. */
type Stage = 'accepting' | 'reducing' | 'notifying';

const THROWER: Record<Stage, string> = {
  accepting: 'accept',
  reducing: 'a reducer or middleware',
  notifying: 'a listener',
};

export function createDispatcher(link: Link, { accept }: EnhancerOptions): Dispatcher {
  // Jobs are queued here and not in the channel's buffer. That way a burst of jobs costs one saga
  // effect, and the jobs can be run after the saga has stopped.
  const queue: Job[] = [];
  const jobs = channel<Job>(buffers.sliding(1));
  let isClosed = false;
  let dispatchInStore: Dispatch;
  /** The action that `receive` is dispatching, until the reducer has handled it. */
  let inFlight: { type: string; from: SourceStamp } | undefined;
  /**
   * The type of each received action, by its stamp, that had not reached the reducer when `receive`
   * ended. Middleware may have delayed the action, and may still pass it on.
   */
  const delayedTypes = new WeakMap<SourceStamp, string>();

  function describeFailure(action: WireAction, thrown: unknown, who: string): CommErrorPayload {
    const message = `${who} threw on ${action.type} in "${link.windowName}": ${messageOf(thrown)}`;
    return { code: 'DISPATCH_FAILED', message, actions: [{ type: action.type }] };
  }

  function drain(): void {
    for (let job; (job = queue.shift());) {
      try {
        job();
      } catch (thrown) {
        link.report(toPayload(thrown, 'DISPATCH_FAILED'));
      }
    }
    link.recheckWaiting();
  }

  return {
    jobs,
    run(job) {
      queue.push(job);
      if (isClosed) drain();
      else jobs.put(drain);
    },
    drain,
    close() {
      isClosed = true;
      jobs.close();
    },

    dispatch(action) {
      try {
        dispatchInStore(action);
      } catch (thrown) {
        const error = describeFailure(action, thrown, 'a reducer, middleware or listener');
        // Reporting dispatches a `COMM_ERROR`. If that is what failed, log it to avoid an endless
        // loop.
        if (action.type === COMM_ERROR) notify(undefined, error);
        else link.report(error);
      }
    },

    receive(action, from, isAccepted = false) {
      if (!isAction(action)) throw new CommError('INVALID_MESSAGE', 'that is not an action');
      if (isReservedType(action.type)) throw reservedTypeError(action.type);
      if (isClosed && !isAccepted) {
        throw new CommError('PEER_GONE', 'its store was disconnected, or replaced');
      }
      // Stamp first, so that `accept` never sees a stamp that the sender has forged.
      stamp(action, from);
      let stage: Stage = 'accepting';
      try {
        const isAllowed = isAccepted || !accept || accept(action, from.source) === true;
        inFlight = { type: action.type, from };
        if (isAllowed) {
          stage = 'reducing';
          dispatchInStore(mustBypassMiddleware(action, from) ? wrapToBypass(action) : action);
          return;
        }
      } catch (thrown) {
        if (stage === 'reducing' && !inFlight) stage = 'notifying';
        const error = { ...describeFailure(action, thrown, THROWER[stage]), source: from.source };
        link.report(error);
        // The state has already changed, so the action counts as delivered.
        if (stage === 'notifying') return;
        throw new CommError(error.code, error.message);
      } finally {
        if (inFlight && from.via !== 'global') delayedTypes.set(from, inFlight.type);
        inFlight = undefined;
      }
      const reason = 'the "accept" option of its store did not return true';
      throw new CommError('NOT_ALLOWED', `"${link.windowName}" does not accept it: ${reason}`);
    },

    beforeReduce(action) {
      const from = stampOf(action);
      // Middleware may replace the action in flight with a copy. The copy counts as the delivered
      // action if it has the same stamp or the same type.
      if (!from || from.via === 'global' || from === inFlight?.from) return;
      if (action.type === inFlight?.type) return;
      // Any other stamped action is either one that middleware delayed, or a local action that
      // copied its `meta` from a delivered one.
      if (delayedTypes.get(from) === action.type) delayedTypes.delete(from);
      else markStampAsCopied(action);
    },
    afterReduce(action) {
      if (action.type === inFlight?.type) inFlight = undefined;
    },
    isClosed: () => isClosed,
    isBusy: () => queue.length > 0,
    setDispatch: (dispatch) => void (dispatchInStore = dispatch),
  };
}

/** The error for an attempt to send, or subscribe to, an action type that is reserved. */
export function reservedTypeError(type: string): CommError {
  return new CommError('NOT_ALLOWED', `${type} is reserved, and cannot cross between windows`);
}
