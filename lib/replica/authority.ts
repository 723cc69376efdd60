import { CommError, toPayload } from '../errors.js';
import { embed, writeStateMessage } from '../link/bodies.js';
import { handleEach } from '../link/inbox.js';
import type { ReplicaMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { diff } from '../patch/diff.js';
import { directoryOf } from './directory.js';

/** One replica, as main knows it. */
export interface Writer {
  sender: Sender;
  token: number;
  /** The last of its writes that was made or refused. */
  confirmed: number;
  hasLeft: boolean;
}

export type WriterMessage = Extract<ReplicaMessage, { kind: 'write' | 'redo' | 'redone' }>;

export interface AuthoritySpec {
  name: string;
  /** The state, or the part of it that a replica asks for. Throws if that is not on offer. */
  read(part: string[] | undefined): unknown;
  /** Gets each write once, in order, and calls `settle` for it when it has decided. */
  receive(writer: Writer, message: WriterMessage): void;
  /** Wraps the handling of each run of messages. */
  run?(job: () => void): void;
  left?(writer: Writer): void;
}

/** Main's end of a replicated state: the one that orders writes. */
export interface Authority {
  /** Counts every change, and every refusal. */
  readonly revision: number;
  /** Confirms a write. If `make` throws, the writer is told that it was refused. */
  settle(writer: Writer, seq: number, make: () => void): void;
  /** Counts a change of the state, for the next `publish`. */
  changed(): void;
  /** Sends an encoded event to all replicas but the one that caused it. */
  tell(source: string, encoded: string, except?: Writer): void;
  /** Sends what has changed and what is confirmed. Each run of writes ends with one. */
  publish(note?: unknown): void;
  close(): void;
}

/** The replicas that have one part open, and what they were last sent of it. */
interface Group {
  part: string[] | undefined;
  state: unknown;
  /** Those that have had their snapshot. */
  live: Set<Writer>;
  waiting: Set<Writer>;
  isStalled?: boolean;
}

/** A page's last writes can arrive after it has left, so this many are remembered. */
const REMEMBERED = 64;

export function createAuthority(link: Link, spec: AuthoritySpec): Authority {
  const { name } = spec;
  const writers = new Map<number, Writer>();
  const departed: Writer[] = [];
  const groups = new Map<string, Group>();
  const settled = new Set<Writer>();
  // A random start keeps a write that was meant for an earlier authority from looking fresh.
  let revision = Math.floor(Math.random() * 2 ** 32);
  let published = revision;

  const idsOf = (some: Iterable<Writer>): number[] => [...some].map(({ sender }) => sender.id);
  const writerOf = ({ id }: Sender): Writer | undefined =>
    writers.get(id) ?? departed.find(({ sender }) => sender.id === id);

  function open(from: Sender, token: number, part: string[] | undefined): void {
    let writer = writers.get(from.id);
    if (writer?.token !== token) {
      if (writer) remove(writer);
      const confirmed = departed.find((earlier) => earlier.token === token)?.confirmed ?? 0;
      writer = { sender: from, token, confirmed, hasLeft: false };
    }
    ungroup(writer);
    publish();

    const key = JSON.stringify(part) ?? '';
    try {
      const group = groups.get(key) ?? {
        part,
        state: spec.read(part),
        live: new Set(),
        waiting: new Set(),
      };
      groups.set(key, group);
      group.waiting.add(writer);
      writers.set(from.id, writer);
      sendSnapshots(group);
    } catch (thrown) {
      const error = toPayload(thrown, 'INVALID_MESSAGE');
      link.send([from.id], 'replica', { kind: 'unavailable', name, error });
    }
    removeAbsent();
  }

  function ungroup(writer: Writer): void {
    for (const [key, { live, waiting }] of groups) {
      live.delete(writer);
      waiting.delete(writer);
      if (live.size + waiting.size === 0) groups.delete(key);
    }
  }

  function remove(writer: Writer): void {
    writers.delete(writer.sender.id);
    ungroup(writer);
    writer.hasLeft = true;
    if (departed.unshift(writer) > REMEMBERED) departed.pop();
    spec.left?.(writer);
  }

  function removeAbsent(): void {
    for (const [id, writer] of writers)
      if (!link.peers.some((peer) => peer.id === id)) remove(writer);
  }

  /** Sends a message made from `state`. If it cannot travel, that is reported once. */
  function trySend(group: Group, to: number[], message: ReplicaMessage, state: unknown): boolean {
    try {
      link.post(to, 'replica', writeStateMessage('replica', message, state, link.limits));
      return true;
    } catch (thrown) {
      if (!group.isStalled)
        link.report(toPayload(thrown, 'INVALID_MESSAGE', 'cannot share the state: '));
      group.isStalled = true;
      return false;
    }
  }

  function sendSnapshots(group: Group): void {
    for (const writer of group.waiting) {
      const { token, confirmed, sender } = writer;
      const { state } = group;
      const snapshot = {
        kind: 'snapshot',
        name,
        writer: token,
        state,
        revision,
        confirmed,
      } as const;
      if (!trySend(group, [sender.id], snapshot, state)) return;
      group.waiting.delete(writer);
      group.live.add(writer);
    }
  }

  function publish(note?: unknown): void {
    if (revision === published && settled.size === 0) return;
    published = revision;
    const confirmed = [...settled]
      .filter(({ hasLeft }) => !hasLeft)
      .map((writer) => [writer.sender.id, writer.confirmed]);
    settled.clear();

    for (const group of groups.values()) {
      const state = spec.read(group.part);
      const to = idsOf(group.live);
      const update = {
        kind: 'update',
        name,
        revision,
        confirmed,
        ...(note !== undefined && { note }),
      } as const;
      const patch = to.length > 0 && diff(group.state, state);
      if (to.length === 0 || trySend(group, to, patch ? { ...update, patch } : update, state)) {
        group.state = state;
        group.isStalled &&= group.waiting.size > 0;
        sendSnapshots(group);
      } else {
        link.send(to, 'replica', update);
      }
    }
  }

  function settle(writer: Writer, seq: number, make: () => void): void {
    writer.confirmed = seq;
    settled.add(writer);
    try {
      make();
    } catch (thrown) {
      revision++;
      const error = toPayload(thrown, 'DISPATCH_FAILED');
      if (!writer.hasLeft)
        link.send([writer.sender.id], 'replica', { kind: 'refused', name, seq, error });
      else {
        const source = writer.sender.name;
        const message = `a write by "${source}", which is gone, was lost: ${error.message}`;
        link.reportLost({ code: 'WRITE_LOST', message, source });
      }
    }
  }

  function receive(message: ReplicaMessage, from: Sender): void {
    if (message.kind === 'open') return open(from, message.writer, message.part);
    const writer = writerOf(from);
    if (!writer) return;
    if (message.kind === 'close') return writer.hasLeft ? undefined : remove(writer);
    if (message.kind === 'write' && !Number.isInteger(message.seq))
      throw new Error('a write is malformed');
    if (message.kind !== 'write' || message.seq > writer.confirmed) {
      spec.receive(writer, message as WriterMessage);
    }
  }

  const run = (job: () => void): void => {
    const jobThenPublish = (): void => {
      job();
      publish();
    };
    if (spec.run) spec.run(jobThenPublish);
    else jobThenPublish();
  };

  const hosts = directoryOf(link);
  hosts.set(name, {
    receive: (messages, from) =>
      run(() => handleEach(link, messages, from, (message) => receive(message, from))),
    unreadable(json, from, error) {
      const writer = writerOf(from);
      const { seq } = json as { seq?: number };
      if (!writer || !Number.isInteger(seq) || seq! <= writer.confirmed) return;
      run(() =>
        settle(writer, seq!, () => {
          throw new CommError(error.code, error.message);
        }),
      );
    },
  });
  const unplug = link.plug({ peersChanged: () => run(removeAbsent) });
  if (link.self)
    link.send(
      link.peers.map(({ id }) => id),
      'replica',
      { kind: 'available', name },
    );

  return {
    get revision() {
      return revision;
    },
    settle,
    changed: () => void revision++,
    tell(source, encoded, except) {
      const to: number[] = [];
      for (const { live } of groups.values()) {
        for (const writer of live) if (writer !== except) to.push(writer.sender.id);
      }
      if (to.length > 0)
        link.post(to, 'replica', embed({ kind: 'event', name, source }, 'event', encoded));
    },
    publish,
    close() {
      publish();
      hosts.delete(name);
      unplug();
      if (writers.size > 0)
        link.send([...writers.keys()], 'replica', { kind: 'unavailable', name });
    },
  };
}
