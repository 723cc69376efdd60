/** Main's record of each replica, and of how far its writes have got. */
import type { Sender, StoreOutline } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';

/** What a replica wants of a state. `part` and `filter` have not been validated. */
export interface ReadRequest {
  /** The slices that the replica wants. */
  part?: string[];
  /** Its `sync.stateFilter` and its live queries, as JSON. */
  filter?: string;
}

/**
 * One replica, as main knows it. Its writes are numbered from 1, and the counters below each hold
 * such a number: `confirmed <= lastHandled <= highestArrived`.
 */
export interface Writer extends ReadRequest {
  /** The name of the replicated state. Main may not have that state yet. */
  name: string;
  sender: Sender;
  /** Chosen at random by the replica. It stays the same if the page joins again under a new peer id. */
  token: number;
  /** The revision that the replica got in its synchronous start-up, until a snapshot is sent. */
  startUpRevision?: number;
  /** See `open` in `protocol.ts`. Not kept for a restricted window. */
  outline?: StoreOutline;
  /** The highest write that has arrived, even if an earlier write is missing. */
  highestArrived: number;
  /** All writes up to here have been passed to the authority, in order. */
  lastHandled: number;
  /** All writes up to here are settled: each was applied or skipped. */
  confirmed: number;
  /** No message waits for the writes up to here, even if they are not settled. */
  dontWaitUpTo: number;
  /** The writes up to here that were lost have been reported. */
  reportedLost: number;
  /** The last refused write. If the replica closes before it learns of this, main reports it. */
  lastRefusal?: { seq: number; reason: string };
  hasLeft: boolean;
}

/** Which peer has which state open. A peer has one replica of a state at a time. */
export interface Writers {
  /** Also finds a writer that has just left, because its final writes can arrive after that. */
  find(name: string, peer: number): Writer | undefined;
  ofState(name: string): Writer[];
  ofPeer(peer: number): Writer[];
  peers(): number[];
  add(name: string, sender: Sender, token: number, confirmed: number): Writer;
  remove(writer: Writer, hasPeerLeft: boolean): void;
}

/** The length of each list of removed writers. */
const MAX_REMEMBERED = 256;

export function createWriters(): Writers {
  const present = new Map<number, Map<string, Writer>>();
  /** Writers whose peer has left, newest first. */
  const departed: Writer[] = [];
  /** All removed writers. If a replica comes back, its writes must not be applied a second time. */
  const removed: Writer[] = [];

  function remember(list: Writer[], writer: Writer): void {
    if (list.unshift(writer) > MAX_REMEMBERED) list.pop();
  }

  return {
    find: (name, peer) =>
      present.get(peer)?.get(name) ??
      departed.find((writer) => writer.sender.id === peer && writer.name === name),
    ofState: (name) => [...present.values()].flatMap((byName) => byName.get(name) ?? []),
    ofPeer: (peer) => [...(present.get(peer)?.values() ?? [])],
    peers: () => [...present.keys()],
    add(name, sender, token, confirmedInWindow) {
      const earlier = removed.find((writer) => writer.token === token);
      const confirmed = Math.max(confirmedInWindow, earlier?.confirmed ?? 0);
      const writer: Writer = {
        name,
        sender,
        token,
        highestArrived: confirmed,
        lastHandled: confirmed,
        confirmed,
        dontWaitUpTo: 0,
        reportedLost: 0,
        hasLeft: false,
      };
      present.set(sender.id, (present.get(sender.id) ?? new Map()).set(name, writer));
      return writer;
    },
    remove(writer, hasPeerLeft) {
      const byName = present.get(writer.sender.id)!;
      byName.delete(writer.name);
      if (byName.size === 0) present.delete(writer.sender.id);
      writer.hasLeft = true;
      writer.part = writer.filter = writer.outline = undefined;
      remember(removed, writer);
      if (hasPeerLeft) remember(departed, writer);
    },
  };
}

export const peerIdsOf = (writers: Writer[]): number[] => writers.map(({ sender }) => sender.id);

/** The last write that no message has to wait for. */
export const lastUnblockedWrite = ({ confirmed, dontWaitUpTo: waived }: Writer): number =>
  Math.max(confirmed, waived);

/** Reports to the router's `onError`, because the writer's own window is gone. */
export function reportLostWrite(link: Link, { name, sender }: Writer, reason: string): void {
  const message = `a write to "${name}" by "${sender.name}", which is gone, was lost: ${reason}`;
  link.reportLost({ code: 'WRITE_LOST', message, source: sender.name });
}
