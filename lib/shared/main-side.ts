/**
 * Main's side of a shared store, with optimistic concurrency control.
 *
 * A recipe is a function, so only its patch reaches main. The recipe may have read any part of the
 * state. Main therefore applies the patch only if it was made on exactly the state that main has.
 * Otherwise the write conflicts, and main asks the window to rebase it: `retry`, answered by `redo`.
 *
 * Main's own writes never wait. If main writes while it awaits a `redo`, main later undoes those
 * writes, applies the `redo`, and runs its own recipes again on top.
 */
import type { Expansion } from '../codec/shared-references.js';
import { CommError, toPayload } from '../errors.js';
import type { WindowName } from '../link/declared-window-types.js';
import { expansionLimits, trustIn } from '../link/message-encoding.js';
import { inMicrotask } from '../link/timers.js';
import { createActionRecorder } from '../link/tracing/action-recorder.js';
import type { Link } from '../link/types.js';
import { diffForSending } from '../patch/compact-for-sending.js';
import { createAuthority, type IncomingWrite, type Redo } from '../replica/main/authority.js';
import type { Writer } from '../replica/main/writers.js';
import { expect, OBJECT, TEXTS } from '../values/check-arguments.js';
import { createConflictedWrites, decodeWrite } from './conflicted-writes.js';
import {
  applyChange,
  applyIfUnchanged,
  encodeChange,
  readChange,
  type OnChange,
  type Side,
  type Write,
} from './write-patches.js';
import { createRetryScheduler } from './retry-scheduler.js';
import { checkSharedAccess, denial, HIDDEN_FAILURE, mayWrite } from '../link/permissions.js';

export type Accept<State> = (next: State, source: WindowName) => boolean;

/** A write of main's own, which main may have to undo and run again. */
interface MainWrite<State> {
  write: Write<State>;
  /** The state that the write ran on, and the first and last revisions that had that state. */
  before: State;
  firstRevision: number;
  lastRevision: number;
}

/** One call of the listeners, for a write that was applied. */
interface Notification {
  description: string | undefined;
  /** The writer, if its own listeners have had the description already. */
  author?: Writer;
}

