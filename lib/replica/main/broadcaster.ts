/**
 * Sends a state to its replicas: a snapshot to each new replica, and then a patch for each update.
 * A partial replica has a filtered view of the state, and is sent only what concerns that view.
 */
import { toPayload } from '../../errors.js';
import { writeStateMessage } from '../../link/message-encoding.js';
import type { Cause, FromAuthority, PartialView, Update } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { diffForSending } from '../../patch/compact-for-sending.js';
import type { Difference } from '../../patch/walk.js';
import { createMissedDescriptions } from './missed-descriptions.js';
import { limitUpdateTo, type CollectedUpdate } from './next-update.js';
import { peerIdsOf, type ReadRequest, type Writer } from './writers.js';

/** What a replica gets of the state. */
export interface Selection {
  /** Equal for equal selections. */
  key: string;
  /** The current value. Throws if a filter needs too much work. */
  read(): unknown;
  /** Set if this is a filtered view. */
  partial?: PartialView;
}

export interface BroadcasterSpec {
  name: string;
  /** Throws if the request is invalid, or is not allowed. */
  select(request: ReadRequest): Selection;
  /** A replica has been sent a snapshot. It may have missed any message before that. */
  onSnapshotSent?(writer: Writer): void;
}

export interface Broadcaster {
  /** The replica gets a snapshot with the next `send`. Throws as `select` does. */
  add(writer: Writer): void;
  /** The replica gets a patch to its new view with the next `send`. Throws as `select` does. */
  changeFilter(writer: Writer, filter: string): void;
  remove(writer: Writer): void;
  /** The replicas that have the whole state of the last update. Only these are sent events. */
  live(): Writer[];
  isPartial(writer: Writer): boolean;
  /** Sends the update, with its patch, to the replicas that it concerns. New replicas get a snapshot. */
  send(update: CollectedUpdate, causes: Cause[]): void;
  /** Encodes the reply to a synchronous start-up. Throws if that cannot be done. */
  encodeForStartUp(request: ReadRequest): string;
}

/**
 * - `stalled`: the state could not be sent. The replica knows, and waits for a snapshot.
 * - `{ oldView }`: the replica has changed its filter, and still has that view.
 */
type Status = 'new' | 'live' | 'stalled' | { oldView: unknown };

/** The replicas with the same selection. They share one run of the filter, one diff and one message. */
interface Group extends Selection {
  /** The value that the live members were last sent. */
  state: unknown;
  members: Map<Writer, Status>;
}

/** A message, and the difference that its patch describes, for the debugger. */
type Outgoing = [message: FromAuthority, difference?: Difference];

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

  /** Tells these replicas why they cannot have the state, unless they know already. */
  function stall({ members }: Group, writers: Writer[], thrown: unknown): void {
    const to = writers.filter((writer) => members.get(writer) !== 'stalled');
    if (to.length === 0) return;
    for (const writer of to) members.set(writer, 'stalled');
    const error = toPayload(thrown, 'INVALID_MESSAGE', `main cannot send "${name}": `);
    link.report(error);
    const tokens = to.map(({ token }) => token);
    link.send(peerIdsOf(to), 'replica', { kind: 'unavailable', name, writers: tokens, error });
  }

  function post(
    to: Writer[],
    state: unknown,
    [message, difference]: Outgoing,
    causes?: Cause[],
  ): void {
    const text = writeStateMessage('replica', message, state, link.limits);
    link.trace.withCauses(causes, difference, () => link.post(peerIdsOf(to), 'replica', text));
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
    const { state, partial } = group;
    const live = liveIn(group);
    if (live.length === 0) return;
    try {
      if (!partial) return post(live, state, withPatch(collected.update, before, state), causes);
      const update = limitUpdateTo(live, collected);
      if (state === before && update.confirmed.length === 0) return;
      const outgoing = withPatch(update, before, state);
      // Without a patch, the update matters only to the writers that it confirms.
      const isConfirmed = ({ token }: Writer): boolean =>
        update.confirmed.some(([, , writer]) => writer === token);
      const to = outgoing[1] ? live : live.filter(isConfirmed);
      if (to.length > 0) post(to, state, outgoing, causes);
    } catch (thrown) {
      stall(group, live, thrown);
    }
  }

  function createSnapshot(writer: Writer, { state, partial }: Group, revision: number): Outgoing {
    const { token, confirmed } = writer;
    // `authorize` is asked again when a page joins, so its start-up may have had other permissions.
    const hasState = writer.startUpRevision === revision && !writer.permissions;
    const content = !hasState && { state, notes: missedDescriptions.missedBy(writer) };
    writer.startUpRevision = undefined;
    const view = partial && { partial };
    return [{ kind: 'snapshot', name, writer: token, ...content, ...view, revision, confirmed }];
  }

  /** Brings a replica that is not live to the group's state. */
  function catchUp(group: Group, writer: Writer, status: Status, collected: CollectedUpdate): void {
    const { state, partial } = group;
    const hasView = typeof status === 'object';
    try {
      const outgoing = hasView
        ? withPatch({ ...limitUpdateTo([writer], collected), partial }, status.oldView, state)
        : createSnapshot(writer, group, collected.update.revision);
      post([writer], state, outgoing);
    } catch (thrown) {
      return stall(group, [writer], thrown);
    }
    group.members.set(writer, 'live');
    if (!hasView) onSnapshotSent?.(writer);
  }

  function join(writer: Writer, selection: Selection, status: Status): void {
    const group = groups.get(selection.key) ?? {
      ...selection,
      state: undefined,
      members: new Map(),
    };
    groups.set(group.key, group);
    groupOf.set(writer, group);
    group.members.set(writer, status);
  }

  function remove(writer: Writer): void {
    const group = groupOf.get(writer);
    groupOf.delete(writer);
    if (group?.members.delete(writer) && group.members.size === 0) groups.delete(group.key);
  }

  return {
    add(writer) {
      remove(writer);
      join(writer, select(writer), 'new');
    },
    changeFilter(writer, filter) {
      // A page's final messages can arrive after it has left.
      const group = groupOf.get(writer);
      if (!group) return;
      const selection = select({ ...writer, filter });
      const status = group.members.get(writer)!;
      writer.filter = filter;
      remove(writer);
      join(writer, selection, status === 'live' ? { oldView: group.state } : status);
    },
    remove,
    live: () => [...groups.values()].flatMap((group) => (group.partial ? [] : liveIn(group))),
    isPartial: (writer) => !!groupOf.get(writer)?.partial,
    encodeForStartUp(request) {
      const { read, partial } = select(request);
      missedDescriptions.startCollecting();
      const state = read();
      return writeStateMessage(
        'replica',
        { state, ...(partial && { partial }) },
        state,
        link.limits,
      );
    },
    send(collected, causes) {
      const { revision, confirmed, note, by } = collected.update;
      const isEmpty = revision === lastRevision && confirmed.length === 0 && note === undefined;
      lastRevision = revision;
      if (note !== undefined) missedDescriptions.add(revision, note, by!);
      for (const group of groups.values()) {
        const before = group.state;
        try {
          group.state = group.read();
        } catch (thrown) {
          stall(group, [...group.members.keys()], thrown);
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
