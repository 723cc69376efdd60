import { notify, type CommErrorPayload } from '../errors.js';
import { after, SET_UP_GRACE_MS } from '../link/timers.js';
import { COMM_ERROR, DISCONNECTED } from './action-types.js';
import type { Parts } from './parts.js';
import { createPresence } from './presence.js';
import type { Dispatch, SagaPort } from './saga.js';
import { nextSerial } from '../values/serial.js';
import { currentStore } from './selectors.js';

/** A store that is on its link. It is offered to other windows while its saga runs. */
export interface Lifecycle {
  /** What a saga needs; `undefined` if one is running already, or the store is disconnected. */
  sagaPort(dispatch: Dispatch | undefined): SagaPort | undefined;
  disconnect(): void;
}

const NO_SAGA: CommErrorPayload = {
  code: 'NO_SAGA',
  message:
    "this store receives nothing unless its saga is running. Add redux-saga's middleware, and call sagaMiddleware.run(ElectronReduxCommSaga)",
};

export function connectStore(parts: Parts, storeDispatch: Dispatch): Lifecycle {
  const { link, options, dispatcher, publisher, subscriber, sync } = parts;
  const updatePresence = createPresence(parts);
  let stopServing: (() => void) | undefined;
  const expectSaga = (): (() => void) => after(SET_UP_GRACE_MS, () => link.report(NO_SAGA));

  function hearError(error: CommErrorPayload): boolean {
    const job = (): void => dispatcher.dispatch({ type: COMM_ERROR, payload: error });
    if (stopServing) dispatcher.run(job);
    else job();
    if (options.onError) notify(options.onError, error);
    return !!options.onError;
  }

  function serve(dispatch: Dispatch): () => void {
    cancelAlarm();
    dispatcher.setDispatch(parts.steps.around(dispatch));
    const serial = nextSerial();
    link.announce({ store: { serial, syncs: !!sync } });
    const undo = [
      // First, so that a tester is known before the actions that the others dispatch.
      link.plug(parts.inspector.plug),
      link.plug({ peersChanged: updatePresence, order: { lacks: dispatcher.isBusy } }),
      link.plug(parts.globalActions.plug),
      link.plug(publisher.plug),
      link.plug(subscriber.plug),
      sync?.serve?.(),
    ];
    subscriber.rebind(serial);

    const stop = (): void => {
      if (stopServing !== stop) return;
      stopServing = undefined;
      // The patches for this tick must go out ahead of its actions.
      link.flush();
      for (const step of undo) step?.();
      publisher.reset();
      dispatcher.setDispatch(storeDispatch);
      link.announce({ store: undefined });
      subscriber.rebind(undefined);
      // The saga is not there to do it, and the subscriptions must not stay live.
      dispatcher.drain();
      if (!parts.isDisconnected) cancelAlarm = expectSaga();
    };
    return (stopServing = stop);
  }

  function detach(): void {
    parts.isDisconnected = true;
    link.evictStore = undefined;
    if (currentStore.getState === parts.getState) currentStore.getState = undefined;
    cancelAlarm();
    dispatcher.drain();
    sync?.close?.();
    stopServing?.();
    dispatcher.close();
    parts.subscriptions.clear();
    dispatcher.dispatch({ type: DISCONNECTED });
    unplug();
  }

  link.evictStore?.(true);
  link.evictStore = (isReplaced) => {
    detach();
    parts.afterlife.setReplaced(isReplaced);
  };
  currentStore.getState = parts.getState;
  dispatcher.setDispatch(storeDispatch);
  link.announce(options.windowName === undefined ? {} : { name: options.windowName });
  const unplug = link.plug({ ...parts.steps.plug, error: hearError });
  let cancelAlarm = expectSaga();
  sync?.open?.();

  return {
    sagaPort: (dispatch) =>
      stopServing || parts.isDisconnected
        ? undefined
        : { jobs: dispatcher.jobs, dispatch, start: serve },
    disconnect() {
      parts.afterlife.setReplaced(false);
      if (parts.isDisconnected) return;
      detach();
      link.leaveIfIdle();
    },
  };
}