export function createMainSide<State>(
  link: Link,
  name: string,
  initial: State,
  accept: Accept<State> | undefined,
  onChange: OnChange<State>,
): Side<State> {
  let state = initial;
  /** The writers whose last write resulted in the current state, each with that write's `chain`. */
  const upToDateChains = new Map<Writer, unknown>();
  /** Main's writes since the last write of a window. Collected only while a `redo` is awaited. */
  let mainWrites: MainWrite<State>[] = [];
  /** The revision at which each writer was last sent `retry`. */
  const retryRevisions = new WeakMap<Writer, number>();
  let isClosed = false;

  const recorder = createActionRecorder(link, { [name]: (whole) => whole }, () => state, name);
  const unplug = link.plug(recorder.handlers);
  const conflicted = createConflictedWrites(link);
  const retries = createRetryScheduler<Writer>(sendRetry, () => (mainWrites = []));
  const authority = createAuthority(link, {
    name,
    select({ part }, permissions) {
      expect(part, 'part', ['none', (value) => value === undefined], 'INVALID_MESSAGE');
      const denied = checkSharedAccess(permissions, name);
      if (denied) throw denied;
      return { key: '', read: () => state };
    },
    screenWrite(_, permissions) {
      if (!mayWrite(permissions, name)) throw writeDenial();
    },
    onWrite,
    onRedo,
    // The writer may have missed a `retry`.
    onSnapshotSent: reschedule,
    onWriterLeft(writer) {
      retries.remove(writer);
      upToDateChains.delete(writer);
      for (const write of conflicted.removeAll(writer)) applyWithoutRebase(writer, write);
    },
  });
  /** The first revision that had the current state. A write that changes nothing adds a revision too. */
  let firstRevision = authority.revision();

  function sendRetry(writer: Writer): void {
    retryRevisions.set(writer, Infinity);
    // After the current batch of messages, so that the writer rebases on a state that has them all.
    inMicrotask(() => {
      retryRevisions.set(writer, authority.revision());
      if (!isClosed) link.send([writer.sender.id], 'replica', { kind: 'retry', name });
    });
  }

  function reschedule(writer: Writer): void {
    retries.remove(writer);
    if (writer.confirmed < writer.lastHandled) retries.schedule(writer);
  }

  /** Whether `base` is a revision from `first` up to the current one. */
  const isRevisionSince = (first: number, base: unknown): boolean =>
    typeof base === 'number' && base >= first && base <= authority.revision();

  /** `source` is the name of the window whose write is being settled. Without it, the change is main's. */
  function setState(next: State, description?: unknown, source?: string): void {
    if (source === undefined) authority.recordChange();
    else authority.recordWrite();
    if (Object.is(next, state)) return;
    state = next;
    if (link.trace.epoch !== undefined) {
      const [id, type] = [
        recorder.begin(),
        typeof description === 'string' ? description : 'write',
      ];
      recorder.end(id === undefined ? id : { id, type, source, cause: link.trace.cause }, state);
    }
    firstRevision = authority.revision();
    upToDateChains.clear();
  }

  const writeDenial = (): CommError => denial('shared', `write to "${name}"`);

  function isReadOnly({ sender }: Writer): boolean {
    const permissions = link.permissionsOf(sender);
    return !!permissions && !mayWrite(permissions, name);
  }

  /** Refuses a read-only window's writes at once. It must not win a turn in which others wait. */
  function refuseAll(writer: Writer): void {
    while (!isClosed && writer.confirmed < writer.lastHandled) {
      commit(writer, { seq: writer.confirmed + 1 });
    }
    conflicted.replaceAll(writer, []);
    retries.remove(writer);
  }

  function isAccepted(next: State, { sender }: Writer): boolean {
    try {
      return !accept || accept(next, sender.name) === true;
    } catch (thrown) {
      if (!link.isRestricted(sender)) throw thrown;
      // A restricted window is not shown the error's text, so it is reported here.
      link.report(toPayload(thrown, 'DISPATCH_FAILED', `the accept of "${name}" threw: `));
      throw new CommError('DISPATCH_FAILED', HIDDEN_FAILURE);
    }
  }

  const limitsFor = ({ sender }: Writer): Expansion =>
    expansionLimits(link.limits, trustIn(link, sender));

  /** Applies a window's write if `accept` agrees. Returns whether it was applied. */
  function commit(writer: Writer, write: IncomingWrite, apply = applyChange): boolean {
    // If this write is refused, the writer's next write was made on a state that never existed.
    upToDateChains.delete(writer);
    return authority.settle(writer, write, () => {
      if (isReadOnly(writer)) throw writeDenial();
      expect(write.change, 'a change', OBJECT, 'INVALID_MESSAGE');
      const change = readChange(write.change);
      const next = apply(state, change, limitsFor(writer)) as State;
      if (!Object.is(next, state)) {
        if (!isAccepted(next, writer)) {
          throw new CommError('NOT_ALLOWED', "main's accept refused it");
        }
        mainWrites = [];
      }
      setState(next, change.description, writer.sender.name);
    });
  }

  function notificationsFor(writer: Writer, { change }: IncomingWrite): Notification[] {
    const { patch, description, mustNotifyWriter } = readChange(change);
    if (typeof description === 'string') {
      return [{ description, author: mustNotifyWriter ? undefined : writer }];
    }
    return patch ? [{ description: undefined }] : [];
  }

  function notify(notifications: Notification[]): void {
    // Each description goes out in an update of its own, so that no listener misses one.
    for (const { description, author } of notifications) {
      if (description !== undefined) authority.publish(description, author);
    }
    // Main's listeners come last, because a listener may write, or destroy the store.
    for (const { description } of notifications) onChange(state, description);
  }

  function onWrite(writer: Writer, write: IncomingWrite): void {
    if (isReadOnly(writer)) return refuseAll(writer);
    const { base, chain } = readChange(write.change);
    const isOnCurrentState =
      isRevisionSince(firstRevision, base) ||
      (upToDateChains.has(writer) && upToDateChains.get(writer) === chain);
    const isNext = write.seq === writer.confirmed + 1 && !retries.isBlocked(writer);
    if (isNext && (isOnCurrentState || write.error)) {
      if (!commit(writer, write)) return;
      if (!writer.hasLeft) upToDateChains.set(writer, chain);
      notify(notificationsFor(writer, write));
    } else if (writer.hasLeft) {
      applyWithoutRebase(writer, write);
    } else {
      conflicted.add(writer, write);
      retries.schedule(writer);
    }
  }

  /** The window has gone, and its recipe with it. The patch applies if its precondition still holds. */
  function applyWithoutRebase(writer: Writer, write: IncomingWrite): void {
    if (!isClosed && commit(writer, write, applyIfUnchanged))
      notify(notificationsFor(writer, write));
  }

  function onRedo(writer: Writer, { seq, base, line: chain, changes }: Redo): void {
    expect(changes, 'changes', TEXTS, 'INVALID_MESSAGE');
    if (isReadOnly(writer)) return refuseAll(writer);
    if (seq !== writer.confirmed + 1 || seq > writer.lastHandled) return;
    const texts = changes.slice(0, writer.lastHandled - writer.confirmed);
    // Main can undo its own writes, so a base from before those is good enough.
    const oldestUsable = mainWrites[0]?.firstRevision ?? firstRevision;
    if (retries.isBlocked(writer) || !isRevisionSince(oldestUsable, base)) {
      conflicted.replaceAll(writer, texts);
      return retries.recordLoss(writer, base >= retryRevisions.get(writer)!);
    }

    // 1. Undo the writes that main has made since `base`.
    const [stateBefore, mainWritesBefore] = [state, mainWrites];
    const undone = mainWrites.filter(({ lastRevision }) => lastRevision >= base);
    if (undone[0]) state = undone[0].before;
    // 2. Apply the window's writes, up to the first that is refused.
    const notifications: Notification[] = [];
    for (const text of texts) {
      const write = decodeWrite(link, writer, writer.confirmed + 1, text);
      if (!commit(writer, write)) break;
      notifications.push(...notificationsFor(writer, write));
      upToDateChains.set(writer, chain);
    }
    // 3. Run main's writes again. If the window changed nothing, their earlier result still holds.
    const hasWindowChangedState = mainWrites !== mainWritesBefore;
    if (hasWindowChangedState) notifications.push(...undone.flatMap(({ write }) => rebase(write)));
    else if (undone[0]) setState(stateBefore);

    conflicted.replaceAll(writer, texts.slice(writer.confirmed + 1 - seq));
    reschedule(writer);
    notify(notifications);
  }

  /** The state that one of main's writes leads to. Throws if that state is not serializable. */
  function resultOf(write: Write<State>): State {
    const next = write.run(state);
    const patch = diffForSending(state, next);
    if (patch) encodeChange(link, name, { patch, description: write.description }, next);
    return patch ? next : state;
  }

  function rebase(write: Write<State>): Notification[] {
    const before = state;
    try {
      setState(resultOf(write), write.description);
    } catch (thrown) {
      // The write stays undone, and that is a change for the replicas.
      setState(state);
      const context = `a write to "${name}" was undone: its recipe failed when run again: `;
      link.report(toPayload(thrown, 'WRITE_LOST', context));
    }
    const shouldNotify = !write.hasNotifiedListeners && !Object.is(state, before);
    return shouldNotify ? [{ description: write.description }] : [];
  }

  authority.open();
  recorder.handlers.epochChanged!();
  return {
    getState: () => state,
    write(write) {
      const next = resultOf(write);
      const hasChanged = !Object.is(next, state);
      write.hasNotifiedListeners = hasChanged;
      // A write that does nothing now may do something after the writes before it are rebased.
      if (retries.isAwaitingAnswer() && (hasChanged || mainWrites.length > 0)) {
        mainWrites.push({
          write,
          before: state,
          firstRevision,
          lastRevision: authority.revision(),
        });
      }
      if (!hasChanged) return;
      setState(next, write.description);
      authority.publish(write.description);
      onChange(state, write.description);
    },
    settled: () => Promise.resolve(),
    close() {
      isClosed = true;
      unplug();
      retries.close();
      authority.close();
    },
  };
}
