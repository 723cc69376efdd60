/** The types that the files of one replica share: its options, and its internal state. */
import type { CommErrorPayload } from '../../errors.js';
import type { StartUpReply } from '../../link/synchronous-start-up.js';
import type { Link } from '../../link/types.js';
import type { OptimisticState, OptimisticStateSpec } from './optimistic-state.js';
import type { OtherWritersProgress } from './other-writers-progress.js';
import type { PendingWrites } from './pending-writes.js';
import type { SettledPromises } from './settled-promises.js';
import type { PartialView } from '../../link/protocol.js';

/**
 * What a synced slice or a shared store gives its replica. `State` is what is replicated. A `Write` is
 * what the window needs to run a write again: an action, or a recipe.
 */
export interface ReplicaSpec<State, Write> extends OptimisticStateSpec<State, Write> {
  name: string;
  /** The slices that this replica wants. */
  part?: string[];
  /** The replica's filter, as JSON, if it wants only a view of those slices. */
  getFilter?(): string | undefined;
  /** Whether a write only tells main the result of `getFilter`. */
  isFilterChange?(write: Write): boolean;
  /** The error message for when main does not have this state. */
  missingMessage: string;
  /** Main's reply to the synchronous start-up, if there was one. */
  startUpReply?: StartUpReply;

  /** The state to show once the window may no longer read main's. */
  getInitial(): State;
  /** Main has said what the replica's state is a view of. `undefined` if it is the whole state. */
  onPartialView?(partial: PartialView | undefined): void;
  onRefused(write: Write | undefined, error: CommErrorPayload): void;
  /** Main has stopped sending updates. An `error` has been reported, and needs the app to act. */
  onInterrupted(error?: CommErrorPayload): void;
  /** Runs a remote action. Returns whether the shown state now has its change. */
  onEvent?(event: unknown, source: string, id: number): boolean;
  /** The pending writes conflict with main's state, and main is waiting for a `redo`. */
  onRetry?(confirmed: State): void;
  /** Encodes an undecided write, given its effect on main's state. `undefined` if it is not to be sent. */
  decide?(write: Write, before: State, after: State): string | undefined;
  /** Wraps the handling of each batch of messages. */
  run?(job: () => void): void;
  /** True while `run` only queues its jobs. No state can arrive then, so no message waits for it. */
  isPaused?(): boolean;
}

export type ConnectionStatus =
  /** The process has not joined the router. */
  | 'offline'
  /** `open` has been sent, and main has not answered. */
  | 'opening'
  /** Main is sending updates. */
  | 'live'
  /** Main does not have the state. It sends a snapshot as soon as it does. */
  | 'absent'
  /** Main cannot send the state. It sends a snapshot as soon as it can. */
  | 'failed'
  /** The state arrived but could not be decoded. The replica reopens when the state next changes. */
  | 'unreadable'
  | 'closed';

/** States and writes are `unknown` here, because only the spec looks inside them. */
export interface ReplicaContext {
  link: Link;
  spec: ReplicaSpec<unknown, unknown>;
  run(job: () => void): void;
  /** The random token that identifies this replica. */
  writer: number;
  pending: PendingWrites<unknown>;
  optimistic: OptimisticState<unknown, unknown>;
  otherWriters: OtherWritersProgress;
  settledPromises: SettledPromises;
  status: ConnectionStatus;
  /** Whether main sends this replica only a view. */
  isPartial: boolean;
  /** Why main's state is not available, for as long as it is not. */
  failure: CommErrorPayload | undefined;
  /**
   * What the replica shows of main's state. It is `outdated` from a change of permissions until the
   * next snapshot, and `revoked` once it has been dropped because the window may not read it.
   */
  view: 'none' | 'current' | 'outdated' | 'revoked';
  /** Set while the replica waits to report that main lacks the state, or to ask for it again. */
  cancelGraceTimer: (() => void) | undefined;
}
