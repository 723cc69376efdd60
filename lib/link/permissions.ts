/**
 * What a restricted window may do. The router enforces `peers` (`router/restricted-peers.ts`). Each
 * other field is enforced in main by the feature that it is about, with `link.permissionsOf`.
 */
import { CommError } from '../errors.js';
import type { AnyStateFilter } from '../filter/language.js';
import { shorten } from '../values/error-text.js';
import type { Schema } from '../values/schema.js';
import type { Peer, WireAction } from './protocol.js';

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
  /** Lower limits for this window. What exceeds them is refused with `LIMIT_EXCEEDED`. */
  limits?: {
    /** The maximum size of one message that the window sends. Default: the router's limit. */
    messageBytes?: number;
    /**
     * How many actions, calls, writes and requests for state the window may send in a second.
     * Default: no limit.
     */
    messagesPerSecond?: number;
  };
}

/**
 * The replicated states of which a window now has another view, or has gained or lost access. A
 * change of `read` is listed as `SYNC`, and applies to subscriptions too.
 */
export type ChangedViews = readonly string[];

/** In `ChangedViews`: every state. The window has become restricted, or unrestricted. */
export const ALL_VIEWS = '*';

export const isViewChanged = (changed: ChangedViews, stateName: string): boolean =>
  changed.includes(ALL_VIEWS) || changed.includes(stateName);

export const NO_PERMISSIONS: Permissions = {};

/** What a restricted window sees as the name of a window that is not among its `peers`. */
export const HIDDEN_NAME = '(hidden)';

/** The name of the synced slices as a replicated state. */
export const SYNC = 'sync';

/** The start of a shared store's name as a replicated state. */
export const SHARED_PREFIX = 'shared:';

/** @param what is what was denied, as in `call print()`. */
export function denial(permission: keyof Permissions, what: string): CommError {
  const message = `this window may not ${shorten(what)}: its "${permission}" permission in allowOnly() does not allow that`;
  return new CommError('NOT_ALLOWED', message, { path: permission });
}

export const readDenial = (slices: string[]): CommError =>
  denial('read', `read "${slices.join('", "')}"`);

export const actionTypesDenial = (types: string[]): CommError =>
  denial('actionTypes', `subscribe to ${types.join(', ')}`);

/** In a restricted window: the error for a name that it may not reach, once it has joined. */
export function checkPeerName(self: Peer | undefined, name: string): CommError | undefined {
  return self?.reachableNames?.includes(name) === false
    ? denial('peers', `reach "${name}"`)
    : undefined;
}

export const peerDenial = (): CommError => denial('peers', 'reach that window');

export const maySendActions = ({ actions = {}, dispatch }: Permissions): boolean =>
  !!dispatch || Object.keys(actions).length > 0;

export const actionDenial = ({ actions, dispatch }: Permissions, type: string): CommError =>
  denial(actions && !dispatch ? 'actions' : 'dispatch', `send ${type}`);

/** The `path` of the error for a message over the rate limit. A later try may succeed. */
export const RATE_LIMIT = 'messagesPerSecond';

/** How long a window waits before it asks again for state that the rate limit has refused. */
export const RATE_RETRY_MS = 1000;

export const mayCall = ({ calls }: Permissions, method: unknown): boolean =>
  !!calls?.includes(method as string);

export const callDenial = (): CommError => denial('calls', 'call this method');

/** The access that a window has to a replicated state, if that state is a shared store. */
export function sharedAccess(
  { shared = {} }: Permissions,
  stateName: string,
): 'read' | 'write' | undefined {
  const name = stateName.slice(SHARED_PREFIX.length);
  return stateName.startsWith(SHARED_PREFIX) && Object.hasOwn(shared, name)
    ? shared[name]
    : undefined;
}

/** The error for a state that a window may not open, whether or not main has that state. */
export function checkSharedAccess(
  permissions: Permissions | undefined,
  stateName: string,
): CommError | undefined {
  const isDenied = permissions && stateName !== SYNC && !sharedAccess(permissions, stateName);
  return isDenied ? denial('shared', `open "${stateName}"`) : undefined;
}

/** Whether any write by the window can change this replicated state. */
export const mayWrite = (permissions: Permissions, stateName: string): boolean =>
  stateName === SYNC
    ? maySendActions(permissions)
    : sharedAccess(permissions, stateName) === 'write';

/** A reducer's error message may quote any part of the state, so a restricted window gets this. */
export const HIDDEN_FAILURE =
  'an error was thrown while it was handled, and a restricted window may not see its text';
