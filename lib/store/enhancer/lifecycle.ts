import { notify, type CommErrorPayload } from '../../errors.js';
import { startTimer, SET_UP_GRACE_MS } from '../../link/timers.js';
import { nextSerial } from '../../values/next-serial.js';
import type { Dispatch, SagaPort } from '../dispatching/saga.js';
import { COMM_ERROR, DISCONNECTED } from '../slice/action-types.js';
import { currentStore } from '../slice/selectors.js';
import type { StoreServices } from './store-services.js';
import { createPresence } from './window-presence.js';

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

export function connectStore(services: StoreServices, storeDispatch: Dispatch): Lifecycle {
  const { link, options, dispatcher, publisher, subscriber, sync } = services;
  const updatePresence = createPresence(services);
  let stopServing: (() => void) | undefined;
  const expectSaga = (): (() => void) => startTimer(SET_UP_GRACE_MS, () => link.report(NO_SAGA));

  function hearError(error: CommErrorPayload): boolean {
    const job = (): void => dispatcher.dispatch({ type: COMM_ERROR, payload: error });
    if (stopServing) dispatcher.run(job);
    else job();
    if (options.onError) notify(options.onError, error);
    return !!options.onError;
  }

  function serve(dispatch: Dispatch): () => void {
    cancelAlarm();
    dispatcher.setDispatch(services.recording.around(dispatch));
    const serial = nextSerial();
    link.updateIdentity({ store: { serial, syncs: !!sync } });
    const undo = [
      // First, so that a tester is known before the actions that the others dispatch.
      link.plug(services.inspector.handlers),
      link.plug({
        peersChanged: updatePresence,
        orderedState: { mustWait: dispatcher.isBusy },
      }),
      link.plug(services.globalActions.handlers),
      link.plug(publisher.handlers),
      link.plug(subscriber.handlers),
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
      link.updateIdentity({ store: undefined });
      subscriber.rebind(undefined);
      // The saga is not there to do it, and the subscriptions must not stay live.
      dispatcher.drain();
      if (!services.isDisconnected) cancelAlarm = expectSaga();
    };
    return (stopServing = stop);
  }

  function detach(): void {
    services.isDisconnected = true;
    link.evictStore = undefined;
    if (currentStore.getState === services.getState) currentStore.getState = undefined;
    cancelAlarm();
    dispatcher.drain();
    sync?.close?.();
    stopServing?.();
    dispatcher.close();
    services.subscriptionList.clear();
    dispatcher.dispatch({ type: DISCONNECTED });
    unplug();
  }

  link.evictStore?.(true);
  link.evictStore = (isReplaced) => {
    detach();
    services.disposedGuard.setReplaced(isReplaced);
  };
  currentStore.getState = services.getState;
  dispatcher.setDispatch(storeDispatch);
  link.updateIdentity(options.windowName === undefined ? {} : { name: options.windowName });
  const unplug = link.plug({ ...services.recording.handlers, error: hearError });
  let cancelAlarm = expectSaga();
  sync?.open?.();

  return {
    sagaPort: (dispatch) =>
      stopServing || services.isDisconnected
        ? undefined
        : { jobs: dispatcher.jobs, dispatch, start: serve },
    disconnect() {
      services.disposedGuard.setReplaced(false);
      if (services.isDisconnected) return;
      detach();
      link.leaveIfIdle();
    },
  };
}
