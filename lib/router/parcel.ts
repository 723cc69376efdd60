import type { WriteDependency, Sender, Topic } from '../link/protocol.js';

/** A body on its way. */
export interface Parcel {
  from: Sender;
  topic: Topic;
  body: string;
  /** For the receiver to wait for. The router only passes it on. */
  after?: readonly WriteDependency[];
  /** While main records: what tells this parcel from others, and what its sender says of it. */
  serial?: number;
  why?: string;
}
