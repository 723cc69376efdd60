/** The interface of a link, and of the handlers that stores and other features plug into it. */
import type { Folding } from '../codec/shared-references.js';
import type { CommErrorPayload, ErrorHandler } from '../errors.js';
import type { TraceBuffer } from './tracing/trace-buffer.js';
import type { PlainObject } from '../values/container-kinds.js';
import type { EncodedCall } from './message-encoding.js';
import type { LinkLimits } from './limits.js';
import type { StartUpReply, StartUpRequest } from './synchronous-start-up.js';
import type { Address, WriteDependency, Messages, Peer, Sender, Topic } from './protocol.js';
import type { ChangedViews, Permissions } from './permissions.js';

declare const CONNECTION: unique symbol;

/**
 * A process's connection to the router. Pass it as the `connection` option of the enhancer,
 * `remote`, `serve` and the like.
 */
export interface Connection {
  readonly [CONNECTION]: true;
  /** The name that this process has joined under. `undefined` until it has joined. */
  readonly windowName: string | undefined;
}

/** The sender of a batch of messages, with details of the batch's arrival. */
export type Arrival = Sender & {
  /** Set if the messages waited for causal order: the value of `nextSerial()` when they arrived. */
  since?: number;
  /** The serial number of their parcel. Set only while main is recording a trace. */
  serial?: number;
};

/** The hooks through which a state takes part in causal order: see `causal-order.ts`. */
export interface OrderedState {
  /**
   * Called as an ordered message is sent. It may post state changes that must arrive first, or
   * return the pending writes that the receiver must wait for.
   */
  onSend?(): readonly WriteDependency[] | void;
  /**
   * Whether an incoming message must wait for this state. Call `link.recheckWaiting()` when the
   * answer may have changed.
   */
  mustWait?(from: Arrival, after: readonly WriteDependency[]): boolean;
  /**
   * Called just before a message is delivered. Applies any updates that the app has not yet seen.
   */
  catchUp?(): void;
}

/**
 * Handles the messages of one topic. If several handlers share a topic, each gets every message.
 */
export interface TopicHandler<T extends Topic> {
  /** For a handler that gets main's state, in which undo histories are folded. */
  folding?: Folding;
  /**
   * In main: checks a restricted sender's message before it is decoded. See `Screen`. Unless one
   * handler returns true, the message may hold only plain data. A denied message goes to `unreadable`.
   */
  screen?(json: PlainObject, from: Sender): boolean;
  /**
   * Gets a batch of messages from one sender. They are decoded, but their shape is not validated.
   */
  receive(messages: Messages[T][], from: Arrival): void;
  /**
   * Gets the plain JSON fields of a message that could not be decoded. Return true if the failure
   * is handled, so that the link does not report it.
   */
  unreadable?(json: Partial<Messages[T]>, from: Sender, error: CommErrorPayload): boolean | void;
  /**
   * Gets messages that this process sent and that were not delivered. `by` is the target's peer id.
   */
  returned?(messages: Messages[T][], error: CommErrorPayload, by: number | undefined): void;
}

/** The handlers that a store or another feature passes to `link.plug`. */
export type LinkHandlers = { [T in Topic]?: TopicHandler<T> } & {
  orderedState?: OrderedState;
  /**
   * Called when a join attempt starts. Messages posted here are sent after the `hello`, and before
   * any later message. `isReadmitted` is true if `reauthorize` has ended this process's refusal.
   */
  joining?(isReadmitted: boolean): void;
  /** Called when any peer, including this process, joins, leaves, or changes its name or store. */
  peersChanged?(): void;
  /**
   * Called after backpressure made the router drop messages for `peer`, which may be this process.
   */
  messagesDropped?(peer: number): void;
  /** In main: called as soon as a peer's permissions have changed, before `peersChanged`. */
  peerReauthorized?(peer: Sender, changed: ChangedViews): void;
  /** In a window: called when its own permissions have changed, after `peersChanged`. */
  reauthorized?(changed: ChangedViews): void;
  /** Called when main starts or stops recording a trace, or needs a new snapshot of every state. */
  epochChanged?(): void;
  /** Called before each flush. Messages posted here are sent before those already queued. */
  beforeFlush?(): void;
  /** In a utility process: called before the last flush. */
  beforeExit?(): void;
  /**
   * Called when an action from `sendAction` comes back undelivered. Return true if that is handled,
   * so that the link does not report it.
   */
  actionReturned?(receipt: number, error: CommErrorPayload): boolean;
  /** Gets each error. Return true if it was reported to the app, so that it need not be logged. */
  error?(error: CommErrorPayload): boolean;
};

