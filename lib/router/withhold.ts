/**
 * Removes from a parcel the answers that its target may no longer have.
 *
 * Each process stops answering a window when it learns that the window has lost a permission. But
 * answers may be queued in main by then, and another window may be slow to learn. So the router,
 * which knows first, checks them on their way. It reads only the leading fields of each message.
 */
import { toPayload } from '../errors.js';
import { headOf, joinMessages, splitMessages } from '../link/frames.js';
import {
  callDenial,
  checkSharedAccess,
  HIDDEN_FAILURE,
  isViewChanged,
  mayCall,
  peerDenial,
  SYNC,
  type ChangedViews,
  type Permissions,
} from '../link/permissions.js';
import type { FromAuthority, SubscriptionMessage } from '../link/protocol.js';
import { MAIN } from '../link/window-names.js';
import { withoutStacks } from '../link/without-stacks.js';
import type { Parcel } from './parcel.js';

export interface Target {
  /** `undefined` if the target has just become unrestricted. */
  permissions: Permissions | undefined;
  /** Whether the target may call the parcel's sender, and subscribe to it. */
  mayAskSender: boolean;
  /** The views that have changed since the parcel was made. The target will ask for them again. */
  changed: ChangedViews;
}

/** Returns the message, or what to send in its place, or `undefined` to drop it. */
type Check = (message: string, isFromMain: boolean, target: Target) => string | undefined;

const checkSubscription: Check = (message, isFromMain, { permissions, mayAskSender, changed }) => {
  const { kind, isRelayed } = headOf(message);
  if (kind === 'subscribe') return message;
  if (!mayAskSender) return undefined;
  if (kind !== 'action') return isFromMain && isViewChanged(changed, SYNC) ? undefined : message;
  if (!permissions) return message;
  if (isRelayed) return undefined;
  if (!isFromMain) return message;
  const { action } = JSON.parse(message) as SubscriptionMessage & { kind: 'action' };
  return permissions.actionTypes?.includes(action.type) ? message : undefined;
};

const checkCall: Check = (message, isFromMain, { permissions, mayAskSender }) => {
  const { kind, id, method } = headOf(message);
  // Only a reply that names its method has a handler's values.
  if (!permissions || kind === 'call' || method === undefined) return message;
  if (isFromMain ? mayCall(permissions, method) : mayAskSender) return withoutStacks(message);
  if (kind === 'progress') return undefined;
  const error = toPayload(isFromMain ? callDenial() : peerDenial(), 'NOT_ALLOWED');
  return JSON.stringify({ kind: 'failure', id, error });
};

const checkReplica: Check = (message, isFromMain, { permissions, changed }) => {
  if (!isFromMain) return message;
  const { kind, name } = headOf(message);
  if (kind !== 'refused') {
    const isHiddenName = kind === 'available' && checkSharedAccess(permissions, name as string);
    return isHiddenName || isViewChanged(changed, name as string) ? undefined : message;
  }
  const refusal = JSON.parse(message) as FromAuthority & { kind: 'refused' };
  const { code } = refusal.error;
  if (!permissions || code !== 'DISPATCH_FAILED') return message;
  return JSON.stringify({ ...refusal, error: { code, message: HIDDEN_FAILURE } });
};

const CHECKS: Partial<Record<Parcel['topic'], Check>> = {
  subscription: checkSubscription,
  call: checkCall,
  replica: checkReplica,
};

/** Returns the parcel itself if nothing is withheld, and `undefined` if everything is. */
export function withhold(parcel: Parcel, target: Target): Parcel | undefined {
  const check = CHECKS[parcel.topic];
  if (!check) return parcel;
  const messages = splitMessages(parcel.body);
  const checked = messages.map((message) => check(message, parcel.from.id === MAIN, target));
  if (checked.every((message, index) => message === messages[index])) return parcel;
  const kept = checked.filter((message) => message !== undefined);
  // The bytes of a reply go on only if that reply does, though perhaps without its stack traces.
  const isKept = (message: string | undefined): boolean =>
    !!message && headOf(message).method !== undefined;
  const blocks = parcel.blocks && checked.every(isKept) ? parcel.blocks : undefined;
  return kept.length > 0 ? { ...parcel, body: joinMessages(kept), blocks } : undefined;
}
