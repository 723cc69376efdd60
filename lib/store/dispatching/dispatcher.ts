import { buffers, channel, type Channel } from 'redux-saga';
import { CommError, messageOf, notify, toPayload, type CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { COMM_ERROR, isReservedType } from '../slice/action-types.js';
import { isAction } from '../slice/actions.js';
import type { EnhancerOptions } from './enhancer-options.js';
import type { Dispatch, Job } from './saga.js';
import { noteCopy, stamp, stampOf, type SourceStamp } from './action-source.js';
import { wrapToBypass, mustBypassRtkQuery } from './rtk-query-bypass.js';

/** The one way in which the library puts actions into a store. Nothing thrown there escapes. */
export interface Dispatcher {
  /** Wakes the saga, with a job that runs all that are waiting. */
  jobs: Channel<Job>;
  /** Has the saga run a job: at once if it is free. Only a job may call the methods below. */
  run(job: Job): void;
  /** Runs the jobs that are waiting, without the saga. */
  drain(): void;
  /** Ends the saga. Later jobs run at once. */
  close(): void;
  /** Dispatches one of the library's own actions. */
  dispatch(action: WireAction): void;
  /**
   * Dispatches an action from another window, if it may be.
   *
   * @throws CommError if it did not reach the state.
   */
  receive(action: unknown, from: SourceStamp, isAccepted?: boolean): void;
  /** The enhancer calls this before the reducer gets an action, and the next if it got through. */
  noteReducing(action: WireAction): void;
  noteReduced(action: WireAction): void;
  /** Whether there are jobs that have yet to run. */
  isBusy(): boolean;
  isClosed(): boolean;
  setDispatch(dispatch: Dispatch): void;
}

export function createDispatcher(link: Link, { accept }: EnhancerOptions): Dispatcher {
  // Not in the channel's buffer, so that a burst costs one effect, and can be run without the saga.
  const waiting: Job[] = [];
  const jobs = channel<Job>(buffers.sliding(1));
  let isClosed = false;
  let dispatchInStore: Dispatch;
  /** The action from another window that is being dispatched, until the reducer has had it. */
  let awaited: { type: string; from: SourceStamp } | undefined;
  /** The types of those that middleware has kept back, and may yet pass on. */
  const deferred = new WeakMap<SourceStamp, string>();

  function failure(action: WireAction, thrown: unknown, who: string): CommErrorPayload {
    const message = `${who} threw on ${action.type} in "${link.windowName}": ${messageOf(thrown)}`;
    return { code: 'DISPATCH_FAILED', message, actions: [{ type: action.type }] };
  }

  function drain(): void {
    for (let job; (job = waiting.shift());) {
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
      waiting.push(job);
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
        const error = failure(action, thrown, 'a reducer, middleware or listener');
        // Reporting this one in the store could go on for ever.
        if (action.type === COMM_ERROR) notify(undefined, error);
        else link.report(error);
      }
    },

    receive(action, from, isAccepted = false) {
      if (!isAction(action)) throw new CommError('INVALID_MESSAGE', 'that is not an action');
      if (isReservedType(action.type)) throw reserved(action.type);
      if (isClosed && !isAccepted) {
        throw new CommError('PEER_GONE', 'its store was disconnected, or made again');
      }
      // First, so that `accept` never sees a stamp that the sender made up.
      stamp(action, from);
      try {
        isAccepted ||= !accept || accept(action, from.source) === true;
        awaited = { type: action.type, from };
        if (isAccepted)
          return void dispatchInStore(
            mustBypassRtkQuery(action, from) ? wrapToBypass(action) : action,
          );
      } catch (thrown) {
        const wasReduced = isAccepted && !awaited;
        const who = wasReduced ? 'a listener' : isAccepted ? 'a reducer or middleware' : 'accept';
        const error = { ...failure(action, thrown, who), source: from.source };
        link.report(error);
        if (wasReduced) return;
        throw new CommError(error.code, error.message);
      } finally {
        if (awaited && from.via !== 'global') deferred.set(from, awaited.type);
        awaited = undefined;
      }
      throw new CommError('NOT_ALLOWED', `"${link.windowName}" does not accept it`);
    },

    noteReducing(action) {
      const from = stampOf(action);
      // Middleware may pass on a copy, even of another type, in the place of what it was given.
      if (!from || from.via === 'global' || from === awaited?.from) return;
      if (action.type === awaited?.type) return;
      if (deferred.get(from) === action.type) deferred.delete(from);
      else noteCopy(action);
    },
    noteReduced(action) {
      if (action.type === awaited?.type) awaited = undefined;
    },
    isClosed: () => isClosed,
    isBusy: () => waiting.length > 0,
    setDispatch: (dispatch) => void (dispatchInStore = dispatch),
  };
}

export function reserved(type: string): CommError {
  return new CommError('NOT_ALLOWED', `${type} is reserved, and cannot cross between windows`);
}
