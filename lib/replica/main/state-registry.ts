/**
 * Main's list of replicated states, and of who has each open. The list outlives a state, so one
 * that is made late, or made again, starts with all its replicas and they miss nothing of it.
 */
import { handleEach } from '../../link/inbox.js';
import { perLink } from '../../link/per-link-singleton.js';
import type { WriteDependency, ReplicaMessage, Sender } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { Link } from '../../link/types.js';
import { createWriters, reportLost, type Writer } from './writers.js';

export type Message<Kind> = Extract<ReplicaMessage, { kind: Kind }>;

/** A state that main has. */
export interface Host {
  /** Wraps all that follows, and publishes afterwards. */
  run(job: () => void): void;
  publish(): void;
  /** Has the next `publish` send a replica the state, or tells it why not and returns false. */
  open(writer: Writer): boolean;
  serves(writer: Writer): boolean;
  /** Throws if that part is not on offer, or cannot travel. */
  peek(part: string[] | undefined): { revision: number; text: string };
  receive(writer: Writer, message: Message<'write' | 'redo' | 'waive'>): void;
  answer(question: Message<'ask'>, asker: Sender): void;
  left(writer: Writer): void;
}

export interface Directory {
  /** Gives a state its host, and returns what takes that away. */
  host(name: string, host: Host): () => void;
  /** A state as it is now, for a page's first line. */
  peek(name: string, part?: string[]): ReturnType<Host['peek']> | undefined;
  /** The writer that a mark is about, if it is still there and served. */
  writerOf(peer: number, mark: WriteDependency): Writer | undefined;
}

/** The fields that must be whole numbers, in each message that a window may send. */
const COUNTS = new Map([
  ['open', ['writer', 'confirmed']],
  ['write', ['seq']],
  ['redo', []],
  ['waive', ['seq']],
  ['ask', ['peer', 'writer', 'seq']],
  ['close', []],
]);

/** A page chooses the names of states that main lacks, so only so much of them is remembered. */
const UNSERVED_SIZE = 64 * 1024;
const sizeOf = ({ name, part }: Writer): number => 64 + JSON.stringify([name, part]).length;

/** Has main answer windows' replicas, so that one can tell a missing state from a slow main. */
export function serveReplicas(link: Link): Directory {
  return perLink(link, 'directories', () => createDirectory(link));
}

