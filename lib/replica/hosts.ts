import { perLink } from '../link/per-link.js';
import type { ReplicaMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';

/**
 * Takes a run of one sender's messages for one state. It calls `setStranded(true)` if it has to
 * skip a write, and `setStranded(false)` when the sender has opened the state, and so sends it again.
 */
export type Host = (
  messages: ReplicaMessage[],
  from: Sender,
  setStranded: (isStranded: boolean) => void,
) => void;

/** The replicated states that main has, by name. */
export function hostsOf(link: Link): Map<string, Host> {
  return perLink(link, 'hosts', () => new Map<string, Host>());
}
