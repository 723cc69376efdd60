/**
 * Sends a state to its replicas: a snapshot to each new replica, and then a patch for each update.
 * A partial replica has a filtered view of the state, and is sent only what concerns that view.
 */
import { toPayload, type CommErrorPayload } from '../../errors.js';
import { checkState, writeStateMessage } from '../../link/state-encoding.js';
import type { Permissions } from '../../link/permissions.js';
import type { Cause, FromAuthority, PartialView, Update } from '../../link/protocol.js';
import { inMicrotask } from '../../link/timers.js';
import { oldValuesOf } from '../../link/tracing/old-values.js';
import type { Link } from '../../link/types.js';
import {
  createWorkAllowance,
  PARSING_WORK,
  tooMuchWork,
  type WorkAllowance,
} from '../../link/work-allowance.js';
import { diffForSending } from '../../patch/compact-for-sending.js';
import type { Difference } from '../../patch/walk.js';
import { createMissedDescriptions } from './missed-descriptions.js';
import { limitUpdateTo, type CollectedUpdate } from './next-update.js';
import { createUnsendableSlices, type Narrow, type UnsendableSlices } from './unsendable-slices.js';
import { peerIdsOf, type ReadRequest, type Writer } from './writers.js';

/** What a replica gets of the state. */
export interface Selection {
  /** Equal for equal selections. */
  key: string;
  /** The current value. Throws if a filter needs too much work. */
  read(): unknown;
  /** Set if the value is a map of slices, each of which can be left out if it cannot be sent. */
  hasSlices?: boolean;
  /** Set if this is a filtered view. */
  partial?: PartialView;
  /** For a restricted window: the request without its denied parts, which main does not keep. */
  granted?: ReadRequest;
  /** For a restricted window: the work that `read` has done since the last call. */
  takeWork?(): number;
  /** Is called when a group starts to use the selection. Returns the function to call when it ends. */
  retain?(): () => void;
}

export interface BroadcasterSpec {
  name: string;
  /** Throws if the request is invalid, or is not allowed. `previous` is set for a change of filter. */
  select(
    request: ReadRequest,
    permissions: Permissions | undefined,
    previous?: Selection,
  ): Selection;
  /** A replica has been sent a snapshot. It may have missed any message before that. */
  onSnapshotSent?(writer: Writer): void;
}

export interface Broadcaster {
  /** The replica gets a snapshot with the next `send`. Throws as `select` does. */
  add(writer: Writer): void;
  /** The replica gets a patch to its new view with the next `send`. Throws as `select` does. */
  changeFilter(writer: Writer, filter: string): void;
  remove(writer: Writer): void;
  close(): void;
  /** The replicas that have the whole state of the last update. Only these are sent events. */
  live(): Writer[];
  isPartial(writer: Writer): boolean;
  /** Sends the update, with its patch, to the replicas that it concerns. New replicas get a snapshot. */
  send(update: CollectedUpdate, causes: Cause[]): void;
  /**
   * Encodes the reply to a synchronous start-up. Throws if that cannot be done. Unless the reply
   * `isFinal`, the replica needs a snapshot when it opens, even if the state has not changed.
   */
  encodeForStartUp(
    request: ReadRequest,
    permissions: Permissions | undefined,
    allowance?: WorkAllowance,
  ): { text: string; isFinal: boolean };
}

/**
 * - `stalled`: the state could not be sent. The replica knows, and waits for a snapshot.
 * - `{ oldView }`: the replica has changed its filter, and still has that view.
 */
type Status = 'new' | 'live' | 'stalled' | { oldView: unknown };

/** The replicas with the same selection. They share one run of the filter, one diff and one message. */
interface Group extends View {
  members: Map<Writer, Status>;
  release: (() => void) | undefined;
}

interface View extends Selection {
  /** The value that the live members were last sent. It lacks the `unsendable` slices. */
  state: unknown;
  unsendable: UnsendableSlices;
}

/** A message, and the difference that its patch describes, for the debugger. */
type Outgoing = [message: object, difference?: Difference];
type Encoded = [text: string, difference?: Difference];

/** Makes a message about the part of a view that `narrow` gives. */
type Build = (narrow: Narrow) => Outgoing;

const whole: Narrow = (view) => view;

const liveIn = ({ members }: Group): Writer[] =>
  [...members.keys()].filter((writer) => members.get(writer) === 'live');

