/** The router's interfaces: to transports (`Port`, `Session`), and to main and the debugger. */
import type { Blocks } from '../codec/blocks.js';
import type { CommErrorPayload, ErrorHandler } from '../errors.js';
import type { Limits } from '../link/limits.js';
import type { Peer, Sender, Topic } from '../link/protocol.js';
import type { BackpressureQueue } from './backpressure-queue.js';
import type { Permissions } from '../link/permissions.js';
import type { PermissionsAsData } from './compare-permissions.js';
import type { StartUpRequest } from '../link/synchronous-start-up.js';
import type { WorkAllowance } from '../link/work-allowance.js';
import type { Grants } from './grants.js';
import type { Rates } from './message-limits.js';
import type { Port } from './port.js';
import type { RestrictedPeers } from './restricted-peers.js';

/** The router's methods for one port, which the transport calls. */
export interface Session {
  receive(frame: unknown, blocks?: Blocks): void;
  /**
   * Replies to a synchronous start-up request. Returns `undefined` if the page would be refused.
   */
  answer(request: string): string | undefined;
  /** Reports that the page is gone. Its final messages may still be received, and are routed. */
  close(): void;
  /** Chooses the page's name again, and authorizes it again. Call it when main has named the page. */
  rename(): void;
}

/** A peer that has joined, with the router's data about it. */
export interface Member {
  peer: Peer;
  sender: Sender;
  port: Port;
  /** Applies backpressure: what is queued for this member, or not yet acknowledged by it. */
  backlog: BackpressureQueue;
  /** If not, the member gets a call's bytes as base64. */
  takesBlocks: boolean;
}

/** A side is left out if the window was, or now is, unrestricted. */
export interface Reauthorization {
  before?: PermissionsAsData;
  after?: PermissionsAsData;
}

/** An event for the router's observers, such as the debugger. `to` and `from` are window names. */
export type RouterEvent =
  /** With `reauthorized`, the window had joined already, and its permissions have changed. */
  | { kind: 'joined'; name: string; reauthorized?: Reauthorization }
  | { kind: 'left'; name: string }
  | { kind: 'error'; name: string; error: CommErrorPayload }
  | { kind: 'journal'; name: string; peer: number; body: string }
  | {
      kind: 'parcel';
      outcome: 'sent' | 'held' | 'expired' | 'refused';
      topic: Topic;
      from: string;
      to: string;
      body: string;
      blocks?: Blocks;
      serial?: number;
      why?: string;
      error?: CommErrorPayload;
    };

/** A list of peers, and each peer as JSON by its id. */
export interface ListedPeers {
  peers: Peer[];
  texts: Map<number, string>;
}

/** The state that all parts of a router share. */
export interface RouterContext {
  limits: Limits;
  /** The members, by peer id. */
  members: Map<number, Member>;
  /** The list of peers that each member was last sent, by the member's id. */
  knownPeers: Map<number, ListedPeers>;
  grants: Grants;
  restricted: RestrictedPeers;
  observers: Set<(event: RouterEvent) => void>;
  /** Set while main is recording a trace: see `TraceBuffer.epoch`. */
  epoch?: number;
  /** A window's rate limiters. They belong to the window, so that a reload does not refill them. */
  ratesOf(port: Port): Rates;
  onError: ErrorHandler;
}

/**
 * Returns one of main's replicated states, encoded, for synchronous start-up. Returns `undefined`
 * if main does not have the state, or if it is not serializable.
 */
export type ReadStartUpState = (
  state: NonNullable<StartUpRequest['state']>,
  permissions: Permissions | undefined,
  /** Is charged for the work, if the page has a rate limit. */
  allowance?: WorkAllowance,
) => { revision: number; text: string } | undefined;

export interface Router {
  open(port: Port): Session;
  /** The member that has this name, if any. */
  find(name: string): Member | undefined;
  members(): Member[];
  /** A peer's current permissions. `undefined` if it is not restricted. */
  permissionsOf(peer: Sender): Permissions | undefined;
  /** The encoded `params` of a peer's window. */
  paramsOf(id: number): string | undefined;
  /** Asks `authorize` again about the pages with this name, or about all, and enforces the answers. */
  reauthorize(name?: string): void;
  /** Calls `observer` with all traffic until the returned function is called. */
  observe(observer: (event: RouterEvent) => void): () => void;
  /**
   * Makes every process record a trace, starting with its current state. `undefined` stops that.
   */
  setEpoch(epoch: number | undefined): void;
  /** The bytes that the router retains: held for absent windows, and in all members' backlogs. */
  retained(): { held: number; backlog: number };
  stop(): void;
}
