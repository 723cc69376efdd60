import type { CommErrorPayload } from '../../errors.js';
import type { WireAction } from '../../link/protocol.js';
import {
  COMM_ERROR,
  INITIAL_SUBSCRIBED_STATE_RECEIVED,
  isLibraryType,
  SUBSCRIPTION_CHANGED,
} from '../slice/action-types.js';
import type { SliceAction } from '../slice/slice-reducer.js';
import { isStartUpType } from './send-rules.js';

/** The error for a change to a synced slice that was undone. `undefined` if nothing was lost. */
export function unsyncedChangeError(
  action: WireAction,
  slice: string,
): CommErrorPayload | undefined {
  const error = { code: 'UNSYNCED_CHANGE', path: slice } as const;
  const own = action as SliceAction;
  if (own.type === SUBSCRIPTION_CHANGED) {
    const target = own.payload.windowName;
    const message = `the state of "${target}" cannot be merged into the synced slice "${slice}"; use editPath, or merge: false`;
    return { ...error, message, target };
  }
  const { type, payload } = action;
  const isOfThisWindow =
    type === INITIAL_SUBSCRIBED_STATE_RECEIVED ||
    (type === COMM_ERROR && (payload as CommErrorPayload).code !== error.code);
  // Main's reducers get the same action, such as a rehydration or WINDOW_JOINED, and main's result counts.
  if (isStartUpType(type) || (isLibraryType(type) && !isOfThisWindow)) return undefined;
  const message = `${type} is not synced, so its change to the synced slice "${slice}" was undone`;
  return { ...error, message, actions: [{ type }] };
}
