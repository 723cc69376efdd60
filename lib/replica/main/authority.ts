import { CommError, toPayload } from '../../errors.js';
import { embed } from '../../link/message-encoding.js';
import { truncateError } from '../../link/frames.js';
import type { Cause, Sender } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { createAudience, idsOf, type AudienceSpec } from './broadcaster.js';
import { serveReplicas, type Host, type Message } from './state-registry.js';
import { reportLost, type Writer } from './writers.js';

/** A write as it has arrived. Its `change` is unchecked. */
export type Incoming = Omit<Message<'write'>, 'kind' | 'name'>;
export type Redo = Message<'redo'>;

type Confirmed = Message<'update'>['confirmed'][number];
type Progress = Omit<Message<'settled'>, 'kind' | 'name'>;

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
  /** Starts serving the replicas, those that were waiting for this state first. */
  open(): void;
  /** Goes up by one with each change, and by more with each refusal. */
  revision(): number;
  /**
   * Confirms a write, and says whether it was made. If `make` throws, the writer is told that it
   * was refused. A `make` that may publish before it returns calls `confirm` as the state changes.
   */
  settle(writer: Writer, write: Incoming, make: (confirm: () => void) => void): boolean;
  /** Counts a change of the state, for the next `publish`. */
  changed(): void;
  /** Whether `tell` would have anyone to send an event from this source to. */
  hasAudienceFor(source: string): boolean;
  /** Sends an event to all replicas but those of its source, if there are any. */
  tell(source: string, id: number, encode: () => string | undefined): void;
  /**
   * Sends what has changed and what is confirmed. Each run of messages ends with one. A `note` is
   * for all but the writer that it is `by`.
   */
  publish(note?: string, by?: Writer): void;
  close(): void;
}

const progressOf = ({ sender, token, confirmed, waived, hasLeft }: Writer): Progress => ({
  peer: sender.id,
  writer: token,
  seq: Math.max(confirmed, waived),
  isLast: hasLeft,
});

export function createAuthority(link: Link, spec: AuthoritySpec): Authority {
  const { name, run = (job) => job() } = spec;
  const audience = createAudience(link, spec);
  const directory = serveReplicas(link);
  const served = new WeakSet<Writer>();
  const settled = new Set<Writer>();
  // A random start keeps a write that was meant for an earlier authority from looking fresh.
  let revision = Math.floor(Math.random() * 2 ** 32);
  let hasNews = false;
  let isClosed = false;
  let undo: (() => void)[] = [];
  /** Of the changes since the last update, while main records. */
  let causes: Cause[] = [];

  function publish(note?: string, by?: Writer): void {
    if (isClosed || (!hasNews && note === undefined)) return;
    hasNews = false;
    const confirmed = [...settled]
      .filter(({ hasLeft }) => !hasLeft)
      .map(({ sender, confirmed, token }): Confirmed => [sender.id, confirmed, token]);
    settled.clear();
    const noted = note !== undefined && { note, by: by?.token ?? 0 };
    const why = causes;
    causes = [];
    audience.send({ kind: 'update', name, revision, confirmed, ...noted }, why);
  }

  function settle(
    writer: Writer,
    { seq, error: flaw }: Incoming,
    make: (confirm: () => void) => void,
  ): boolean {
    const confirm = (): void => {
      // The state that takes this one's place lacks the write, and will be sent it again.
      if (isClosed) return;
      writer.confirmed = seq;
      settled.add(writer);
      hasNews = true;
    };
    try {
      if (flaw) throw new CommError(flaw.code, flaw.message);
      make(confirm);
      return true;
    } catch (thrown) {
      if (isClosed) return false;
      // Twice, so that the writer cannot take this for its write having been made.
      revision += 2;
      const error = truncateError(toPayload(thrown, 'DISPATCH_FAILED'));
      if (writer.hasLeft) {
        reportLost(link, writer, error.message);
      } else {
        writer.refusal = { seq, why: error.message };
        const { sender, token } = writer;
        link.send([sender.id], 'replica', { kind: 'refused', name, writer: token, seq, error });
      }
      return false;
    } finally {
      confirm();
    }
  }

  function open(writer: Writer): boolean {
    try {
      audience.add(writer);
    } catch (thrown) {
      served.delete(writer);
      const error = truncateError(toPayload(thrown, 'INVALID_MESSAGE'));
      const writers = [writer.token];
      link.send(idsOf([writer]), 'replica', { kind: 'unavailable', name, writers, error });
      return false;
    }
    served.add(writer);
    hasNews = true;
    return true;
  }

  function receive(writer: Writer, message: Message<'write' | 'redo' | 'waive'>): void {
    if (message.kind === 'write') {
      // Else it has come before; or an earlier one is missing, and the replica will send both again.
      if (message.seq !== writer.received + 1) return;
      writer.received++;
      spec.write(writer, message);
    } else if (writer.hasLeft) {
      return;
    } else if (message.kind === 'redo') {
      spec.redo?.(writer, message);
    } else {
      writer.waived = message.seq;
      tellSettled(idsOf(audience.live()), progressOf(writer));
    }
  }

  /** Follows the update that shows what was made of those writes. */
  function tellSettled(to: number[], progress: Progress): void {
    publish();
    if (to.length > 0 && !isClosed)
      link.send(to, 'replica', { kind: 'settled', name, ...progress });
  }

  function answer({ peer, writer, seq }: Message<'ask'>, asker: Sender): void {
    const known = directory.writerOf(peer, [name, writer, seq]);
    // The question came after the writes, so of a writer that is gone, no more will be made.
    tellSettled([asker.id], known ? progressOf(known) : { peer, writer, seq, isLast: true });
  }

  function left(writer: Writer): void {
    audience.remove(writer);
    spec.left?.(writer);
    // When a page leaves, the router tells everyone.
    const isPageThere = link.peers.some(({ id }) => id === writer.sender.id);
    if (isPageThere) tellSettled(idsOf(audience.live()), progressOf(writer));
  }

  function runThenPublish(job: () => void): void {
    run(() => {
      job();
      publish();
      link.recheckWaiting();
    });
  }

  return {
    open() {
      const serves = (writer: Writer): boolean => served.has(writer);
      const peek = (part: string[] | undefined): ReturnType<Host['peek']> => ({
        revision,
        text: audience.peek(part),
      });
      undo = [
        link.plug({ orderedState: { onSend: () => publish() } }),
        directory.host(name, {
          run: runThenPublish,
          publish,
          open,
          serves,
          peek,
          receive,
          answer,
          left,
        }),
      ];
    },
    revision: () => revision,
    settle,
    changed() {
      revision++;
      if (link.trace.cause !== undefined) causes.push(link.trace.cause);
      hasNews = true;
    },
    hasAudienceFor: (source) => audience.live().some(({ sender }) => sender.name !== source),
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
      for (const step of undo) step();
    },
  };
}
