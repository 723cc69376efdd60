import { toPayload } from '../../errors.js';
import { writeStateMessage } from '../../link/message-encoding.js';
import type { Cause, ReplicaMessage } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { diffForWire } from '../../patch/compact-for-sending.js';
import type { Difference } from '../../patch/walk.js';
import { createLateNotes } from './missed-descriptions.js';
import type { Writer } from './writers.js';

export type Update = Extract<ReplicaMessage, { kind: 'update' }>;

export interface AudienceSpec {
  name: string;
  /** The state, or the part of it that a replica asks for. Throws if that is not on offer. */
  read(part: string[] | undefined): unknown;
  /** A replica has been sent a snapshot. It may have missed anything before that. */
  opened?(writer: Writer): void;
}

/** The replicas that follow one state, and what each has been sent of it. */
export interface Audience {
  /** It gets a snapshot with the next `send`. Throws if its part is not on offer. */
  add(writer: Writer): void;
  remove(writer: Writer): void;
  /** Those that are up to date. */
  live(): Writer[];
  /** Sends the update, with a patch, to those that are up to date; and a snapshot to the others. */
  send(update: Update, causes: Cause[]): void;
  /** Encodes a part for a page's first line. Throws if it is not on offer, or cannot travel. */
  peek(part: string[] | undefined): string;
}

/** `stalled`: the state could not travel, which it has been told. */
type Status = 'new' | 'live' | 'stalled';

/** The replicas of one part, which share one patch. */
interface Group {
  part: string[] | undefined;
  state: unknown;
  members: Map<Writer, Status>;
}

export const idsOf = (writers: Writer[]): number[] => writers.map(({ sender }) => sender.id);

export function createAudience(link: Link, { name, read, opened }: AudienceSpec): Audience {
  const groups = new Map<string, Group>();
  const lateNotes = createLateNotes();
  let lastRevision: number | undefined;

  const liveIn = ({ members }: Group): Writer[] =>
    [...members.keys()].filter((writer) => members.get(writer) === 'live');

  /** Sends what brings these replicas to the group's state, or tells them once why it cannot. */
  function bring(
    { members, state }: Group,
    to: Writer[],
    write: () => [ReplicaMessage, Difference?],
    causes?: Cause[],
  ): boolean {
    let status: Status = 'live';
    try {
      const [message, step] = write();
      const text = writeStateMessage('replica', message, state, link.limits);
      link.trace.explaining(causes, step, () => link.post(idsOf(to), 'replica', text));
    } catch (thrown) {
      status = 'stalled';
      if (members.get(to[0]!) !== status) {
        const error = toPayload(thrown, 'INVALID_MESSAGE', `main cannot send "${name}": `);
        link.report(error);
        const writers = to.map(({ token }) => token);
        link.send(idsOf(to), 'replica', { kind: 'unavailable', name, writers, error });
      }
    }
    for (const writer of to) members.set(writer, status);
    return status === 'live';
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
    peek(part) {
      lateNotes.expect();
      const state = read(part);
      return writeStateMessage('replica', { state }, state, link.limits);
    },
    send(update, causes) {
      const { revision, confirmed, note, by } = update;
      const hasNews = revision !== lastRevision || confirmed.length > 0 || note !== undefined;
      lastRevision = revision;
      if (note !== undefined) lateNotes.add(revision, note, by!);
      for (const group of groups.values()) {
        const before = group.state;
        const state = (group.state = read(group.part));
        const live = liveIn(group);
        if (live.length > 0 && hasNews) {
          const write = (): [ReplicaMessage, Difference?] => {
            const patch = diffForWire(before, state);
            return patch
              ? [
                  { ...update, patch },
                  { patch, before, after: state },
                ]
              : [update];
          };
          bring(group, live, write, causes);
        }
        for (const [writer, status] of group.members) {
          const snapshot = (): [ReplicaMessage] => {
            const { token, confirmed } = writer;
            const whole = writer.have !== revision && { state, notes: lateNotes.missedBy(writer) };
            writer.have = undefined;
            return [{ kind: 'snapshot', name, writer: token, ...whole, revision, confirmed }];
          };
          if (status !== 'live' && bring(group, [writer], snapshot)) opened?.(writer);
        }
      }
    },
  };
}
