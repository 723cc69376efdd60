/** Connects a store's services to the link while its saga runs, and disconnects them at the end. */
import { notify, type CommErrorPayload } from '../../errors.js';
import { startTimer, SET_UP_GRACE_MS } from '../../link/timers.js';
import { nextSerial } from '../../values/next-serial.js';
import type { Dispatch, SagaPort } from '../dispatching/saga.js';
import { COMM_ERROR, DISCONNECTED } from '../slice/action-types.js';
import { currentStore } from '../slice/selectors.js';
import type { StoreServices } from './store-services.js';
import { createPresence } from './window-presence.js';

export interface Lifecycle {
  /** What the saga needs. `undefined` if a saga is running already, or the store is disconnected. */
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
  const startNoSagaTimer = (): (() => void) =>
    startTimer(SET_UP_GRACE_MS, () => link.report(NO_SAGA));

  function onError(error: CommErrorPayload): boolean {
    const job = (): void => dispatcher.dispatch({ type: COMM_ERROR, payload: error });
    if (stopServing) dispatcher.run(job);
    else job();
    if (options.onError) notify(options.onError, error);
    return !!options.onError;
  }

  function serve(dispatch: Dispatch): () => void {
    cancelNoSagaTimer();
    dispatcher.setDispatch(services.tap.wrapDispatch(dispatch));
    const serial = nextSerial();
    link.updateIdentity({ store: { serial, syncs: !!sync } });
    const cleanUps = [
      // First, so that the tap knows of a tester before the other handlers dispatch any action.
      link.plug(services.tap.sagaHandlers),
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
      for (const cleanUp of cleanUps) cleanUp?.();
      publisher.reset();
      dispatcher.setDispatch(storeDispatch);
      link.updateIdentity({ store: undefined });
      subscriber.rebind(undefined);
      // The saga has ended, but the queued jobs must still mark the subscriptions as stale.
      dispatcher.drain();
      if (!services.isDisconnected) cancelNoSagaTimer = startNoSagaTimer();
    };
    return (stopServing = stop);
  }

  function detach(): void {
    services.isDisconnected = true;
    link.evictStore = undefined;
    if (currentStore.getState === services.getState) currentStore.getState = undefined;
    cancelNoSagaTimer();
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
  const unplug = link.plug({ ...services.tap.storeHandlers, error: onError });
  let cancelNoSagaTimer = startNoSagaTimer();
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
