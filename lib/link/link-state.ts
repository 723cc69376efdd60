/**
 * The internal state of a link. The functions in `joining.ts`, `flushing.ts`, `receive-envelope.ts`
 * and `notify-handlers.ts` operate on this record.
 */
import type { Inbox } from './inbox.js';
import type { CausalOrder } from './causal-order.js';
import type { Outbox, Packet } from './outbox.js';
import type { Peer } from './protocol.js';
import type { Transport } from './transports/transport.js';
import type { Link, LinkHandlers } from './types.js';

/**
 * The connection status. A link is `out` before its first use and after it has left. It is
 * `joining` until the router replies to its `hello` with `welcome` or `refused`.
 */
export type LinkStatus =
  | { is: 'out' | 'joining' | 'refused' }
  /**
   * `isObserved` is true while the debugger watches. The link then copies its errors to the router.
   */
  | { is: 'joined'; id: number; isObserved: boolean };

export type WritableLink = {
  -readonly [Key in keyof Link as Key extends string ? Key : never]: Link[Key];
};

/** The `hello` envelope, with which a link joins or updates its name or store. */
export interface Hello {
  /** Counts join attempts, so that a late reply to an earlier attempt can be ignored. */
  attempt: number;
  identity: Partial<Pick<Peer, 'name' | 'store' | 'isEarly'>>;
  /** Whether the next frame must start with a `hello`. */
  isDue: boolean;
}

export interface LinkState {
  link: WritableLink;
  transport: Transport;
  pluggedHandlers: Set<LinkHandlers>;
  outbox: Outbox;
  inbox: Inbox;
  causalOrder: CausalOrder;
  status: LinkStatus;
  hello: Hello;
  flush: { isScheduled: boolean; isRunning: boolean };
  /**
   * Global Actions that were sent before the router accepted this link's name. If the router
   * refuses the name it drops them, so the link keeps this copy to report them as undelivered.
   */
  provisionalActions: (Packet & { name?: string })[];
}
