/**
 * Main's list of replicated states and their replicas. It validates each message from a replica, and
 * passes it to the state's authority. The list outlives an authority. So a store that main creates
 * late, or creates again, starts with all its replicas.
 */
import { toPayload, type CommError } from '../../errors.js';
import { handleEach } from '../../link/inbox.js';
import { perLink } from '../../link/per-link-singleton.js';
import type { Sender, ToAuthority, WriteDependency, StoreOutline } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import type { Link } from '../../link/types.js';
import { rejectUnknownKind } from '../../link/unknown-kind.js';
import {
  createWriters,
  lastUnblockedWrite,
  reportLostWrite,
  type ReadRequest,
  type Writer,
} from './writers.js';
import { checkSharedAccess, isViewChanged, type Permissions } from '../../link/permissions.js';
import type { StartUpRequest } from '../../link/synchronous-start-up.js';
import type { WorkAllowance } from '../../link/work-allowance.js';
import type { PlainObject } from '../../values/container-kinds.js';

export type Message<Kind> = Extract<ToAuthority, { kind: Kind }>;

/** What the registry needs of an authority. */
export interface ServedState {
  /** Wraps calls of the other methods, and publishes afterwards. */
  run(job: () => void): void;
  publish(): void;
  /** Queues a snapshot for the next `publish`. Otherwise tells the replica why not, and returns false. */
  open(writer: Writer): boolean;
  serves(writer: Writer): boolean;
  /** Sends the replica no state until it opens again. Its writes are still settled. */
  stopSending(writer: Writer): void;
  screenWrite(json: PlainObject, permissions: Permissions): void;
  /** Throws if that part may not be read, or is not serializable. */
  readForStartUp(
    request: ReadRequest,
    permissions: Permissions | undefined,
    allowance?: WorkAllowance,
  ): { revision: number; text: string };
  onWrite(writer: Writer, message: Message<'write'>): void;
  onRedo(writer: Writer, message: Message<'redo'>): void;
  onWaive(writer: Writer, message: Message<'waive'>): void;
  onAsk(asker: Sender, message: Message<'ask'>): void;
  onWriterLeft(writer: Writer): void;
}

export interface StateRegistry {
  /** Returns the function that unregisters the state. */
  register(name: string, state: ServedState): () => void;
  /** The states that have something to publish. */
  due: Set<ServedState>;
  /** A state as it is now, encoded for a page's synchronous start-up. */
  readForStartUp(
    state: NonNullable<StartUpRequest['state']>,
    permissions: Permissions | undefined,
    allowance?: WorkAllowance,
  ): ReturnType<ServedState['readForStartUp']> | undefined;
  writerOfPeer(name: string, peer: number): Writer | undefined;
  /** The writer that a dependency names, if it is still present and served. */
  findWriter(peer: number, dependency: WriteDependency): Writer | undefined;
}

/** The fields that must be integers, for each kind of message. */
const INTEGER_FIELDS: { [Kind in ToAuthority['kind']]: (keyof Message<Kind>)[] } = {
  open: ['writer', 'confirmed'],
  write: ['seq'],
  redo: [],
  waive: ['seq'],
  ask: ['peer', 'writer', 'seq'],
  close: [],
};

const WRITE_FIELDS = ['kind', 'name', 'seq', 'change', 'error'];

function isValid(message: ToAuthority): boolean {
  if (typeof message.name !== 'string' || !Object.hasOwn(INTEGER_FIELDS, message.kind))
    return false;
  return INTEGER_FIELDS[message.kind].every((field) =>
    Number.isSafeInteger(message[field as never]),
  );
}

/** A page can open any number of states that main lacks, so the memory for those is limited. */
const MAX_UNSERVED_BYTES = 64 * 1024;
const sizeOf = ({ name, part, filter }: Writer): number =>
  64 + JSON.stringify([name, part, filter]).length;

const isOutline = (outline: StoreOutline | undefined): boolean =>
  Array.isArray(outline?.rootKeys) && Array.isArray(outline.localPaths);

/**
 * Starts to answer replicas, even before main has any replicated state. A replica can then tell a
 * state that is missing from a main process that is slow.
 */
export function serveReplicas(link: Link): StateRegistry {
  return perLink(link, 'state-registry', () => createStateRegistry(link));
}

