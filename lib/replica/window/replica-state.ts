/** All that a replica knows. The functions in `opening` and `following` act on it. */
import type { CommErrorPayload } from '../../errors.js';
import type { StartUpReply } from '../../link/synchronous-start-up.js';
import type { Link } from '../../link/types.js';
import type { Copy, CopySpec } from './optimistic-state.js';
import type { Pending } from './pending-writes.js';
import type { Progress } from './other-writers-progress.js';
import type { Waits } from './settled-promises.js';

/** `State` is what is replicated; a `Write` is whatever this process needs to make one again. */
export interface ReplicaSpec<State, Write> extends CopySpec<State, Write> {
  name: string;
  part?: string[];
  /** What to report if main does not have this state. */
  missing: string;
  /** What main has said of this state already, if it was asked. */
  first?: StartUpReply;

  refused(write: Write | undefined, error: CommErrorPayload): void;
  /** It has lost touch with main. An `error` has been reported, and needs the app to act. */
  interrupted(error?: CommErrorPayload): void;
  /** Says whether what is shown now has the event's change. */
  event?(event: unknown, source: string, id: number): boolean;
  /** The change, encoded, of an undecided write that took main's state from `before` to `after`. */
  decide?(write: Write, before: State, after: State): string | undefined;
  /** Its writes lost a race, and main is waiting for a `redo`. */
  retry?(confirmed: State): void;
  /** Wraps the handling of each run of messages. */
  run?(job: () => void): void;
  /** True while `run` only keeps its jobs. No message waits for a state that cannot arrive. */
  isAsleep?(): boolean;
}

/**
 * - `offline`: the process has not joined. `opening`: main has yet to answer.
 * - `absent`: main lacks the state. `failed`: it cannot send it. Both end with a snapshot, unasked.
 * - `unreadable`: the state came, and asking again before it changes would bring the same.
 */
export type Status = 'offline' | 'opening' | 'live' | 'absent' | 'failed' | 'unreadable' | 'closed';

/** It hands states and writes between its spec and its copy, and never looks into one. */
export interface ReplicaState {
  link: Link;
  spec: ReplicaSpec<unknown, unknown>;
  run(job: () => void): void;
  /** Tells its writes from those of all other replicas. */
  writer: number;
  pending: Pending<unknown>;
  copy: Copy<unknown, unknown>;
  progress: Progress;
  waits: Waits;
  status: Status;
  /** Why main's state cannot be had, while that is so. */
  failure: CommErrorPayload | undefined;
  /** Set while it waits a little before it reports that main lacks the state. */
  cancelAlarm: (() => void) | undefined;
}
