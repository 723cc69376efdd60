/**
 * Main's side of a replicated state, for synced slices and shared stores alike. The authority puts
 * all writes in one order, and tells the replicas what happened. See docs/replication.md.
 *
 * - `state-registry.ts` validates the windows' messages, and passes them to the right authority.
 * - `writers.ts` has main's record of each replica.
 * - `progress-reports.ts` tells replicas about each other's writes, for causal order.
 * - `next-update.ts` collects the outcomes for an update, and `broadcaster.ts` sends it with a patch.
 */
import { CommError, toPayload } from '../../errors.js';
import { truncateError } from '../../link/frames.js';
import { embed } from '../../link/message-encoding.js';
import { MAIN_WRITER, type Cause } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { createBroadcaster, type BroadcasterSpec } from './broadcaster.js';
import { createNextUpdate } from './next-update.js';
import { createProgressReports } from './progress-reports.js';
import { serveReplicas, type Message, type ServedState } from './state-registry.js';
import { peerIdsOf, reportLostWrite, type Writer } from './writers.js';
import { HIDDEN_FAILURE, type Permissions } from '../../link/permissions.js';
import type { PlainObject } from '../../values/container-kinds.js';

/** A write as it has arrived. Its `change` has not been validated. */
export type IncomingWrite = Omit<Message<'write'>, 'kind' | 'name'>;
export type Redo = Message<'redo'>;

export interface AuthoritySpec extends BroadcasterSpec {
  /**
   * Checks a restricted window's write before its `change` is decoded. It may delete what main will
   * not use. Throws to refuse the write.
   */
  screenWrite(json: PlainObject, permissions: Permissions): void;
  /** Gets each write once, in order, with none left out. It must `settle` them in that order. */
  onWrite(writer: Writer, write: IncomingWrite): void;
  onRedo?(writer: Writer, message: Redo): void;
  onWriterLeft?(writer: Writer): void;
  /** Wraps the handling of each batch of messages. */
  run?(job: () => void): void;
}

/** An action for the replicas to dispatch. The replicas of the window `source` have it already. */
export interface RelayedAction {
  source: string;
  id: number;
  /** `undefined` if the action is not serializable. */
  encode(): string | undefined;
}

export interface Authority {
  /** Starts to serve the replicas, including those that were waiting for this state. */
  open(): void;
  /** Identifies the current state. It rises with each change. */
  revision(): number;
  /**
   * Runs `apply`, and confirms the write. The write counts as applied if `apply` calls `recordWrite`,
   * and as skipped otherwise. If `apply` throws, the write is refused and this returns false.
   */
  settle(writer: Writer, write: IncomingWrite, apply: () => void): boolean;
  /** The write that is being settled has just been applied to the state. */
  recordWrite(event?: RelayedAction): void;
  /** The state has changed for a reason of main's own. */
  recordChange(event?: RelayedAction): void;
  /** Gives a replica another view of the state. Call it inside `settle`. Throws if the filter is wrong. */
  changeFilter(writer: Writer, filter: string): void;
  /** Whether an event from this window would be sent to any replica. */
  hasAudienceFor(source: string): boolean;
  /**
   * Sends an update, if anything has happened since the last. This happens by itself after each batch
   * of messages. A `description` is for the listeners of all replicas except its `author`.
   */
  publish(description?: string, author?: Writer): void;
  close(): void;
}

/** No state has this revision, so a replica that starts with it is sent a snapshot. */
const NO_REVISION = -1;

