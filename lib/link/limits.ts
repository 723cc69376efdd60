/** Sizes count the characters of the encoded text, which for ASCII are its bytes. */
export interface Limits {
  /** How long a Global Action waits for an absent window. Default 30 s. */
  holdMs: number;
  /** How much may wait for one absent window. Default 16 MiB. */
  holdBytes: number;
  /** How much may wait for all absent windows together. Default 64 MiB. */
  holdTotalBytes: number;
  /** The size of one action, snapshot, patch or call. Default 128 MiB. */
  messageBytes: number;
  /** How deep a value may be nested. Default 256. */
  depth: number;
  /** How much main keeps for a window that is not acknowledging. Default 256 MiB. */
  backlogBytes: number;
}

export const MiB = 2 ** 20;

/** How many state subscriptions one window may have to another. */
export const MAX_VIEWS = 10_000;

/** How much may wait in a window for the state that it depends on. All that was held has to fit. */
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