function createDirectory(link: Link): Directory {
  const hosts = new Map<string, Host>();
  const writers = createWriters();

  const isGone = (peer: number): boolean => !link.peers.some(({ id }) => id === peer);
  const isServed = (writer: Writer): boolean => !!hosts.get(writer.name)?.serves(writer);

  function runFor(name: string, job: () => void): void {
    const host = hosts.get(name);
    if (host) host.run(job);
    else job();
  }

  function receive(messages: ReplicaMessage[], from: Sender): void {
    const runs: ReplicaMessage[][] = [];
    handleEach(link, messages, from, (message) => {
      const isCount = (field: string): boolean => Number.isSafeInteger(message[field as never]);
      if (typeof message.name !== 'string' || !COUNTS.get(message.kind)?.every(isCount)) {
        throw new Error('it is malformed');
      }
      const last = runs.at(-1);
      if (last?.[0]!.name === message.name) last.push(message);
      else runs.push([message]);
    });
    for (const run of runs) handRun(run, from);
  }

  /** Takes messages about one state. If that is made again meanwhile, the new one gets the rest. */
  function handRun(run: ReplicaMessage[], from: Sender): void {
    const { name } = run[0]!;
    const host = hosts.get(name);
    runFor(name, () => {
      const rest: ReplicaMessage[] = [];
      handleEach(link, run, from, (message) =>
        hosts.get(name) === host ? hand(message, from, host) : void rest.push(message),
      );
      if (rest.length > 0) return handRun(rest, from);
      const writer = isGone(from.id) && writers.find(name, from.id);
      if (writer) leave(writer);
    });
  }

  function hand(message: ReplicaMessage, from: Sender, host: Host | undefined): void {
    if (message.kind === 'open') return open(message, from, host);
    if (message.kind === 'ask') return host?.answer(message, from);
    const writer = writers.find(message.name, from.id);
    if (!writer) return;
    // A window's name can change.
    writer.sender = from;
    if (message.kind === 'close') return close(writer, message);
    if (message.kind === 'write') writer.sent = Math.max(writer.sent, message.seq);
    if (host?.serves(writer)) host.receive(writer, message as Message<'write'>);
  }

  function open(message: Message<'open'>, from: Sender, host: Host | undefined): void {
    const { name, writer: token, confirmed, part } = message;
    let writer = writers.find(name, from.id);
    if (writer && writer.token !== token) leave(writer);
    if (!writer || writer.hasLeft) writer = writers.add(name, from, token, confirmed);
    writer.part = part;
    writer.have = message.have;
    // At once, so that it hears of all that its own writes cause.
    if (host?.open(writer)) return host.publish();
    if (!host) tellUnavailable(name, [writer]);
    const unserved = writers.by(from.id).filter((each) => !isServed(each));
    if (unserved.reduce((sum, each) => sum + sizeOf(each), 0) > UNSERVED_SIZE) leave(writer);
  }

  /** Its host makes what it can of its writes. Any that are left are lost. */
  function leave(writer: Writer): void {
    const { name, sender } = writer;
    if (!writer.hasLeft) {
      writers.remove(writer, isGone(sender.id));
      if (isServed(writer)) hosts.get(name)!.left(writer);
    }
    if (writer.sent <= Math.max(writer.confirmed, writer.lost)) return;
    // If its last words bring them again, they must not be made after all.
    writer.lost = writer.received = writer.sent;
    reportLost(link, writer, 'main could not take it, or those after it, when they came');
  }

  function close(writer: Writer, { confirmed }: Message<'close'>): void {
    const { refusal } = writer;
    if (refusal && refusal.seq > confirmed) reportLost(link, writer, refusal.why);
    writer.refusal = undefined;
    leave(writer);
  }

  function tellUnavailable(name: string, to: Writer[]): void {
    if (to.length === 0) return;
    const ids = to.map(({ sender }) => sender.id);
    link.send(ids, 'replica', { kind: 'unavailable', name, writers: to.map(({ token }) => token) });
  }

  function writerOf(peer: number, [name, token]: WriteDependency): Writer | undefined {
    const writer = writers.find(name, peer);
    return writer?.token === token && !writer.hasLeft && isServed(writer) ? writer : undefined;
  }

  function isUnsettled(peer: number, mark: WriteDependency): boolean {
    const writer = writerOf(peer, mark);
    return !!writer && Math.max(writer.confirmed, writer.waived) < mark[2];
  }

  link.plug({
    replica: {
      receive,
      // It keeps its place among the sender's writes, and is refused when its turn comes.
      unreadable(json, from, error) {
        if (json.kind !== 'write') return;
        receive([{ kind: 'write', name: json.name!, seq: json.seq!, error }], from);
      },
    },
    peersChanged() {
      for (const writer of writers.peers().filter(isGone).flatMap(writers.by)) {
        runFor(writer.name, () => leave(writer));
      }
    },
    orderedState: { mustWait: (from, after) => after.some((mark) => isUnsettled(from.id, mark)) },
  });

  return {
    writerOf,
    peek(name, part) {
      try {
        return hosts.get(name)?.peek(part);
      } catch {
        // The page is told why when it opens the state.
        return undefined;
      }
    },
    host(name, host) {
      hosts.set(name, host);
      // Main may have read this state, and sent a message, before it came to serve it.
      link.postFirst(() => {
        for (const writer of writers.of(name)) {
          // What the last host had not settled, the replica sends again.
          writer.received = writer.confirmed;
          host.open(writer);
        }
        host.publish();
        const others = link.peers.filter((peer) => peer !== link.self).map(({ id }) => id);
        const ids = others.filter((id) => !writers.find(name, id));
        if (ids.length > 0) link.send(ids, 'replica', { kind: 'available', name });
      });
      return () => {
        hosts.delete(name);
        link.recheckWaiting();
        // A state that is made again in the same tick was never away.
        inMicrotask(() => hosts.has(name) || tellUnavailable(name, writers.of(name)));
      };
    },
  };
}
