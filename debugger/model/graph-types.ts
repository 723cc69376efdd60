/** What the graph shows: processes, their subscriptions, and the cost of their traffic. */
import type { Inspection } from '../../lib/link/protocol';
import type { PermissionsAsData } from '../../lib/router/compare-permissions';

/** Rates over the last few seconds, and totals over the whole recording. */
export interface Cost {
  perSecond: number;
  bytesPerSecond: number;
  messages: number;
  bytes: number;
}

export interface Node {
  name: string;
  /** An absent window is shown if someone subscribes to it, or an action is held for it. */
  presence: 'store' | 'no store' | 'absent';
  isUtility?: boolean;
  /** The slices that the store syncs, and its filter, as the store itself reports them. */
  sync?: Inspection['sync'];
  queries?: Inspection['queries'];
  /** Set if the window is restricted. */
  permissions?: PermissionsAsData;
  /** The store's own record of its Global Actions. Empty unless `debug` is enabled. */
  history: Inspection['history'];
  sent: Cost;
  received: Cost;
}

export interface Subscription extends Cost {
  key: string;
  publisher: string;
  subscriber: string;
  /**
   * The status that the subscriber reports. If the publisher's `expose` withholds what was asked
   * for, this is `hidden` or `partly hidden` instead. If the subscriber's permissions leave it out,
   * this is `denied` or `partly denied`.
   */
  status: string;
  withheld?: string[];
  /** Says which permission the subscriber lacks. */
  denial?: string;
  /** A state subscription has an `id` and a `filter`. An action subscription has `actionTypes`. */
  id?: string;
  filter?: unknown;
  /** The paths of the filter's rules that match nothing. */
  unmatched?: string[];
  actionTypes?: string[];
}
