/**
 * Connects all the replicas of one process to its link. A page may have thousands of shared stores, so
 * a message must cost nothing for the replicas that it does not concern.
 */
import { UNDO_FOLDING } from '../../patch/undo-steps.js';
import type { CommErrorPayload } from '../../errors.js';
import { perLink } from '../../link/per-link-singleton.js';
import { isViewChanged } from '../../link/permissions.js';
import type {
  FromAuthority,
  ReplicaMessage,
  Sender,
  WriteDependency,
} from '../../link/protocol.js';
import type { Link, LinkHandlers } from '../../link/types.js';
import { MAIN } from '../../link/window-names.js';
import { groupBy } from '../../values/group-by.js';

/** What the hub tells a replica, and asks of it. */
export interface ReplicaHandlers {
  receive(messages: FromAuthority[], from: Sender): void;
  unreadable(error: CommErrorPayload): void;
  returned(messages: ReplicaMessage[], error: CommErrorPayload, by: number | undefined): void;
  joining(isReadmitted: boolean): void;
  peersChanged(): void;
  /** The window's permissions have changed its view of this state, and main has stopped sending it. */
  viewChanged(): void;
  messagesDropped(): void;

  // The replica's part in causal order: see `OrderedState`.
  lastPendingWrite(): WriteDependency | undefined;
  mustWait(): boolean;
  mustWaitFor(peer: number, dependency: WriteDependency): boolean;
  catchUp(): void;
  /** Whether only `mustWaitFor` can matter for causal order, until the replica next calls `wake`. */
  isIdle(): boolean;
}

export interface ReplicaHub {
  /** Returns the function that removes the replica. A process has one replica of a state at a time. */
  add(name: string, replica: ReplicaHandlers): () => void;
  /** Call this whenever a replica may have ceased to be idle. */
  wake(replica: ReplicaHandlers): void;
}

export const replicaHubOf = (link: Link): ReplicaHub =>
  perLink(link, 'replica-hub', () => createReplicaHub(link));

function createReplicaHub(link: Link): ReplicaHub {
  const replicas = new Map<unknown, ReplicaHandlers>();
  const awake = new Set<ReplicaHandlers>();
  let unplug: (() => void) | undefined;

  function listAwake(): ReplicaHandlers[] {
    for (const replica of awake) if (replica.isIdle()) awake.delete(replica);
    return [...awake];
  }

  /** A replica that is added meanwhile has seen the event's result already. */
  function tellAll(tell: (replica: ReplicaHandlers, name: string) => void): void {
    for (const [name, replica] of [...replicas]) {
      if (replicas.get(name) === replica) tell(replica, name as string);
    }
  }

  const handlers: LinkHandlers = {
    replica: {
      folding: UNDO_FOLDING,
      receive(messages, from) {
        if (from.id !== MAIN) return;
        for (const [name, own] of groupBy(messages as FromAuthority[], (each) => each.name))
          replicas.get(name)?.receive(own, from);
      },
      unreadable({ name, kind }, from, error) {
        // An event that cannot be decoded does no harm, because the next update has its change.
        if (from.id === MAIN && kind !== 'event') replicas.get(name)?.unreadable(error);
      },
      returned(messages, error, by) {
        for (const [name, own] of groupBy(messages, (each) => each.name))
          replicas.get(name)?.returned(own, error, by);
      },
    },
    joining: (isReadmitted) => tellAll((replica) => replica.joining(isReadmitted)),
    peersChanged: () => tellAll((replica) => replica.peersChanged()),
    reauthorized: (changed) =>
      tellAll((replica, name) => isViewChanged(changed, name) && replica.viewChanged()),
    messagesDropped: (peer) =>
      peer === link.self?.id && tellAll((replica) => replica.messagesDropped()),
    orderedState: {
      onSend: () =>
        listAwake()
          .map((replica) => replica.lastPendingWrite())
          .filter((each) => !!each),
      mustWait: ({ id }, after) =>
        listAwake().some((replica) => replica.mustWait()) ||
        after.some((dependency) => replicas.get(dependency[0])?.mustWaitFor(id, dependency)),
      catchUp: () => awake.forEach((replica) => replica.catchUp()),
    },
  };

  return {
    add(name, replica) {
      unplug ??= link.plug(handlers);
      replicas.set(name, replica);
      return () => {
        awake.delete(replica);
        if (replicas.get(name) === replica) replicas.delete(name);
        link.recheckWaiting();
        if (replicas.size > 0) return;
        unplug?.();
        unplug = undefined;
      };
    },
    wake: (replica) => void awake.add(replica),
  };
}
