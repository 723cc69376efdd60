/**
 * RTK Query's middleware takes a `pending` for a request of its own, and runs the endpoint's
 * `onQueryStarted`. So one that comes by sync goes straight to the reducer.
 */
import type { WireAction } from '../../link/protocol.js';
import { UNSEEN } from '../slice/action-types.js';
import type { SourceStamp } from './action-source.js';

export const mustBypassRtkQuery = ({ type }: WireAction, { via }: SourceStamp): boolean =>
  via === 'sync' && type.endsWith('/pending') && /\/execute(Query|Mutation)\/pending$/.test(type);

/** RTK's check of serializable values skips `meta.arg`. */
export const wrapToBypass = (action: WireAction): WireAction => ({
  type: UNSEEN,
  meta: { arg: action },
});

export const unwrapBypassed = (action: WireAction): WireAction =>
  action.type === UNSEEN ? (action.meta as { arg: WireAction }).arg : action;
