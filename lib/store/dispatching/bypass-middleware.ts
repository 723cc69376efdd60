/**
 * Gets synced `pending` actions past RTK Query's middleware. The middleware would mistake such an
 * action for a request made in this window, and run the endpoint's `onQueryStarted` again. So the
 * action is dispatched inside a wrapper, and the enhancer unwraps it just before the reducer.
 */
import { isRequestStartType } from '../../libraries/rtk-query.js';
import type { WireAction } from '../../link/protocol.js';
import { BYPASS_MIDDLEWARE } from '../slice/action-types.js';
import type { SourceStamp } from './action-source.js';

export const mustBypassMiddleware = ({ type }: WireAction, { via }: SourceStamp): boolean =>
  via === 'sync' && isRequestStartType(type);

/** The action goes in `meta.arg`, because Redux Toolkit's serializability check skips that path. */
export const wrapToBypass = (action: WireAction): WireAction => ({
  type: BYPASS_MIDDLEWARE,
  meta: { arg: action },
});

export const unwrapBypassed = (action: WireAction): WireAction =>
  action.type === BYPASS_MIDDLEWARE ? (action.meta as { arg: WireAction }).arg : action;