function createStateRegistry(link: Link): StateRegistry {
  const states = new Map<string, ServedState>();
  const due = new Set<ServedState>();
  const writers = createWriters();

  const hasPeerLeft = (peer: number): boolean => !link.peers.some(({ id }) => id === peer);
  const isServed = (writer: Writer): boolean => !!states.get(writer.name)?.serves(writer);

  function runFor(name: string, job: () => void): void {
    const state = states.get(name);
    if (state) state.run(job);
    else job();
  }

  /** Splits the messages into batches of consecutive messages about the same state. */
  function receive(messages: ToAuthority[], from: Sender): void {
    const batches: ToAuthority[][] = [];
    handleEach(link, messages, from, (message) => {
      if (!isValid(message)) throw new Error('it is malformed');
      const last = batches.at(-1);
      if (last?.[0]!.name === message.name) last.push(message);
      else batches.push([message]);
    });
    for (const batch of batches) handleBatch(batch, from);
  }

  /** If the app replaces the store in the middle of a batch, the new store gets the rest. */
  function handleBatch(batch: ToAuthority[], from: Sender): void {
    const { name } = batch[0]!;
    const state = states.get(name);
    runFor(name, () => {
      const rest: ToAuthority[] = [];
      handleEach(link, batch, from, (message) =>
        states.get(name) === state ? handleMessage(message, from, state) : void rest.push(message),
      );
      if (rest.length > 0) return handleBatch(rest, from);
      const writer = hasPeerLeft(from.id) && writers.find(name, from.id);
      if (writer) removeWriter(writer);
    });
  }

  function handleMessage(message: ToAuthority, from: Sender, state: ServedState | undefined): void {
    // A restricted window gets the same answer whether or not a state that it may not open exists.
    const denied = checkSharedAccess(link.permissionsOf(from), message.name);
    if (message.kind === 'open') {
      return denied ? denyOpen(message, from, denied) : open(message, from, state);
    }
    if (message.kind === 'ask') return denied ? undefined : state?.onAsk(from, message);
    const writer = writers.find(message.name, from.id);
    if (!writer) return;
    const server = state?.serves(writer) ? state : undefined;
    switch (message.kind) {
      case 'write':
        writer.highestArrived = Math.max(writer.highestArrived, message.seq);
        return server?.onWrite(writer, message);
      case 'redo':
        return writer.hasLeft ? undefined : server?.onRedo(writer, message);
      case 'waive':
        return writer.hasLeft ? undefined : server?.onWaive(writer, message);
      case 'close':
        return close(writer, message);
      default:
        return rejectUnknownKind(message);
    }
  }

  /** Main keeps nothing of a denied replica. Its window opens it again if the permission changes. */
  function denyOpen(
    { name, writer: token }: Message<'open'>,
    from: Sender,
    denied: CommError,
  ): void {
    const writer = writers.find(name, from.id);
    if (writer) removeWriter(writer);
    const error = toPayload(denied, 'NOT_ALLOWED');
    if (name.length > MAX_UNSERVED_BYTES) return;
    link.send([from.id], 'replica', { kind: 'unavailable', name, writers: [token], error });
  }

  function open(message: Message<'open'>, from: Sender, state: ServedState | undefined): void {
    const { name, writer: token, confirmed, part, filter } = message;
    let writer = writers.find(name, from.id);
    if (writer && writer.token !== token) removeWriter(writer);
    if (!writer || writer.hasLeft) writer = writers.add(name, from, token, confirmed);
    Object.assign(writer, { part, filter });
    if (isOutline(message.outline) && !link.permissionsOf(from)) writer.outline = message.outline;
    writer.startUpRevision = message.have;
    // The snapshot goes out before the replica's writes run, so the replica gets all that they cause.
    if (state?.open(writer)) return state.publish();
    if (!state) sendUnavailable(name, [writer]);
    const unserved = writers.ofPeer(from.id).filter((each) => !isServed(each));
    const unservedBytes = unserved.reduce((sum, each) => sum + sizeOf(each), 0);
    if (unservedBytes > MAX_UNSERVED_BYTES) removeWriter(writer);
  }

  /** The authority settles what it can of the writer's writes. Any others are reported as lost. */
  function removeWriter(writer: Writer): void {
    if (!writer.hasLeft) {
      writers.remove(writer, hasPeerLeft(writer.sender.id));
      if (isServed(writer)) states.get(writer.name)!.onWriterLeft(writer);
    }
    if (writer.highestArrived <= Math.max(writer.confirmed, writer.reportedLost)) return;
    // The page's final messages may bring these writes again. They must not be applied after all.
    writer.reportedLost = writer.lastHandled = writer.highestArrived;
    reportLostWrite(link, writer, 'main was not serving this state when it arrived');
  }

  function close(writer: Writer, { confirmed }: Message<'close'>): void {
    const { lastRefusal } = writer;
    const wasRefusalMissed = lastRefusal && lastRefusal.seq > confirmed;
    if (wasRefusalMissed) reportLostWrite(link, writer, lastRefusal.reason);
    writer.lastRefusal = undefined;
    removeWriter(writer);
  }

  function sendUnavailable(name: string, to: Writer[]): void {
    for (const { sender, token } of to) {
      const denied = checkSharedAccess(link.permissionsOf(sender), name);
      const error = denied && toPayload(denied, 'NOT_ALLOWED');
      link.send([sender.id], 'replica', { kind: 'unavailable', name, writers: [token], error });
    }
  }

  function findWriter(peer: number, [name, token]: WriteDependency): Writer | undefined {
    const writer = writers.find(name, peer);
    return writer?.token === token && !writer.hasLeft && isServed(writer) ? writer : undefined;
  }

  function isUnsettled(peer: number, dependency: WriteDependency): boolean {
    const writer = findWriter(peer, dependency);
    const [, , seq] = dependency;
    return !!writer && lastUnblockedWrite(writer) < seq;
  }

  /** A denied write keeps its place in the sequence, with the error in place of its change. */
  function screen(json: PlainObject, from: Sender): boolean {
    if (json.kind !== 'write' || !('change' in json)) return false;
    const state = states.get(json.name as string);
    try {
      if (state) state.screenWrite(json, link.permissionsOf(from)!);
      else delete json.change;
    } catch (thrown) {
      delete json.change;
      json.error = toPayload(thrown, 'NOT_ALLOWED');
    }
    // No other field of a write holds the app's values.
    for (const field of Object.keys(json)) if (!WRITE_FIELDS.includes(field)) delete json[field];
    return 'change' in json;
  }

  link.plug({
    replica: {
      screen,
      receive: (messages, from) => receive(messages as ToAuthority[], from),
      // A write that cannot be decoded stays in the sequence, and is refused when its turn comes.
      unreadable(json, from, error) {
        if (json.kind !== 'write') return;
        receive([{ kind: 'write', name: json.name!, seq: json.seq!, error }], from);
      },
    },
    peersChanged() {
      // A window's name can change, and another window can then take its old name.
      for (const { id, name } of link.peers) {
        for (const writer of writers.ofPeer(id)) writer.sender = { ...writer.sender, name };
      }
      for (const writer of writers.peers().filter(hasPeerLeft).flatMap(writers.ofPeer)) {
        runFor(writer.name, () => removeWriter(writer));
      }
    },
    peerReauthorized({ id }, changed) {
      for (const writer of writers.ofPeer(id)) {
        if (isViewChanged(changed, writer.name)) states.get(writer.name)?.stopSending(writer);
      }
    },
    orderedState: {
      // For causal order, main's changes go out before any message that main sends after them.
      onSend: () => due.forEach((state) => state.publish()),
      mustWait: (from, dependencies) => dependencies.some((each) => isUnsettled(from.id, each)),
    },
  });

  return {
    due,
    findWriter,
    writerOfPeer: writers.find,
    readForStartUp({ name, part, filter }, permissions, allowance) {
      try {
        return states.get(name)?.readForStartUp({ part, filter }, permissions, allowance);
      } catch {
        // The page gets the error when it opens its replica.
        return undefined;
      }
    },
    register(name, state) {
      states.set(name, state);
      // Main may already have read this state and posted a message, which must not overtake the state.
      link.postFirst(() => {
        for (const writer of writers.ofState(name)) {
          // The replica resends the writes that the previous authority had not settled.
          writer.lastHandled = writer.confirmed;
          state.open(writer);
        }
        state.publish();
        // A restricted window must not learn the names of the states that it has not opened.
        const others = link.peers
          .filter((peer) => peer !== link.self && !link.isRestricted(peer))
          .map(({ id }) => id);
        const ids = others.filter((id) => !writers.find(name, id));
        if (ids.length > 0) link.send(ids, 'replica', { kind: 'available', name });
      });
      return () => {
        states.delete(name);
        due.delete(state);
        link.recheckWaiting();
        // If the app creates the store again in the same tick, the replicas need not know.
        inMicrotask(() => states.has(name) || sendUnavailable(name, writers.ofState(name)));
      };
    },
  };
}
