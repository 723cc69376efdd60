/**
 * The library's saga. It finds its store's enhancer by dispatching `SAGA_STARTED` with a callback,
 * and then runs the dispatcher's jobs until it is cancelled or the store is disconnected.
 */
import { channel, type Channel, type SagaIterator } from 'redux-saga';
import { call, fork, put, take } from 'redux-saga/effects';
import { CommError } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { SAGA_STARTED } from '../slice/action-types.js';

export type Job = () => void;
export type Dispatch = (action: WireAction) => unknown;

/** What the enhancer gives the saga. */
export interface SagaPort {
  /** The jobs to run, such as handling a batch of incoming messages. */
  jobs: Channel<Job>;
  /**
   * A `dispatch` that passes through all middleware. The enhancer has one only if it is composed
   * outside the middleware. Otherwise the saga dispatches with `put`.
   */
  dispatch: Dispatch | undefined;
  /** Offers the store to other windows. Returns a function that withdraws it. */
  start(dispatch: Dispatch): () => void;
}

/** The key, in the payload of `SAGA_STARTED`, of a function that takes the `SagaPort`. */
export const HANDSHAKE = Symbol.for('electron-redux-comm/handshake');

/**
 * The saga that dispatches what other windows send to this store. Until it runs, other windows
 * cannot subscribe to the store, and Global Actions for the store are held. `configureCommStore`
 * runs it for you.
 *
 * @throws CommError `NO_ENHANCER` if the store lacks `ElectronReduxCommEnhancer`.
 *
 * @example
 * ```ts
 * import { ElectronReduxCommSaga } from 'electron-redux-comm';
 * import type { SagaMiddleware } from 'redux-saga';
 *
 * // The saga middleware of a store that has ElectronReduxCommEnhancer.
 * declare const sagas: SagaMiddleware;
 *
 * sagas.run(ElectronReduxCommSaga);
 * ```
 */
export function* ElectronReduxCommSaga(): SagaIterator<void> {
  let isEnhanced = false;
  let port = undefined as SagaPort | undefined;
  const handshake = (offered?: SagaPort): void => {
    isEnhanced = true;
    port = offered;
  };
  yield put({ type: SAGA_STARTED, payload: { [HANDSHAKE]: handshake } });
  if (!isEnhanced) {
    const message = 'ElectronReduxCommSaga needs a store made with ElectronReduxCommEnhancer()';
    throw new CommError('NO_ENHANCER', message);
  }
  // The store is disconnected, or another run of this saga is serving it.
  if (!port) return;

  const puts = channel<Put>();
  yield fork(putEach, puts);
  const stop = port.start(port.dispatch ?? ((action) => putNow(puts, action)));
  try {
    // Wait for a microtask to get out of redux-saga's scheduler. While the scheduler is running, a
    // dispatched action reaches other sagas late.
    yield call(() => Promise.resolve());
    for (;;) yield call((yield take(port.jobs)) as Job);
  } finally {
    stop();
    puts.close();
  }
}

interface Put {
  action: WireAction;
  failure?: { thrown: unknown };
}

/**
 * Dispatches with `put`. If the enhancer is composed inside the middleware, this is the only way to
 * pass through that middleware. It costs one saga effect for each action.
 */
function* putEach(puts: Channel<Put>): SagaIterator<void> {
  for (;;) {
    const request = (yield take(puts)) as Put;
    try {
      yield put(request.action);
    } catch (thrown) {
      request.failure = { thrown };
    }
  }
}

/** Dispatches through `putEach`, and rethrows what the dispatch threw. */
function putNow(puts: Channel<Put>, action: WireAction): void {
  const request: Put = { action };
  puts.put(request);
  if (request.failure) throw request.failure.thrown;
}
