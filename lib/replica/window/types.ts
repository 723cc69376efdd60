/** How a synced slice or a shared store talks to its replica. */
import type { CommErrorPayload } from '../../errors.js';
import type { PartialView, WireAction, StoreOutline } from '../../link/protocol.js';
import type { StartUpReply } from '../../link/synchronous-start-up.js';
import type { OptimisticStateSpec } from './optimistic-state.js';

export interface Replica<State, Write> {
  /** The writes that main has not confirmed, in order. */
  readonly pending: readonly { seq: number; write: Write }[];
  /** The revision of main's state that the replica has. `undefined` unless main is sending updates. */
  revision(): number | undefined;
  /** What a rebase would show, if the shown state may have its changes in another order than main. */
  previewRebase(): State | undefined;
  /** Whether the replica lacks main's state, and may still get it. */
  isAwaitingState(): boolean;
  /**
   * Sends a write that the caller has already applied. `change` is what main needs of it, encoded.
   * Without a `change` the write is undecided, and later writes wait behind it until main's state has
   * arrived. Returns an id that is unique among the writes of all replicas.
   */
  write(write: Write, change: string | undefined): number;
  /** Whether `write` has returned this id. */
  isOwnWrite(id: number): boolean;
  /** Resolves when main has settled all writes so far, and the result is shown. */
  settled(): Promise<void>;
  /** Shows the result of a rebase that the caller has done itself. */
  showRebased(state: State): void;
  close(): void;
}

/**
 * What a synced slice or a shared store gives its replica. `State` is what is replicated. A `Write` is
 * what the window needs to run a write again: an action, or a recipe.
 */
export interface ReplicaSpec<State, Write> extends OptimisticStateSpec<State, Write> {
  name: string;
  /** The slices that this replica wants. */
  part?: string[];
  /** See `open` in `protocol.ts`. */
  getOutline?(): StoreOutline | undefined;
  /** The replica's filter, as JSON, if it wants only a view of those slices. */
  getFilter?(): string | undefined;
  /** Whether a write only tells main the result of `getFilter`. */
  isFilterChange?(write: Write): boolean;
  /** For errors: the action of any other write, if writes are actions. */
  actionOf?(write: Write): WireAction;
  /** The error message for when main does not have this state. */
  missingMessage: string;
  /** Main's reply to the synchronous start-up, if there was one. */
  startUpReply?: StartUpReply;

  /** The state to show once the window may no longer read main's. */
  getInitial(): State;
  /** Main has said what the replica's state is a view of. `undefined` if it is the whole state. */
  onPartialView?(partial: PartialView | undefined): void;
  /** Main leaves these slices out of the state for now. Their errors have been reported. */
  onUnsendable?(slices: string[]): void;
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
