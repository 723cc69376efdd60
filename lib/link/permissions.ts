/**
 * What a restricted window may do. The router enforces `peers` (`router/restricted-peers.ts`). Each
 * other field is enforced in main by the feature that it is about, with `link.permissionsOf`.
 */
import { CommError } from '../errors.js';
import type { AnyStateFilter } from '../filter/language.js';
import { shorten } from '../values/error-text.js';
import type { Schema } from '../values/schema.js';
import type { Peer, Sender, WireAction } from './protocol.js';
import type { Link } from './types.js';

/** The argument of `allowOnly`. Whatever is not listed is denied. */
export interface Permissions {
  /**
   * A filter for the part of main's state that the window may read, whether by sync, by
   * subscription or with `immediate`. Default: nothing.
   */
  read?: AnyStateFilter;
  /** The types of main's own actions that the window may subscribe to. Default: none. */
  actionTypes?: readonly string[];
  /**
   * The types of action that main's store may dispatch for this window, each with a schema for its
   * payload. Main dispatches only the `type`, with the schema's output as the `payload`. This covers
   * synced actions, Global Actions, and actions that main has subscribed to. Default: none.
   */
  actions?: Readonly<Record<string, Schema>>;
  /**
   * Is asked about each action whose type `actions` does not list. Return `true` to let main's store
   * dispatch the action with all its fields, including `meta` and `error`. Default: every such action
   * is denied.
   */
  dispatch?(action: WireAction): boolean;
  /** The methods of main that the window may call. Default: none. */
  calls?: readonly string[];
  /**
   * The shared stores that the window may open, by name, and its access to each. A store without a
   * name is `default`. Default: none.
   */
  shared?: Readonly<Record<string, 'read' | 'write'>>;
  /**
   * The windows and utility processes that the window may see, send to, call and subscribe to.
   * Default: none.
   */
  peers?: readonly string[];
}

export const NO_PERMISSIONS: Permissions = {};

/** What a restricted window sees as the name of a window that is not among its `peers`. */
export const HIDDEN_NAME = '(hidden)';

/** The start of a shared store's name as a replicated state. */
export const SHARED_PREFIX = 'shared:';

/** @param what is what was denied, as in `call print()`. */
export function denial(permission: keyof Permissions, what: string): CommError {
  const message = `this window may not ${shorten(what)}: its "${permission}" permission in allowOnly() does not allow that`;
  return new CommError('NOT_ALLOWED', message, { path: permission });
}

export const readDenial = (slices: string[]): CommError =>
  denial('read', `read "${slices.join('", "')}"`);

/** In a restricted window: the error for a name that it may not reach, once it has joined. */
export function checkPeerName(self: Peer | undefined, name: string): CommError | undefined {
  return self?.reachableNames?.includes(name) === false
    ? denial('peers', `reach "${name}"`)
    : undefined;
}

/** In any window: the error for a request from a restricted window that may only answer it. */
export const checkRequester = (from: Sender): CommError | undefined =>
  from.isAnswerOnly ? denial('peers', 'reach that window') : undefined;

/** The error for a call that its sender may not make to this process. */
export function checkCall(link: Link, from: Sender, method: unknown): CommError | undefined {
  const permissions = link.permissionsOf(from);
  if (!permissions) return checkRequester(from);
  return mayCall(permissions, method) ? undefined : callDenial();
}

export const mayCall = ({ calls }: Permissions, method: unknown): boolean =>
  !!calls?.includes(method as string);

export const callDenial = (): CommError => denial('calls', 'call this method');

/** The access that a window has to a replicated state, if that state is a shared store. */
export function sharedAccess(
  { shared = {} }: Permissions,
  stateName: string,
): 'read' | 'write' | undefined {
  const name = stateName.slice(SHARED_PREFIX.length);
  return Object.hasOwn(shared, name) ? shared[name] : undefined;
}

/** The error for a shared store that a window may not open, whether or not main has that store. */
export function checkSharedAccess(
  permissions: Permissions | undefined,
  stateName: string,
): CommError | undefined {
  const isDenied =
    permissions && stateName.startsWith(SHARED_PREFIX) && !sharedAccess(permissions, stateName);
  return isDenied ? denial('shared', `open "${stateName}"`) : undefined;
}

/** A reducer's error message may quote any part of the state, so a restricted window gets this. */
export const HIDDEN_FAILURE =
  'an error was thrown while it was handled, and a restricted window may not see its text';