export function createBroadcaster(
  link: Link,
  { name, select, onSnapshotSent }: BroadcasterSpec,
): Broadcaster {
  const groups = new Map<string, Group>();
  const groupOf = new WeakMap<Writer, Group>();
  const missedDescriptions = createMissedDescriptions();
  let lastRevision: number | undefined;
  /** For each restricted peer: the work that its new views have taken in this tick. */
  const allowances = new Map<number, WorkAllowance>();

  function allowanceOf({ sender }: Writer): WorkAllowance | undefined {
    if (!link.isRestricted(sender)) return undefined;
    if (allowances.size === 0) inMicrotask(() => allowances.clear());
    if (!allowances.has(sender.id)) allowances.set(sender.id, createWorkAllowance());
    return allowances.get(sender.id);
  }

  function charge(writer: Writer, work: number, size = 0): void {
    allowanceOf(writer)?.add(work + size, size);
    link.chargeFor(writer.sender, work + size, size);
  }

  /** Throws as `select` does, and if a restricted window has asked for too many views at once. */
  function selectFor(writer: Writer, request: ReadRequest, previous?: Selection): Selection {
    if (allowanceOf(writer)?.isExceeded()) throw tooMuchWork();
    const selection = select(request, link.permissionsOf(writer.sender), previous);
    charge(writer, selection.key.length * PARSING_WORK);
    const { part, filter } = selection.granted ?? request;
    Object.assign(writer, { part, filter });
    return selection;
  }

  /** Tells these replicas why they cannot have the state, unless they know already. */
  function stall(
    { members }: Group,
    writers: Writer[],
    thrown: unknown,
    isMainsFault = true,
  ): void {
    const to = writers.filter((writer) => members.get(writer) !== 'stalled');
    if (to.length === 0) return;
    for (const writer of to) members.set(writer, 'stalled');
    const error = toPayload(thrown, 'INVALID_MESSAGE', `main cannot send "${name}": `);
    // A restricted window's own filter may be the cause, and then main's store must not be told.
    if (isMainsFault || to.some(({ sender }) => !link.isRestricted(sender))) link.report(error);
    const tokens = to.map(({ token }) => token);
    link.send(peerIdsOf(to), 'replica', { kind: 'unavailable', name, writers: tokens, error });
  }

  function encode({ state, unsendable }: View, build: Build, narrow = whole): Encoded {
    let outgoing: Outgoing;
    try {
      outgoing = build(narrow);
    } catch (thrown) {
      // A getter or a cycle has made the diff fail. The encoder says where.
      checkState(narrow(state), link.limits);
      throw thrown;
    }
    const message = { ...outgoing[0], ...unsendable.toFields() };
    return [writeStateMessage('replica', message, narrow(state), link.limits), outgoing[1]];
  }

  /** If the message cannot be encoded, takes the slices at fault out of the view, and tries again. */
  function encodeSendable(view: View, build: Build): Encoded {
    try {
      return encode(view, build);
    } catch (thrown) {
      const encodePart = (narrow: Narrow): string => encode(view, build, narrow)[0];
      const rest = view.hasSlices && view.unsendable.isolate(view.state, thrown, encodePart);
      if (!rest) throw thrown;
      view.state = rest;
      return encodeSendable(view, build);
    }
  }

  function withPatch(update: Update, before: unknown, after: unknown): Outgoing {
    const patch = diffForSending(before, after);
    const message = { kind: 'update', name, ...update } as const;
    return patch
      ? [
          { ...message, patch },
          { patch, before, after },
        ]
      : [message];
  }

  function sendUpdate(
    group: Group,
    before: unknown,
    collected: CollectedUpdate,
    causes: Cause[],
  ): void {
    const { partial } = group;
    const live = liveIn(group);
    if (live.length === 0) return;
    const update = partial ? limitUpdateTo(live, collected) : collected.update;
    if (partial && group.state === before && update.confirmed.length === 0) return;
    try {
      const [text, difference] = encodeSendable(group, (narrow) =>
        withPatch(update, narrow(before), narrow(group.state)),
      );
      // Without a patch, an update of a view matters only to the writers that it confirms.
      const isConfirmed = ({ token }: Writer): boolean =>
        update.confirmed.some(([, , writer]) => writer === token);
      const isForAll = !partial || difference || group.unsendable.hasChanged();
      const to = peerIdsOf(isForAll ? live : live.filter(isConfirmed));
      if (to.length === 0) return;
      link.trace.withCauses(
        causes,
        () => oldValuesOf(difference),
        () => link.post(to, 'replica', text),
      );
    } catch (thrown) {
      stall(group, live, thrown);
    }
  }

  function snapshotFor(writer: Writer, group: Group, revision: number): Build {
    const { token, confirmed } = writer;
    // `authorize` is asked again when a page joins, so its start-up may have had other permissions.
    const hasState = writer.startUpRevision === revision && !link.isRestricted(writer.sender);
    const notes = missedDescriptions.missedBy(writer);
    writer.startUpRevision = undefined;
    const view = group.partial && { partial: group.partial };
    return (narrow) => {
      const content = !hasState && { state: narrow(group.state), notes };
      const message = { kind: 'snapshot', name, writer: token, ...content, ...view } as const;
      return [{ ...message, revision, confirmed } satisfies FromAuthority];
    };
  }

  /** Brings a replica that is not live to the group's state. */
  function catchUp(group: Group, writer: Writer, status: Status, collected: CollectedUpdate): void {
    const hasView = typeof status === 'object';
    const update = { ...limitUpdateTo([writer], collected), partial: group.partial };
    const build: Build = hasView
      ? (narrow) => withPatch(update, narrow(status.oldView), narrow(group.state))
      : snapshotFor(writer, group, update.revision);
    const mustKeepSlices = group.hasSlices && [...group.members.values()].includes('live');
    try {
      const [text, difference] = (mustKeepSlices ? encode : encodeSendable)(group, build);
      const peer = writer.sender.id;
      link.trace.withCauses(
        undefined,
        () => oldValuesOf(difference),
        () =>
          hasView
            ? link.post([peer], 'replica', text)
            : link.postSnapshot(peer, 'replica', text, name),
      );
      charge(writer, group.takeWork?.() ?? 0, text.length);
    } catch (thrown) {
      if (!mustKeepSlices) return stall(group, [writer], thrown);
      // A slice can grow too large for a snapshot, and still reach the live members as patches. So this
      // replica gets a group of its own, which `send` comes to next.
      remove(writer);
      return join(writer, { ...group, key: `${group.key} ${writer.token}` }, status);
    }
    group.members.set(writer, 'live');
    if (!hasView) onSnapshotSent?.(writer);
  }

  function reportOnce(error: CommErrorPayload, slice: string): void {
    const affected = [...groups.values()].filter(({ unsendable }) => unsendable.has(slice));
    if (affected.length === 1) link.report(error);
  }

  function join(writer: Writer, selection: Selection, status: Status): void {
    const group = groups.get(selection.key) ?? {
      ...selection,
      state: undefined,
      unsendable: createUnsendableSlices(reportOnce),
      members: new Map(),
      release: selection.retain?.(),
    };
    groups.set(group.key, group);
    groupOf.set(writer, group);
    group.members.set(writer, status);
  }

  function remove(writer: Writer): void {
    const group = groupOf.get(writer);
    groupOf.delete(writer);
    if (!group?.members.delete(writer) || group.members.size > 0) return;
    groups.delete(group.key);
    group.release?.();
  }

  return {
    add(writer) {
      remove(writer);
      join(writer, selectFor(writer, writer), 'new');
    },
    changeFilter(writer, filter) {
      // The page has left, or its permissions have changed and it will open the replica again.
      const group = groupOf.get(writer);
      if (!group) return;
      const selection = selectFor(writer, { part: writer.part, filter }, group);
      const status = group.members.get(writer)!;
      remove(writer);
      join(writer, selection, status === 'live' ? { oldView: group.state } : status);
    },
    remove,
    close: () => [...groups.values()].flatMap(({ members }) => [...members.keys()]).forEach(remove),
    live: () => [...groups.values()].flatMap((group) => (group.partial ? [] : liveIn(group))),
    isPartial: (writer) => !!groupOf.get(writer)?.partial,
    encodeForStartUp(request, permissions, allowance) {
      const selection = select(request, permissions);
      const { key, partial, takeWork } = selection;
      missedDescriptions.startCollecting();
      try {
        // Main's store gets the errors when the replica opens.
        const unsendable = createUnsendableSlices(() => {});
        const view = { ...selection, state: selection.read(), unsendable };
        const [text] = encodeSendable(view, (narrow) => [
          { state: narrow(view.state), ...(partial && { partial }) },
        ]);
        allowance?.add(text.length, text.length);
        // A restricted page may have other permissions when it joins.
        return { text, isFinal: !(permissions && partial) && !unsendable.hasChanged() };
      } finally {
        allowance?.add(key.length * PARSING_WORK + (takeWork?.() ?? 0));
      }
    },
    send(collected, causes) {
      const { revision, confirmed, note, by } = collected.update;
      const isEmpty = revision === lastRevision && confirmed.length === 0 && note === undefined;
      lastRevision = revision;
      if (note !== undefined) missedDescriptions.add(revision, note, by!);
      for (const group of groups.values()) {
        const before = group.state;
        // Only the work for a new view is counted, so forget that of earlier updates.
        group.takeWork?.();
        try {
          group.state = group.unsendable.leaveOut(group.read());
        } catch (thrown) {
          const work = group.takeWork?.() ?? 0;
          for (const [writer, status] of group.members) {
            if (status !== 'live' && status !== 'stalled') charge(writer, work);
          }
          stall(group, [...group.members.keys()], thrown, false);
          continue;
        }
        if (!isEmpty) sendUpdate(group, before, collected, causes);
        for (const [writer, status] of group.members) {
          if (status !== 'live') catchUp(group, writer, status, collected);
        }
      }
    },
  };
}
