import { notify, type CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { StoreContext } from '../dispatching/store-context.js';
import { COMM_ERROR } from '../slice/action-types.js';

/** Speaks for a store that is disconnected. Its link may serve another by now, and is left out. */
export interface DisposedStoreGuard {
  /** Whether it ended because a newer store was made, which the app may not know. */
  setReplaced(isReplaced: boolean): void;
  /** The app has used the store. If it was replaced, the app is told, once. */
  noteUse(): void;
  refuse(globalAction: WireAction): void;
}

const REPLACED =
  "a newer store in this process has taken its place, so this one neither sends nor receives. Make the store once, outside of any component: React's StrictMode runs useState(() => makeStore()) twice. After a hot reload, use the new store. To end one on purpose, call its disconnect()";

export function createDisposedStoreGuard({
  link,
  options,
  dispatcher,
}: StoreContext): DisposedStoreGuard {
  let isReplaced = false;
  let wasTold = false;

  function tell(error: CommErrorPayload): void {
    wasTold = true;
    inMicrotask(() => notify(options.onError ?? link.onError, error));
  }

  return {
    setReplaced: (value) => void (isReplaced = value),
    noteUse() {
      if (!isReplaced || wasTold) return;
      const message = `this store is still in use, but ${REPLACED}`;
      const error: CommErrorPayload = { code: 'STORE_REPLACED', message };
      tell(error);
      inMicrotask(() => dispatcher.dispatch({ type: COMM_ERROR, payload: error }));
    },
    refuse(action) {
      const why = isReplaced ? `, since ${REPLACED}` : '';
      const message = `${action.type} was not sent: this store is disconnected${why}`;
      tell({ code: 'PEER_GONE', message, actions: [action], delivered: 'no' });
    },
  };
}