export function createAuthority(link: Link, spec: AuthoritySpec): Authority {
  const { name, run = (job) => job() } = spec;
  const broadcaster = createBroadcaster(link, spec);
  const registry = serveReplicas(link);
  const nextUpdate = createNextUpdate();
  const progress = createProgressReports(link, name);
  const served = new WeakSet<Writer>();
  // It starts at random, so that a revision from an earlier authority is not taken for a current one.
  let revision = Math.floor(Math.random() * 2 ** 32);
  let isClosed = false;
  let unregister: (() => void) | undefined;
  /** The write that `settle` is running, until it has been applied. */
  let settling: { writer: Writer; seq: number } | undefined;
  /** For the debugger: what caused the changes since the last update. */
  let causes: Cause[] = [];

  function publish(description?: string, author?: Writer): void {
    const isDue = registry.due.delete(servedState);
    if (isClosed || (!isDue && description === undefined)) return;
    const by = author?.token ?? MAIN_WRITER;
    const described = description !== undefined && { note: description, by };
    const updateCauses = causes;
    causes = [];
    broadcaster.send(nextUpdate.finish({ revision, ...described }), updateCauses);
    progress.sendDue();
  }

  function confirm(writer: Writer, seq: number, outcome: 'applied' | 'skipped'): void {
    // The app has replaced its store. The replica will send the write again, to the new store.
    if (isClosed) return;
    writer.confirmed = seq;
    nextUpdate.addSettled(writer, outcome);
    registry.due.add(servedState);
  }

  function settle(writer: Writer, { seq, error }: IncomingWrite, apply: () => void): boolean {
    settling = { writer, seq };
    try {
      if (error) throw new CommError(error.code, error.message, { path: error.path });
      apply();
      if (settling) confirm(writer, seq, 'skipped');
      return true;
    } catch (thrown) {
      if (!isClosed) refuse(writer, seq, thrown);
      return false;
    } finally {
      settling = undefined;
    }
  }

  function refuse(writer: Writer, seq: number, thrown: unknown): void {
    const error = truncateError(toPayload(thrown, 'DISPATCH_FAILED'));
    if (writer.hasLeft) {
      reportLostWrite(link, writer, error.message);
    } else {
      writer.lastRefusal = { seq, reason: error.message };
      const { sender, token } = writer;
      const isHidden = link.isRestricted(sender) && error.code === 'DISPATCH_FAILED';
      const shown = isHidden ? { code: error.code, message: HIDDEN_FAILURE } : error;
      link.send([sender.id], 'replica', {
        kind: 'refused',
        name,
        writer: token,
        seq,
        error: shown,
      });
    }
    confirm(writer, seq, 'skipped');
  }

  function recordWrite(event?: RelayedAction): void {
    const write = settling;
    // Middleware may dispatch a write later, or twice. Its writer has not predicted those changes.
    settling = undefined;
    if (write) confirm(write.writer, write.seq, 'applied');
    recordChangeBy(write?.writer, event);
  }

  function recordChangeBy(author: Writer | undefined, event: RelayedAction | undefined): void {
    revision++;
    registry.due.add(servedState);
    if (link.trace.cause !== undefined) causes.push(link.trace.cause);
    if (!event) return nextUpdate.addChange(author, false);

    const { source, id } = event;
    const others = broadcaster.live().filter((writer) => writer !== author);
    const audience = others.filter(({ sender }) => sender.name !== source);
    const text = audience.length > 0 ? event.encode() : undefined;
    nextUpdate.addChange(author, (text ? audience.length : 0) === others.length);
    if (!text) return;
    const message = embed({ kind: 'event', name, source, id }, 'event', text);
    link.post(peerIdsOf(audience), 'replica', message);
  }

  function open(writer: Writer): boolean {
    try {
      broadcaster.add(writer);
    } catch (thrown) {
      served.delete(writer);
      const error = truncateError(toPayload(thrown, 'INVALID_MESSAGE'));
      const writers = [writer.token];
      link.send([writer.sender.id], 'replica', { kind: 'unavailable', name, writers, error });
      return false;
    }
    served.add(writer);
    registry.due.add(servedState);
    return true;
  }

  /** Publishes first, so that a replica has the result of a write when it learns that it is settled. */
  function reportProgress(report: () => void): void {
    publish();
    if (isClosed) return;
    report();
    progress.sendDue();
  }

  const servedState: ServedState = {
    run(job) {
      run(() => {
        job();
        publish();
        link.recheckWaiting();
      });
    },
    publish,
    open,
    serves: (writer) => served.has(writer),
    screenWrite: spec.screenWrite,
    stopSending: broadcaster.remove,
    readForStartUp(request, permissions, allowance) {
      const { text, isFinal } = broadcaster.encodeForStartUp(request, permissions, allowance);
      return { revision: isFinal ? revision : NO_REVISION, text };
    },
    onWrite(writer, write) {
      // This is a duplicate, or an earlier write is missing and the replica will send both again.
      if (write.seq !== writer.lastHandled + 1) return;
      writer.lastHandled++;
      spec.onWrite(writer, write);
    },
    onRedo: (writer, message) => spec.onRedo?.(writer, message),
    onWaive(writer, { seq }) {
      writer.dontWaitUpTo = seq;
      reportProgress(() => progress.send(peerIdsOf(broadcaster.live()), writer));
    },
    onAsk(asker, { peer, writer, seq }) {
      const known = registry.findWriter(peer, [name, writer, seq]);
      const askingWriter = registry.writerOfPeer(name, asker.id);
      reportProgress(() => {
        // The writes reached main before this question did. So a writer that is gone has no more.
        const none = { kind: 'settled', name, peer, writer, seq, isLast: true } as const;
        if (!known) link.send([asker.id], 'replica', none);
        else if (askingWriter && broadcaster.isPartial(askingWriter))
          progress.sendWhenSettled(asker.id, known, seq);
        else progress.send([asker.id], known);
      });
    },
    onWriterLeft(writer) {
      broadcaster.remove(writer);
      spec.onWriterLeft?.(writer);
      // If the whole peer has left, the router tells everyone.
      const isPeerPresent = link.peers.some(({ id }) => id === writer.sender.id);
      reportProgress(() => isPeerPresent && progress.send(peerIdsOf(broadcaster.live()), writer));
    },
  };

  return {
    open: () => void (unregister = registry.register(name, servedState)),
    revision: () => revision,
    settle,
    recordWrite,
    recordChange: (event) => recordChangeBy(undefined, event),
    changeFilter: broadcaster.changeFilter,
    hasAudienceFor: (source) => broadcaster.live().some(({ sender }) => sender.name !== source),
    publish,
    close() {
      publish();
      isClosed = true;
      broadcaster.close();
      unregister?.();
    },
  };
}
