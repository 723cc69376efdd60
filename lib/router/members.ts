/** Small questions about the members of a router, and telling them things. */
import { writeEnvelope } from '../link/frames.js';
import { ELECTRON_PROCESS_NAME, MAIN } from '../link/names.js';
import type { Downward } from '../link/protocol.js';
import type { Context, Member, RouterEvent } from './types.js';

export function findMember({ members }: Context, name: string): Member | undefined {
  if (name === ELECTRON_PROCESS_NAME) return members.get(MAIN);
  for (const member of members.values()) if (member.peer.name === name) return member;
  return undefined;
}

/** A notice that a full backlog refuses is made up for when its member catches up. */
export function tell(member: Member, envelope: Downward, body?: string): boolean {
  return member.backlog.offer(writeEnvelope(envelope, body));
}

export function tellPeers({ members, observers }: Context, audience = [...members.values()]): void {
  const peers = [...members.values()].map(({ peer }) => peer);
  for (const member of audience)
    tell(member, { kind: 'peers', peers, isObserved: observers.size > 0 });
}

export function emit({ observers }: Context, event: RouterEvent): void {
  for (const observer of observers) observer(event);
}
