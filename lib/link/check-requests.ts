/** Checks whether a peer may make a request of this process, given the permissions that the link knows. */
import type { CommError } from '../errors.js';
import { callDenial, mayCall, peerDenial } from './permissions.js';
import type { Sender } from './protocol.js';
import type { Link } from './types.js';

/**
 * In any process: whether a peer may call this process or subscribe to it. A peer can lose that
 * permission after the router has stamped its request, so the list of peers is checked too.
 */
export function mayRequest(link: Link, { id, isAnswerOnly }: Omit<Sender, 'name'>): boolean {
  if (isAnswerOnly) return false;
  if (link.isMain || link.self?.isTester || id === link.self?.id) return true;
  const peer = link.peers.find((each) => each.id === id);
  return !peer?.isRestricted || !!peer.mayReach?.includes(link.windowName!);
}

/** The error for a call that its sender may not make to this process. */
export function checkCall(link: Link, from: Sender, method: unknown): CommError | undefined {
  const permissions = link.permissionsOf(from);
  if (!permissions) return mayRequest(link, from) ? undefined : peerDenial();
  return mayCall(permissions, method) ? undefined : callDenial();
}
