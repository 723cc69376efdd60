import type { Sender, ToRouter } from '../link/protocol.js';
import type { Port } from './port.js';
import type { Member } from './types.js';

export type Hello = Extract<ToRouter, { kind: 'hello' }>;

/** The router's record of one open port, whether or not its page has joined. */
export interface Client {
  port: Port;
  /** The latest `hello` from this port. */
  hello?: Hello;
  /** Set while the page is joined. */
  member?: Member;
  /**
   * The identity that the page last had. It outlives `member`, because a page's final messages can
   * arrive after the router has learned that the page is gone.
   */
  sender?: Sender;
  /** Whether the page's last permissions had a `messagesPerSecond`. It outlives a `bye`. */
  hasRateLimit?: boolean;
  /** The join attempt that the router ended. Any further `hello` of that attempt is stale. */
  endedAttempt?: number;
  /** Set after the first refusal, so that only the first is reported to the router's `onError`. */
  wasRefused?: boolean;
  /** The same, for a restricted page's malformed messages. */
  wasMalformed?: boolean;
}
