/** How the enhancer talks to main's side and to a window's side of synced slices. */
import type { WireAction } from '../../link/protocol.js';
import type { SyncTag } from '../dispatching/dispatch-once.js';
import type { Deduplicator } from './deduplicate-actions.js';
import type { LocalPaths } from './local-paths.js';
import type { QueryPort } from './query-port.js';
import type { SendRule } from './send-rules.js';

/** An action that has just been through the root reducer. */
export interface ReducedAction {
  action: WireAction;
  before: unknown;
  after: unknown;
  rule: SendRule;
  /** The action, encoded before the reducer ran. Set if it was known in advance to be sent. */
  text: string | undefined;
}

export interface SyncDecision {
  /** The store's next state. A window undoes a change to a synced slice that it will not send. */
  state: unknown;
  /**
   * Sends the action, or its change. Call it after the publisher has been given `state`: a large
   * message leaves at once, and must not overtake the patches for subscribers.
   *
   * Returns a tag if the action is synced, which lets a subscriber recognize it when it arrives twice.
   */
  send?(): SyncTag | undefined;
}

export interface Sync extends SyncSide {
  local: LocalPaths;
  /** The state to give the reducer. This and `limitChanges` send nothing, so DevTools can replay them. */
  prepare(state: unknown, action: WireAction): unknown;
  /** Undoes the changes that this action may not make, given how it arrived. */
  limitChanges(before: unknown, after: unknown, action: WireAction): unknown;
}

/** What differs between main and a window. */
export interface SyncSide
  extends Pick<Deduplicator, 'admitFromSubscription'>, Pick<QueryPort, 'indexes' | 'replica'> {
  /** If slices got their reducers with this action: `before`, with main's values for those slices. */
  seedNewSlices?(before: unknown, after: unknown): unknown;
  /** Whether this action, which came from another store, will be passed on to further stores. */
  willRelay?(action: WireAction): boolean;
  /** What this action has changed outside the synced slices is about to be undone. */
  beforeLimiting?(action: WireAction, before: unknown, after: unknown): void;
  afterReducer(reduced: ReducedAction): SyncDecision;
  /** Redux DevTools has put another state in the store, with no action. */
  afterTimeTravel?(state: unknown): void;
  /** Whether the reducer runs on only a part of the slices, and so may throw where main's will not. */
  isPartial?(): boolean;
  /** Carries out `setSyncFilter`. Main has no such method. */
  setFilter?(stateFilter: unknown): void;
  /** Called once the store exists. */
  open?(): void;
  /** Called when the store's saga starts. Returns the function to call when the saga ends. */
  serve?(): () => void;
  close?(): void;
  settled?(): Promise<void>;
}