/** The internal interface of a `Connection`. */
export interface Link extends Connection {
  readonly isMain: boolean;
  readonly limits: LinkLimits;
  /** Whether the bytes of a call can travel beside its text. */
  readonly carriesBlocks: boolean;
  readonly trace: TraceBuffer;
  /** This process, while it is joined. */
  readonly self: Peer | undefined;
  /**
   * Every peer that has joined, including this process and main. Empty unless this link is joined.
   */
  readonly peers: readonly Peer[];
  /** The name that this link last asked for. The router may not have accepted it. */
  readonly askedName: string | undefined;
  /** The reason why this link could not join, if it was refused. */
  readonly refusal: CommErrorPayload | undefined;
  onError: ErrorHandler | undefined;
  /** Disconnects the store that uses this link. A link has at most one store. */
  evictStore: ((isReplaced: boolean) => void) | undefined;

  findPeer(name: string): Peer | undefined;
  /** In main: what a sender may do. `undefined` if it is not restricted, and in any other process. */
  permissionsOf(from: Sender): Permissions | undefined;
  /** Whether a sender is restricted now. Its stamp says only what it was when it sent a message. */
  isRestricted(from: Sender): boolean;
  /** In main: the encoded `params` of a sender's window. */
  paramsOf(from: Sender): string | undefined;
  /** Synchronous start-up: blocks until main replies. See `synchronous-start-up.ts`. */
  requestStartUp(request: StartUpRequest, folding?: Folding): StartUpReply | undefined;
  /**
   * Joins if the link has not joined, and sends this process's new name or store to the other
   * peers. A refused link tries to join again if it gets `changes` that do not include `store`.
   */
  updateIdentity(changes?: Partial<Pick<Peer, 'name' | 'store'>>): void;
  /** Adds handlers, and joins if the link has not joined. Returns a function that removes them. */
  plug(handlers: LinkHandlers): () => void;
  /** Leaves and frees the name, unless handlers are still plugged in. Any later use joins again. */
  leaveIfIdle(): void;

  /** @throws CommError if the message is not serializable, or is over a limit. */
  encode<T extends Topic>(topic: T, message: Messages[T]): string;
  /**
   * Queues an encoded message. Messages posted in one tick are sent together, in order. Causal
   * order applies if `isOrdered` is true, which is the default for Global Actions, calls and
   * receipts.
   */
  post(to: Address, topic: Topic, encoded: string, isOrdered?: boolean): void;
  /** Like `post`, for a message of the topic `call`, which may have blocks. */
  postCall(to: number, encoded: EncodedCall): void;
  /**
   * Like `post`, for the whole value of the state or view that `snapshotOf` names. A snapshot does
   * not count against the receiver's `backlogBytes`: see `router/backpressure-queue.ts`.
   */
  postSnapshot(
    to: number,
    topic: 'replica' | 'subscription',
    encoded: string,
    snapshotOf: string,
  ): void;
  /** Runs `work`, and puts what it posts ahead of the ordered messages that are not yet sent. */
  postFirst(work: () => void): void;
  /** `encode`, then `post`. */
  send<T extends Topic>(to: Address, topic: T, message: Messages[T]): void;
  /** Returns messages to their sender, with the reason. */
  sendBack(to: Sender, topic: Topic, encoded: string[], error: CommErrorPayload): void;
  /** Schedules a flush, and so a call of each `beforeFlush`, for the end of this tick. */
  scheduleFlush(): void;
  flush(): void;
  /** At the end of this tick, delivers the messages that no longer have to wait for a state. */
  recheckWaiting(): void;
  /**
   * The ids of the peers that have left while their messages still wait for causal order.
   * `peersChanged` is called when the last message of such a peer has been delivered.
   */
  departedSenders(): number[];

  /**
   * Sets the trace buffer's `epoch`. The recording sets main's, and the router sends it to the
   * rest.
   */
  setEpoch(epoch: number | undefined): void;

  /** Reports an error to the app at the end of this tick. Safe to call from inside a reducer. */
  report(error: CommErrorPayload): void;
  /**
   * Reports a message that could not be read. In main, a restricted sender is told instead of the
   * app's store.
   */
  reportMalformed(from: Sender, error: CommErrorPayload): void;
  /** In main: counts the work for an answer against the sender's rate limit. See `work-allowance.ts`. */
  chargeFor(from: Sender, work: number, size: number): void;
  /** Shows an error in the debugger, if that is open. `report` does this too. */
  showInDebugger(error: CommErrorPayload): void;
  /**
   * In main only: reports lost data to the router's `onError`, when the peer that owned it is gone.
   */
  reportLost(error: CommErrorPayload): void;
}
