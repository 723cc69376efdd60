/** All that a link knows. The functions in `joining`, `flushing`, `receiving` and `plugs` act on it. */
import type { Inbox } from './inbox.js';
import type { Order } from './causal-order.js';
import type { Outbox, Packet } from './outbox.js';
import type { Peer } from './protocol.js';
import type { Transport } from './transports/transport.js';
import type { Link, LinkHandlers } from './types.js';

/** Where the process stands with the router. */
export type Standing =
  | { is: 'out' | 'joining' | 'refused' }
  /** While it `isObserved`, the router is told of the errors that it reports. */
  | { is: 'joined'; id: number; isObserved: boolean };

export type WritableLink = {
  -readonly [Key in keyof Link as Key extends string ? Key : never]: Link[Key];
};

/** What it says to the router. */
export interface Hello {
  /** Counts the times that it has joined, so that a late answer is not taken for a new one's. */
  attempt: number;
  identity: Partial<Pick<Peer, 'name' | 'store' | 'isEarly'>>;
  /** Whether it goes out with the next frame. */
  isDue: boolean;
}

export interface LinkState {
  link: WritableLink;
  transport: Transport;
  plugs: Set<LinkHandlers>;
  outbox: Outbox;
  inbox: Inbox;
  order: Order;
  standing: Standing;
  hello: Hello;
  flush: { isScheduled: boolean; isRunning: boolean };
  /** Global Actions sent under a name that the router may yet refuse, and them with it. */
  unagreed: (Packet & { name?: string })[];
}
