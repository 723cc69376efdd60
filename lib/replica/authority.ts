import { CommError, toPayload } from '../errors.js';
import { embed } from '../link/bodies.js';
import { brief } from '../link/frames.js';
import { handleEach } from '../link/inbox.js';
import type { ReplicaMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { createAudience, idsOf, type AudienceSpec } from './audience.js';
import { hostsOf } from './hosts.js';
import { createWriters, type Writer } from './writers.js';

/** A write as it has arrived. Its `change` is unchecked. */
export type Incoming = Omit<Extract<ReplicaMessage, { kind: 'write' }>, 'kind' | 'name'>;
export type Redo = Extract<ReplicaMessage, { kind: 'redo' }>;

export interface AuthoritySpec extends AudienceSpec {
  /** Gets each write once, in order, with none left out. It must `settle` them in that order. */
  write(writer: Writer, write: Incoming): void;
  redo?(writer: Writer, message: Redo): void;
  left?(writer: Writer): void;
  /** Wraps the handling of each run of messages. */
  run?(job: () => void): void;
}

/** Main's end of a replicated state: the one that orders writes. */
export interface Authority {
  /** Goes up by one with each change, and by more with each refusal. */
  revision(): number;
  /**
   * Confirms a write, and says whether it was made. If `make` throws, the writer is told that it
   * was refused. A `make` that may publish before it returns calls `confirm` as the state changes.
   */
  settle(writer: Writer, write: Incoming, make: (confirm: () => void) => void): boolean;
  /** Counts a change of the state, for the next `publish`. */
  changed(): void;
  /** Sends an event to all replicas but those of its source, if there are any. */
  tell(source: string, id: number, encode: () => string | undefined): void;
  /**
   * Sends what has changed and what is confirmed. Each run of messages ends with one. A `note` is
   * for all but the writer that it is `by`.
   */
  publish(note?: string, by?: Writer): void;
  close(): void;
}

export function createAuthority(link: Link, spec: AuthoritySpec): Authority {
  const { name, run = (job) => job() } = spec;
  const audience = createAudience(link, spec);
  const writers = createWriters(link, (writer) => {
    audience.remove(writer);
    spec.left?.(writer);
  });
  const settled = new Set<Writer>();
  // A random start keeps a write that was meant for an earlier authority from looking fresh.
  let revision = Math.floor(Math.random() * 2 ** 32);
  let hasNews = false;
  let isClosed = false;

  function publish(note?: string, by?: Writer): void {
    if (isClosed || (!hasNews && note === undefined)) return;
    hasNews = false;
    const confirmed = [...settled]
      .filter(({ hasLeft }) => !hasLeft)
      .map((writer) => [writer.sender.id, writer.confirmed]);
    settled.clear();
    const noted = note !== undefined && { note, by: by?.token ?? 0 };
    audience.send({ kind: 'update', name, revision, confirmed, ...noted });
  }

  function settle(
    writer: Writer,
    { seq, error: flaw }: Incoming,
    make: (confirm: () => void) => void,
  ): boolean {
    const confirm = (): void => {
      writer.confirmed = seq;
      settled.add(writer);
      hasNews = true;
    };
    try {
      if (flaw) throw new CommError(flaw.code, flaw.message);
      make(confirm);
      return true;
    } catch (thrown) {
      // Twice, so that the writer cannot take this for its write having been made.
      revision += 2;
      const error = brief(toPayload(thrown, 'DISPATCH_FAILED'));
      const { id, name: source } = writer.sender;
      if (writer.hasLeft) {
        const message = `a write to "${name}" by "${source}", which is gone, was lost: ${error.message}`;
        link.reportLost({ code: 'WRITE_LOST', message, source });
      } else {
        link.send([id], 'replica', { kind: 'refused', name, writer: writer.token, seq, error });
      }
      return false;
    } finally {
      confirm();
    }
  }

  /** Says whether the sender may write now. */
  function open(message: ReplicaMessage & { kind: 'open' }, from: Sender): boolean {
    if (![message.writer, message.confirmed].every(Number.isSafeInteger)) {
      throw new Error('it is malformed');
    }
    const writer = writers.admit(from, message.writer, message.confirmed);
    try {
      audience.add(writer, message.part);
    } catch (thrown) {
      writers.remove(writer);
      const error = brief(toPayload(thrown, 'INVALID_MESSAGE'));
      link.send([from.id], 'replica', { kind: 'unavailable', name, error });
      return false;
    }
    writers.removeAbsent();
    hasNews = true;
    publish();
    return true;
  }

  function receive(
    message: ReplicaMessage,
    from: Sender,
    setStranded: (isStranded: boolean) => void,
  ): void {
    if (message.kind === 'open') {
      if (!isClosed && open(message, from)) setStranded(false);
      return;
    }
    const writer = isClosed ? undefined : writers.find(from);
    // A window's name can change.
    if (writer) writer.sender = from;
    if (message.kind === 'write') {
      if (!Number.isSafeInteger(message.seq)) throw new Error('it is malformed');
      // The router has returned one before it. The replica will send them all again.
      if (!writer || message.seq > writer.received + 1) return setStranded(true);
      if (message.seq <= writer.received) return;
      writer.received++;
      spec.write(writer, message);
    } else if (writer && !writer.hasLeft) {
      if (message.kind === 'redo') spec.redo?.(writer, message);
      else writers.remove(writer);
    }
  }

  function runThenPublish(job: () => void): void {
    run(() => {
      job();
      publish();
    });
  }

  const announce = (kind: 'available' | 'unavailable'): void => {
    const ids = link.peers.filter((peer) => peer !== link.self).map(({ id }) => id);
    if (ids.length > 0) link.send(ids, 'replica', { kind, name });
  };

  hostsOf(link).set(name, (messages, from, setStranded) =>
    runThenPublish(() =>
      handleEach(link, messages, from, (message) => receive(message, from, setStranded)),
    ),
  );
  const unplug = link.plug({ peersChanged: () => runThenPublish(writers.removeAbsent) });
  announce('available');

  return {
    revision: () => revision,
    settle,
    changed() {
      revision++;
      hasNews = true;
    },
    tell(source, id, encode) {
      const to = audience.live().filter(({ sender }) => sender.name !== source);
      const event = to.length > 0 && encode();
      if (!event) return;
      link.post(idsOf(to), 'replica', embed({ kind: 'event', name, source, id }, 'event', event));
    },
    publish,
    close() {
      publish();
      isClosed = true;
      writers.close();
      hostsOf(link).delete(name);
      unplug();
      announce('unavailable');
    },
  };
}
