import { notify, type CommErrorPayload } from '../../errors.js';
import { after, SET_UP_GRACE_MS } from '../../link/timers.js';
import { nextSerial } from '../../values/next-serial.js';
import type { Dispatch, SagaPort } from '../dispatching/saga.js';
import { COMM_ERROR, DISCONNECTED } from '../slice/action-types.js';
import { currentStore } from '../slice/selectors.js';
import type { Assembly } from './store-services.js';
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

export function connectStore(assembly: Assembly, storeDispatch: Dispatch): Lifecycle {
  const { link, options, dispatcher, publisher, subscriber, sync } = assembly;
  const updatePresence = createPresence(assembly);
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
    dispatcher.setDispatch(assembly.steps.around(dispatch));
    const serial = nextSerial();
    link.announce({ store: { serial, syncs: !!sync } });
    const undo = [
      // First, so that a tester is known before the actions that the others dispatch.
      link.plug(assembly.inspector.plug),
      link.plug({ peersChanged: updatePresence, order: { lacks: dispatcher.isBusy } }),
      link.plug(assembly.globalActions.plug),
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
      if (!assembly.isDisconnected) cancelAlarm = expectSaga();
    };
    return (stopServing = stop);
  }

  function detach(): void {
    assembly.isDisconnected = true;
    link.evictStore = undefined;
    if (currentStore.getState === assembly.getState) currentStore.getState = undefined;
    cancelAlarm();
    dispatcher.drain();
    sync?.close?.();
    stopServing?.();
    dispatcher.close();
    assembly.subscriptionList.clear();
    dispatcher.dispatch({ type: DISCONNECTED });
    unplug();
  }

  link.evictStore?.(true);
  link.evictStore = (isReplaced) => {
    detach();
    assembly.afterlife.setReplaced(isReplaced);
  };
  currentStore.getState = assembly.getState;
  dispatcher.setDispatch(storeDispatch);
  link.announce(options.windowName === undefined ? {} : { name: options.windowName });
  const unplug = link.plug({ ...assembly.steps.plug, error: hearError });
  let cancelAlarm = expectSaga();
  sync?.open?.();

  return {
    sagaPort: (dispatch) =>
      stopServing || assembly.isDisconnected
        ? undefined
        : { jobs: dispatcher.jobs, dispatch, start: serve },
    disconnect() {
      assembly.afterlife.setReplaced(false);
      if (assembly.isDisconnected) return;
      detach();
      link.leaveIfIdle();
    },
  };
}
