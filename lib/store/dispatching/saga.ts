import { channel, type Channel, type SagaIterator } from 'redux-saga';
import { call, fork, put, take } from 'redux-saga/effects';
import { CommError } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { SAGA_STARTED } from '../slice/action-types.js';

export type Job = () => void;
export type Dispatch = (action: WireAction) => unknown;

/** What the enhancer gives the saga. */
export interface SagaPort {
  /** One job for each batch of messages that arrives. */
  jobs: Channel<Job>;
  /** `dispatch` with all middleware, if the enhancer has that: when it is outside of them. */
  dispatch: Dispatch | undefined;
  /** Starts serving, and returns what stops. */
  start(dispatch: Dispatch): () => void;
}

/** The key, in the payload of `SAGA_STARTED`, of a function that takes the `SagaPort`. */
export const HANDSHAKE = Symbol.for('electron-redux-comm/handshake');

/**
 * Dispatches what other windows send to this store. Until it runs, the store is not offered to
 * them, and Global Actions for it are held.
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
    // Leaves redux-saga's scheduler, inside of which a dispatch reaches other sagas late.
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

/** An enhancer inside the middleware can reach them only by `put`, which costs an effect each. */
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

function putNow(puts: Channel<Put>, action: WireAction): void {
  const request: Put = { action };
  puts.put(request);
  if (request.failure) throw request.failure.thrown;
}
