/** Finds a router's members, and sends notifications to them and to the router's observers. */
import { writeEnvelope } from '../link/frames.js';
import { primaryPeer, peersNamed } from '../link/find-peers.js';
import type { ChangedViews } from '../link/permissions.js';
import type { FromRouter } from '../link/protocol.js';
import { LIST_OF_PEERS, writeAllPeers } from './peer-lists.js';
import type { RouterContext, Member, RouterEvent } from './types.js';

export function findMember({ members }: RouterContext, name: string): Member | undefined {
  const peers = [...members.values()].map(({ peer }) => peer);
  const peer = primaryPeer(peersNamed(peers, name));
  return peer && members.get(peer.id);
}

/**
 * Queues an envelope for a member. If backpressure rejects it, the envelope is dropped, and
 * `recoverFromOverflow` later informs the member.
 */
export function sendToMember(member: Member, envelope: FromRouter, body?: string): void {
  member.backlog.offer(writeEnvelope(envelope, body));
}

/**
 * Writes all that is queued for a member again, after its permissions have changed. The list of peers
 * goes first. It tells the member of the change, so the member's messages wait for its new views.
 */
export function requeueFor(context: RouterContext, member: Member, changed: ChangedViews): void {
  const { backlog } = member;
  backlog.requeue(() => backlog.offer(writeAllPeers(context, member), LIST_OF_PEERS), changed);
  // If the backlog had overflowed and is now empty, no acknowledgement would end the overflow.
  if (backlog.acknowledge(0)) recoverFromOverflow(context, member);
}

/**
 * Called when a member has caught up after its backlog overflowed. The member gets the current
 * peers and an error. Every member gets a `gap`, so that state and calls that were affected can
 * recover.
 */
export function recoverFromOverflow(context: RouterContext, member: Member): void {
  const message = `this window fell more than ${context.limits.backlogBytes} bytes behind (backlogBytes). Its state is being fetched again; actions and errors from that time were dropped`;
  const error = writeEnvelope({ kind: 'error', error: { code: 'LIMIT_EXCEEDED', message } });
  const gap = writeEnvelope({ kind: 'gap', peer: member.peer.id });
  const offerAgain = (): void => void member.backlog.offer(error + gap);
  for (const other of context.members.values()) {
    if (other !== member) other.backlog.offer(gap);
    // Offered as one text, because an empty backlog always accepts its first text.
    else member.backlog.offer(writeAllPeers(context, member) + error + gap, { offerAgain });
  }
}

export function notifyObservers({ observers }: RouterContext, event: RouterEvent): void {
  for (const observer of observers) observer(event);
}
