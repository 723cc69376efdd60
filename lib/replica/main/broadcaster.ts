/** Sends a state to its replicas: a snapshot to each new replica, and then a patch for each update. */
import { toPayload } from '../../errors.js';
import { writeStateMessage } from '../../link/message-encoding.js';
import type { Cause, FromAuthority, Update } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { diffForSending } from '../../patch/compact-for-sending.js';
import type { Difference } from '../../patch/walk.js';
import { createMissedDescriptions } from './missed-descriptions.js';
import { peerIdsOf, type Writer } from './writers.js';

export interface BroadcasterSpec {
  name: string;
  /** The state, or the slices of it that a replica asks for. Throws if they may not be read. */
  read(part: string[] | undefined): unknown;
  /** A replica has been sent a snapshot. It may have missed any message before that. */
  onSnapshotSent?(writer: Writer): void;
}

export interface Broadcaster {
  /** The replica gets a snapshot with the next `send`. Throws if it may not read its part. */
  add(writer: Writer): void;
  remove(writer: Writer): void;
  /** The replicas that have the state of the last update. */
  live(): Writer[];
  /** Sends the update, with its patch, to the live replicas. The others get a snapshot. */
  send(update: Omit<Update, 'patch'>, causes: Cause[]): void;
  /** Encodes a part for a synchronous start-up. Throws if it may not be read or is not serializable. */
  encodeForStartUp(part: string[] | undefined): string;
}

/** `stalled`: the state could not be encoded. The replica knows, and waits for a snapshot. */
type Status = 'new' | 'live' | 'stalled';

/** The replicas that want the same part. They share one diff and one encoded message. */
interface Group {
  part: string[] | undefined;
  /** The state that the live members were last sent. */
  state: unknown;
  members: Map<Writer, Status>;
}

/** A message, and the difference that its patch describes, for the debugger. */
type Outgoing = [message: FromAuthority, difference?: Difference];

const liveIn = ({ members }: Group): Writer[] =>
  [...members.keys()].filter((writer) => members.get(writer) === 'live');

export function createBroadcaster(
  link: Link,
  { name, read, onSnapshotSent }: BroadcasterSpec,
): Broadcaster {
  const groups = new Map<string, Group>();
  const missedDescriptions = createMissedDescriptions();
  let lastRevision: number | undefined;

  /** Returns false if the message could not be encoded. The replicas are then told why, once. */
  function sendOrStall(
    { members, state }: Group,
    to: Writer[],
    createMessage: () => Outgoing,
    causes?: Cause[],
  ): boolean {
    let status: Status = 'live';
    try {
      const [message, difference] = createMessage();
      const text = writeStateMessage('replica', message, state, link.limits);
      link.trace.withCauses(causes, difference, () => link.post(peerIdsOf(to), 'replica', text));
    } catch (thrown) {
      status = 'stalled';
      if (members.get(to[0]!) !== 'stalled') {
        const error = toPayload(thrown, 'INVALID_MESSAGE', `main cannot send "${name}": `);
        link.report(error);
        const writers = to.map(({ token }) => token);
        link.send(peerIdsOf(to), 'replica', { kind: 'unavailable', name, writers, error });
      }
    }
    for (const writer of to) members.set(writer, status);
    return status === 'live';
  }

  function createUpdate(update: Update, before: unknown, after: unknown): Outgoing {
    const patch = diffForSending(before, after);
    const message = { kind: 'update', name, ...update } as const;
    return patch
      ? [
          { ...message, patch },
          { patch, before, after },
        ]
      : [message];
  }

  function createSnapshot(writer: Writer, state: unknown, revision: number): Outgoing {
    const { token, confirmed } = writer;
    const hasState = writer.startUpRevision === revision;
    const content = !hasState && { state, notes: missedDescriptions.missedBy(writer) };
    writer.startUpRevision = undefined;
    return [{ kind: 'snapshot', name, writer: token, ...content, revision, confirmed }];
  }

  function remove(writer: Writer): void {
    for (const [key, { members }] of groups) {
      if (members.delete(writer) && members.size === 0) groups.delete(key);
    }
  }

  return {
    add(writer) {
      remove(writer);
      const state = read(writer.part);
      const part = writer.part && [...new Set(writer.part)];
      const key = JSON.stringify(part) ?? '';
      if (!groups.has(key)) groups.set(key, { part, state, members: new Map() });
      groups.get(key)!.members.set(writer, 'new');
    },
    remove,
    live: () => [...groups.values()].flatMap(liveIn),
    encodeForStartUp(part) {
      missedDescriptions.startCollecting();
      const state = read(part);
      return writeStateMessage('replica', { state }, state, link.limits);
    },
    send(update, causes) {
      const { revision, confirmed, note, by } = update;
      const isEmpty = revision === lastRevision && confirmed.length === 0 && note === undefined;
      lastRevision = revision;
      if (note !== undefined) missedDescriptions.add(revision, note, by!);
      for (const group of groups.values()) {
        const before = group.state;
        const state = (group.state = read(group.part));
        const live = liveIn(group);
        if (live.length > 0 && !isEmpty) {
          sendOrStall(group, live, () => createUpdate(update, before, state), causes);
        }
        for (const [writer, status] of group.members) {
          if (status === 'live') continue;
          const wasSent = sendOrStall(group, [writer], () =>
            createSnapshot(writer, state, revision),
          );
          if (wasSent) onSnapshotSent?.(writer);
        }
      }
    },
  };
}
