/** Small questions about the members of a router, and telling them things. */
import { writeEnvelope } from '../link/frames.js';
import { primaryPeer, peersNamed } from '../link/find-peers.js';
import type { FromRouter } from '../link/protocol.js';
import type { Context, Member, RouterEvent } from './types.js';

export function findMember({ members }: Context, name: string): Member | undefined {
  const peers = [...members.values()].map(({ peer }) => peer);
  const peer = primaryPeer(peersNamed(peers, name));
  return peer && members.get(peer.id);
}

/** A notice that a full backlog refuses is made up for when its member catches up. */
export function tell(member: Member, envelope: FromRouter, body?: string): void {
  member.backlog.offer(writeEnvelope(envelope, body));
}

function writePeers({ members, observers, epoch }: Context): string {
  const peers = [...members.values()].map(({ peer }) => peer);
  return writeEnvelope({ kind: 'peers', peers, isObserved: observers.size > 0, epoch });
}

export function tellPeers(context: Context): void {
  const text = writePeers(context);
  for (const { backlog } of context.members.values()) backlog.offer(text);
}

/** Tells a member that has caught up what it missed, and everyone that it missed something. */
export function makeUpForGap(context: Context, member: Member): void {
  const message = `this window fell more than ${context.limits.backlogBytes} bytes behind (backlogBytes). Its state is being fetched again; actions and errors from that time were dropped`;
  const error = writeEnvelope({ kind: 'error', error: { code: 'LIMIT_EXCEEDED', message } });
  const gap = writeEnvelope({ kind: 'gap', peer: member.peer.id });
  for (const other of context.members.values()) {
    // In one piece, which an empty backlog cannot refuse.
    other.backlog.offer(other === member ? writePeers(context) + error + gap : gap);
  }
}

export function emit({ observers }: Context, event: RouterEvent): void {
  for (const observer of observers) observer(event);
}
