import type { Blocks } from '../codec/blocks.js';
import type { WriteDependency, Sender, Topic } from '../link/protocol.js';

/** One envelope with its body, while it is in the router. */
export interface Parcel {
  from: Sender;
  topic: Topic;
  body: string;
  /** The bytes beside the body of a call. They count for its size, and the router does not read them. */
  blocks?: Blocks;
  /** The write dependencies that the receiver must wait for. The router only passes them on. */
  after?: readonly WriteDependency[];
  /** Set if the body is a snapshot. It names the state or the view. */
  snapshotOf?: string;
  /** Set on a Global Action for `ALL_WINDOWS`, which no restricted window may get. */
  isBroadcast?: boolean;
  /** Identifies this parcel in a trace. Set only while main is recording. */
  serial?: number;
  /** The causes that the sender gave, as JSON. Set only while main is recording. */
  why?: string;
}
