import type { CommErrorPayload, ErrorHandler } from '../errors.js';
import type { TraceBuffer } from './tracing/trace-buffer.js';
import type { Limits } from './limits.js';
import type { StartUpReply, StartUpRequest } from './synchronous-start-up.js';
import type { Address, WriteDependency, Messages, Peer, Sender, Topic } from './protocol.js';

declare const CONNECTION: unique symbol;

/** A process's connection to the router. Pass it to the enhancer or a layer as `connection`. */
export interface Connection {
  readonly [CONNECTION]: true;
  /** The name that it has joined with; `undefined` until then. */
  readonly windowName: string | undefined;
}

/** The sender of a run of messages. If they had to wait, `since` is the serial of their arrival. */
export type Arrival = Sender & {
  since?: number;
  /** Of their parcel, while main records. */ serial?: number;
};

/** A state's part in the one order, which `order.ts` describes. */
export interface OrderedState {
  /** A message is being sent. Posts what must go ahead of it, or marks what it must wait for. */
  onSend?(): WriteDependency | undefined | void;
  /** Whether a message must wait. Call `link.resume()` when that may have changed. */
  mustWait?(from: Arrival, after: readonly WriteDependency[]): boolean;
  /** A message is about to be handed over. Shows the app what it has not been shown yet. */
  catchUp?(): void;
}

/** How one topic's traffic is handled. Several handlers may share a topic; each sees all of it. */
export interface TopicHandler<T extends Topic> {
  /** Gets a run of messages from one sender. They are decoded, but their shape is not checked. */
  receive(messages: Messages[T][], from: Arrival): void;
  /** Gets what is left of a message that could not be decoded. Return true if that is dealt with. */
  unreadable?(json: Partial<Messages[T]>, from: Sender, error: CommErrorPayload): boolean | void;
  /** Gets this process's own messages, if they did not arrive. `by` is whom they were for. */
  returned?(messages: Messages[T][], error: CommErrorPayload, by: number | undefined): void;
}

/** What a store or a layer plugs into a link. */
export type LinkHandlers = { [T in Topic]?: TopicHandler<T> } & {
  orderedState?: OrderedState;
  /** This process is about to say hello. What this posts follows that, ahead of any later message. */
  joining?(): void;
  /** This process joined or left, or another did, or one changed its name or its store. */
  peersChanged?(): void;
  /** Messages for this peer, which may be this process, were dropped. */
  messagesDropped?(peer: number): void;
  /** Main has begun to record, has stopped, or wants every state afresh. */
  epochChanged?(): void;
  /** What this posts goes out ahead of everything that is waiting. */
  beforeFlush?(): void;
  /** A Global Action has come back. Return true if that is dealt with. */
  actionReturned?(receipt: number, error: CommErrorPayload): boolean;
  /** Return true if the app has heard of the error, so that it need not be logged. */
  error?(error: CommErrorPayload): boolean;
};

/** The inside of a `Connection`. */
export interface Link extends Connection {
  readonly isMain: boolean;
  readonly limits: Limits;
  readonly trace: TraceBuffer;
  /** This process, while it is joined. */
  readonly self: Peer | undefined;
  /** Everyone who has joined, this process and main included. Empty while it is not joined. */
  readonly peers: readonly Peer[];
  /** The name that it last asked for, which the router may not have agreed to. */
  readonly askedName: string | undefined;
  /** Why it could not join, if it could not. */
  readonly refusal: CommErrorPayload | undefined;
  onError: ErrorHandler | undefined;
  /** Disconnects the store that this link serves. There is at most one. */
  evictStore: ((isReplaced: boolean) => void) | undefined;

  findPeer(name: string): Peer | undefined;
  /** Blocks until main has answered. */
  requestStartUp(question: StartUpRequest): StartUpReply | undefined;
  /**
   * Joins if it has not, and changes what the others know of this process. After a refusal, it
   * tries again when it is given `changes` other than of its store.
   */
  updateIdentity(changes?: Partial<Pick<Peer, 'name' | 'store'>>): void;
  /** Joins if it has left, and returns what unplugs. */
  plug(plug: LinkHandlers): () => void;
  /** Gives up the name, unless something is still plugged in. Any later use joins again. */
  leaveIfIdle(): void;

  /** @throws CommError if the message cannot travel. */
  encode<T extends Topic>(topic: T, message: Messages[T]): string;
  /**
   * Queues an encoded message. What is posted in one tick leaves together, in order. The one order
   * holds for it if it `isOrdered`, as Global Actions and calls always are.
   */
  post(to: Address, topic: Topic, encoded: string, isOrdered?: boolean): void;
  /** What `work` posts goes ahead of the ordered messages that have not left yet. */
  postFirst(work: () => void): void;
  /** `encode`, then `post`. */
  send<T extends Topic>(to: Address, topic: T, message: Messages[T]): void;
  /** Hands messages back to their sender, with the reason. */
  sendBack(to: Sender, topic: Topic, encoded: string[], error: CommErrorPayload): void;
  /** Makes sure that a flush, and so `beforeFlush`, comes at the end of this tick. */
  scheduleFlush(): void;
  flush(): void;
  /** Looks again, at the end of this tick, at the messages that wait for state. */
  recheckWaiting(): void;
  /** The senders that have left while messages of theirs wait. `peersChanged` follows the last. */
  departedSenders(): number[];

  /** Sets the journal's `epoch`. Main's is set by the recording itself, and others' by the router. */
  setEpoch(epoch: number | undefined): void;

  /** Tells the app, at the end of this tick. Safe to call from inside a reducer. */
  report(error: CommErrorPayload): void;
  /** In main: tells the router's `onError` of a loss whose owner is gone. */
  reportLost(error: CommErrorPayload): void;
}
