/** The size and time limits. They are set on the router, which sends them to each link. */

/**
 * The router's size and time limits. Override them with the `limits` option of `startRouter`. Sizes
 * are counted in characters of the encoded text. For ASCII, that equals bytes.
 */
export interface Limits {
  /** How long a Global Action waits for an absent window. Default 30 s. */
  holdMs: number;
  /** The total size of the Global Actions held for one absent window. Default 16 MiB. */
  holdBytes: number;
  /** The total size of the Global Actions held for all absent windows. Default 64 MiB. */
  holdTotalBytes: number;
  /** The maximum size of one action, snapshot, patch or call. Default 128 MiB. */
  messageBytes: number;
  /** How deep a value may be nested, at most 1000. Default 256. */
  depth: number;
  /**
   * The backpressure limit: how much main queues for a window that has stopped acknowledging
   * messages. Default 256 MiB.
   */
  backlogBytes: number;
}

/** The limits as one link knows them. A restricted window has more, for what it sends. */
export interface LinkLimits extends Limits {
  /** The window's own `messageBytes`. */
  sentBytes?: number;
  /** If set, the references in what the window sends must keep to `RESTRICTED_RATIO`. */
  isRestricted?: true;
  /** Main's own state has no limit on its references. */
  isMain?: boolean;
}

/** How much a message from a restricted window may grow when its references are expanded. */
export const RESTRICTED_RATIO = 8;

/** The limits of a link, given what the router has said about its own peer. */
export const limitsFor = (
  limits: Limits,
  self: { isRestricted?: true; messageBytes?: number } | undefined,
): LinkLimits => ({
  ...limits,
  sentBytes: self?.messageBytes,
  isRestricted: self?.isRestricted,
});

export const MiB = 2 ** 20;

/** How many state subscriptions one window may have to another. */
export const MAX_VIEWS = 10_000;

/**
 * The total size of one sender's messages that may wait in a receiver for causal order. It is at
 * least `holdBytes`, because everything that the router held for a window arrives at once when it
 * joins.
 */
export const waitingBytes = ({ holdBytes, backlogBytes }: Limits): number =>
  Math.max(holdBytes, backlogBytes);

export const DEFAULT_LIMITS: Limits = {
  holdMs: 30_000,
  holdBytes: 16 * MiB,
  holdTotalBytes: 64 * MiB,
  messageBytes: 128 * MiB,
  depth: 256,
  backlogBytes: 256 * MiB,
};
