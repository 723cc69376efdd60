import { notify, type CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { COMM_ERROR } from '../slice/action-types.js';

/**
 * Reports the use of a store that has been disconnected. It calls the app's handlers directly, because
 * the link may be serving another store by now.
 */
export interface DisposedStoreGuard {
  /** Whether a newer store caused the disconnection, which the app may not have intended. */
  setReplaced(isReplaced: boolean): void;
  /** The app has used the store. If the store was replaced, this is reported, once. */
  onUse(): void;
  reportUnsent(globalAction: WireAction): void;
}

const REPLACED =
  "a newer store in this process has taken its place, so this one neither sends nor receives. Make the store once, outside of any component: React's StrictMode runs useState(() => makeStore()) twice. After a hot reload, use the new store. To end one on purpose, call its disconnect()";

export function createDisposedStoreGuard({
  link,
  options,
  dispatcher,
}: StoreContext): DisposedStoreGuard {
  let isReplaced = false;
  let wasReported = false;

  function report(error: CommErrorPayload): void {
    wasReported = true;
    inMicrotask(() => notify(options.onError ?? link.onError, error));
  }

  return {
    setReplaced: (value) => void (isReplaced = value),
    onUse() {
      if (!isReplaced || wasReported) return;
      const message = `this store is still in use, but ${REPLACED}`;
      const error: CommErrorPayload = { code: 'STORE_REPLACED', message };
      report(error);
      inMicrotask(() => dispatcher.dispatch({ type: COMM_ERROR, payload: error }));
    },
    reportUnsent(action) {
      const why = isReplaced ? `, since ${REPLACED}` : '';
      const message = `${action.type} was not sent: this store is disconnected${why}`;
      report({ code: 'PEER_GONE', message, actions: [action], delivered: 'no' });
    },
  };
}
