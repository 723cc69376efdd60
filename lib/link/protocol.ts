/**
 * Everything that crosses between processes.
 *
 * A frame holds envelopes (`ToRouter`, `FromRouter`), which the router reads. An envelope may have a
 * body, which the router passes on as text. A body holds messages of one topic (`Messages`).
 *
 * Saved traces contain these messages, so a kind or a field that has been released keeps its name.
 * Each union here is checked for exhaustiveness where it is validated and where it is dispatched.
 */
import type { CommErrorPayload } from '../errors.js';
import type { Fields } from '../filter/shape.js';
import type { Patch } from '../patch/format.js';
import type { Limits } from './limits.js';

/** Someone who has joined the router: a page load, a preload, a utility process, or main. */
export interface Peer {
  id: number;
  name: string;
  /** Set while the peer has a store whose saga runs. Each new store has a new serial. */
  store?: { serial: number; syncs: boolean };
  /** A page and its preload can both join. Whichever joins second has the id of the first here. */
  load?: number;
  isPreload?: true;
  /** Set on a preload whose page is still loading. The page may yet join and represent the window. */
  isEarly?: true;
  /** Set on the test process that launched the app. Only main can admit a tester. */
  isTester?: true;
  /** Set on a utility process, which joins like a window but is not listed among the windows. */
  isProcess?: true;
  /** Set on a peer that was admitted with `allowOnly`. */
  isRestricted?: true;
  /** In a restricted peer's list: a peer whose name it may not know. */
  isHidden?: true;
  /** In a restricted peer's list, on that peer itself: the names that it may address. */
  reachableNames?: string[];
  /** In a restricted peer's list, on that peer itself: its own limit, if it has a lower one. */
  messageBytes?: number;
  /** On a restricted peer: its `peers`. Another restricted peer finds only its own name here. */
  mayReach?: readonly string[];
  /**
   * Set once the peer's permissions have changed. `count` numbers the changes, and `views` has the
   * last change that listed each of the `ChangedViews`. A list of peers can be dropped, so a peer
   * learns what has changed by comparing this with the last list that it got.
   */
  changes?: { count: number; views: Record<string, number> };
}

/** Everyone who has joined. With `left`, `peers` has only those that have changed since the last list. */
export interface PeerList {
  peers: Peer[];
  left?: number[];
}

/** Who sent something, as stamped by the router. Main's name here is `ELECTRON_PROCESS_NAME`. */
export type Sender = Pick<Peer, 'id' | 'name' | 'isRestricted'> & {
  /** Set if the sender is restricted, and may answer the receiver but not make requests of it. */
  isAnswerOnly?: true;
};

/**
 * The last pending write that a sender had when it sent a message. For causal order, the receiver
 * holds the message back until main has settled that write.
 */
export type WriteDependency = readonly [stateName: string, writer: number, seq: number];

/**
 * Global Actions are addressed to window names (or to `ALL_WINDOWS`), and are held for a window that
 * is absent. `ALL_WINDOWS` followed by names is a broadcast whose sender has listed the targets.
 * Everything else is addressed to peer ids, and so ends with that page load.
 */
export type Address = readonly string[] | readonly number[];

/** The envelopes that a link sends to the router. */
export type ToRouter =
  /** Joins, or changes the peer's name or store. Each new try at joining has a new `attempt`. */
  | {
      kind: 'hello';
      attempt: number;
      name?: string;
      store?: Peer['store'];
      isEarly?: true;
      takesBlocks?: true;
    }
  | { kind: 'bye' }
  /** Answers a `ping`: all that came before it has been handled. The router uses it for backpressure. */
  | { kind: 'ack'; upTo: number }
  /** `keep`: this parcel is waiting in the receiver, so an `ack` does not cover it until `done`. */
  | { kind: 'keep' | 'done'; parcel: number }
  /** The body holds the messages. `causal-order.ts` explains `after`. `why` is a `Why` as JSON. */
  | {
      kind: 'send';
      topic: Topic;
      to: Address;
      after?: readonly WriteDependency[];
      /** Set if the body holds snapshots. It names the state or the view of the first. */
      snapshotOf?: string;
      /** How many of the frame's blocks belong to the body, which then has one message. */
      blocks?: number;
      why?: string;
    }
  /** The body holds `TraceLine`s, which go only to the debugger's recording. */
  | { kind: 'journal' }
  /** The body holds messages that this peer rejected. They go back to their sender, `to`. */
  | { kind: 'return'; topic: Topic; to: number; error: CommErrorPayload }
  /** A copy of an error that was reported to the app. Sent only while the debugger is open. */
  | { kind: 'reported'; error: CommErrorPayload }
  /** From main only: data of a peer that has left was lost. It goes to the router's `onError`. */
  | { kind: 'lost'; error: CommErrorPayload }
  /** From main only: a restricted peer has sent a message that main cannot read. */
  | { kind: 'malformed'; peer: number; error: CommErrorPayload }
  /** From main only: the work that main has done to answer a peer that has a rate limit. */
  | { kind: 'charge'; peer: number; work: number; size: number };

/** The envelopes that the router sends to a link. With `isBodyNext`, the body is the next frame. */
export type FromRouter = { isBodyNext?: true } & (
  | { kind: 'welcome'; attempt: number; id: number; limits: Limits }
  | { kind: 'refused'; attempt?: number; error: CommErrorPayload }
  /** The router does not know this page, so the page should send `hello` again. */
  | { kind: 'restart'; isReadmitted?: boolean }
  /** `isObserved`: the debugger is open. `epoch` is set while main records. */
  | ({ kind: 'peers'; isObserved: boolean; epoch?: number } & PeerList)
  /** Global Actions have a `parcel` number, because the router stores them until they are handled. */
  | {
      kind: 'deliver';
      topic: Topic;
      from: Sender;
      after?: readonly WriteDependency[];
      parcel?: number;
      serial?: number;
      blocks?: number;
    }
  /** The body holds this peer's messages that were not delivered. `by` is the peer they were for. */
  | { kind: 'returned'; topic: Topic; by?: number; error: CommErrorPayload }
  /** Messages for `peer` were dropped while its backlog was full. That peer has now caught up. */
  | { kind: 'gap'; peer: number }
  | { kind: 'error'; error: CommErrorPayload }
  /** Asks for an `ack`. */
  | { kind: 'ping'; upTo: number }
);

export type Delivered = Extract<FromRouter, { kind: 'deliver' }>;

/** The key under which a Global Action carries the id of its receipt. The app never sees it. */
export const RECEIPT = '@@electron-redux-comm/receipt';

export type WireAction = { type: string; [field: string]: unknown };

/** The messages that a body can hold, by topic. */
export interface Messages {
  action: WireAction;
  subscription: SubscriptionMessage;
  replica: ReplicaMessage;
  call: CallMessage;
  /** Tells the sender of a Global Action, if it asked, that the action has been dispatched. */
  receipt: { id: number };
  inspect: InspectMessage;
}

export type Topic = keyof Messages;

/** Asks for one state subscription. */
export interface ViewRequest {
  serial: number;
  filter: unknown;
  /** After messages were dropped: the version that the subscriber's mirror is at. */
  have?: number;
  /** A mirror that the subscriber has already. The snapshot may be sent as a patch to that mirror. */
  like?: { serial: number; version: number };
}

/**
 * The merges that led to a change, which lets a window recognize its own value when it comes back.
 * Keys are hashed, because `expose` may hide some of them.
 */
export interface Provenance {
  /** A hash for each filter rule that has merged the change, with the rule's window. */
  rules: number[];
  /** The sender's value at the path `at` is a copy of what `peer` had at the path `origin`. */
  copies: [peer: number, origin: number[], at: number[]][];
}

export type SubscriptionMessage =
  /**
   * The subscriber's whole list of subscriptions. With `ended`, `views` has only what has changed.
   * Of the `types`, the `localTypes` are wanted only if the action has started in the publisher.
   */
  | {
      kind: 'subscribe';
      types: string[];
      localTypes?: string[];
      views: ViewRequest[];
      ended?: number[];
    }
  /** The action types that the publisher will forward, and those that its `expose` withholds. */
  | { kind: 'subscribed'; types: string[]; localTypes?: string[]; withheld: string[] }
  /**
   * A forwarded action. With a `syncId`, which is an encoded `SyncTag`, sync delivers the same action
   * too, alone or `inBatch`. `isRelayed` says that the publisher got the action from another store.
   */
  | { kind: 'action'; action: WireAction; syncId?: number; inBatch?: true; isRelayed?: true }
  /** Without a `view`, the view is the request's `like` mirror, with `patch` applied if it is there. */
  | { kind: 'snapshot'; serial: number; version: number; view?: unknown; patch?: Patch }
  /** For every mirror that is at version `base`. `trail` is set if a merge caused the change. */
  | { kind: 'patch'; base: number; version: number; patch: Patch; trail?: Provenance }
  /** From main: a restricted subscriber may not have these `types`, or all of the view `serial`. */
  | { kind: 'denied'; serial?: number; types?: string[]; error: CommErrorPayload }
  /** Answers a request whose `have` is already the latest version. */
  | { kind: 'current'; serial: number }
  /** The view cannot be sent until a later snapshot. `error` is set if the filter is the cause. */
  | { kind: 'stalled'; serial: number; error?: CommErrorPayload };

/**
 * Synced slices and shared stores. docs/replication.md explains how these messages work together.
 * `name` names the replicated state, `writer` is a replica's random token, and `seq` counts that
 * replica's writes from 1.
 */
export type ReplicaMessage = ToAuthority | FromAuthority;

/** The keys of a window's root state, and its `sync.local`. */
export interface StoreOutline {
  rootKeys: readonly unknown[];
  localPaths: readonly unknown[];
}

/** From a window's replica to main. */
export type ToAuthority = { name: string } & (
  | {
      /** Starts to follow the state. Each write after `confirmed` follows, even if it was sent before. */
      kind: 'open';
      writer: number;
      confirmed: number;
      /** The slices that the replica wants. */
      part?: string[];
      /** The replica's `sync.stateFilter` and its live queries, as JSON. */
      filter?: string;
      /** The revision that the replica got in its synchronous start-up. */
      have?: number;
      /** Sent in development, for main's warnings. */
      outline?: StoreOutline;
    }
  /** `error` says why the change could not be sent. A write with neither only fills its `seq`. */
  | { kind: 'write'; seq: number; change?: unknown; error?: CommErrorPayload }
  /** Answers `retry`: the writes from `seq` on, rebased on the revision `base`. `line` is their `chain`. */
  | { kind: 'redo'; seq: number; base: number; line: number; changes: string[] }
  /** The replica cannot rebase for now, so no message should wait for its writes up to `seq`. */
  | { kind: 'waive'; seq: number }
  /** Asks whether another replica's write, which a message depends on, has been settled. */
  | { kind: 'ask'; peer: number; writer: number; seq: number }
  | { kind: 'close'; confirmed: number }
);

/** From main to a window's replica. */
export type FromAuthority = { name: string } & (
  | {
      /** The whole state. `state` is left out if the replica has this revision already. */
      kind: 'snapshot';
      writer: number;
      state?: unknown;
      /** The descriptions of the writes that were made since the revision that the replica has. */
      notes?: string[];
      partial?: PartialView;
      unsendable?: UnsendableSlice[];
      revision: number;
      confirmed: number;
    }
  /** An action that main has run. The next `update` includes its change. `id` identifies the write. */
  | { kind: 'event'; source: string; id: number; event: unknown }
  | ({ kind: 'update' } & Update)
  /** Says why a write was refused. The next `update` confirms the write, and lists it as skipped. */
  | { kind: 'refused'; writer: number; seq: number; error: CommErrorPayload }
  /** The replica's writes conflict with a newer state. Main is waiting for a `redo`. */
  | { kind: 'retry' }
  /** No message need wait for that writer's writes up to `seq`. `isLast`: ask again for later ones. */
  | { kind: 'settled'; peer: number; writer: number; seq: number; isLast: boolean }
  /** Main has just created this state, so a replica that is waiting for it should send `open`. */
  | { kind: 'available' }
  /** Main does not have this state. With an `error`, main has the state but cannot send it. */
  | { kind: 'unavailable'; writers: number[]; error?: CommErrorPayload }
);

/** Tells a replica that it has a view of the state. It gets patches to that view, and no events. */
export interface PartialView {
  shape: Fields;
  /** The slices that the replica asked for and may not read. */
  denied: string[];
}

/** A slice that main leaves out of a replica's state for now, and why it cannot be sent. */
export type UnsendableSlice = [name: string, error: CommErrorPayload];

/** Stands for main where a writer's token is expected. No replica has this token. */
export const MAIN_WRITER = 0;

/** What has happened in main since the last update. */
export interface Update {
  /** Identifies main's state after this update. */
  revision: number;
  /** From the state of the last update to this one. Left out if the two are equal. */
  patch?: Patch;
  /** Set if the replica's filter has changed. The patch then leads from its old view to the new. */
  partial?: PartialView;
  /** All the slices that are left out after this update. */
  unsendable?: UnsendableSlice[];
  /** For each writer with newly settled writes: the last of them. */
  confirmed: [peer: number, seq: number, writer: number][];
  /** The writers that had a write settled without being applied, because it was refused or dropped. */
  skipped?: number[];
  /** The authors of the changes that were not sent to all other replicas as an `event`. */
  changedBy?: number[];
  /** The description of a shared store's write, and the writer whose listeners have had it already. */
  note?: string;
  by?: number;
}

export type CallMessage =
  | { kind: 'call'; id: number; method: string; args: unknown[] }
  | { kind: 'cancel'; id: number }
  /** A stream's consumer has read this many items so far, which have this size together. */
  | { kind: 'more'; id: number; count: number; size: number }
  /** After messages were dropped: asks a stream's producer for a `check`. */
  | { kind: 'ask'; id: number }
  | CallReply;

/**
 * A reply that carries a handler's values names its `method`. The router can then withhold the reply
 * if the caller loses its permission for that method while the reply is queued.
 */
export type CallReply = { id: number; method?: string } & (
  | { kind: 'progress'; value: unknown }
  | { kind: 'result'; value: unknown }
  /** The result is a stream. Its items follow, and then `end` or `failure`. */
  | { kind: 'stream' }
  /** `first` counts the stream's earlier items. A recording has no `values`. */
  | { kind: 'items'; first: number; count: number; size: number; values: unknown[] }
  | { kind: 'end'; count: number }
  /** After messages were dropped: asks whether the call is still wanted, and has got `count` items. */
  | { kind: 'check'; count: number }
  /** For a stream whose handler threw, `count` is the number of items that were sent. */
  | { kind: 'failure'; count?: number; error: CommErrorPayload; cause?: unknown }
);

/** For the debugger: the id of a `step` in the same process, or a message that was being handled. */
export type Cause = number | readonly [parcel: number, index: number];

/** What caused a parcel. It is sent only while main records. */
export interface Why {
  causes: Cause[];
  /** The encoded old values at the first paths that the patch changes. `null` if there was none. */
  was?: [path: string, value: string | null][];
}

/** What a process adds to the debugger's recording. A track is one state that the debugger can show. */
export type TraceLine =
  /** A whole state. `flaw` says which part was replaced, and `error` why there is no state at all. */
  | { kind: 'state'; track: string; state?: unknown; flaw?: string; error?: string }
  | { kind: 'change'; track: string; step: number; patch: Patch }
  /** An action that was reduced, or a shared store's write. In a burst, only their `count`. */
  | {
      kind: 'step';
      id: number;
      /** Set for a shared store's write. */
      track?: string;
      /** Left out if `expose` hides the action. */
      type?: string;
      action?: unknown;
      source?: string;
      cause?: Cause;
      count?: number;
    }
  /** The message that `cause` points to was rejected before it reached the reducer. */
  | { kind: 'refused'; cause: Cause; error: CommErrorPayload };

/** What a store tells the debugger about itself. */
export interface Inspection {
  subscriptions: {
    windowName: string;
    id?: string;
    status: string;
    actionTypes?: string[];
    filter?: unknown;
    /** The mirror's version. The debugger uses it to match patches to this subscription. */
    version?: number;
    serial?: number;
    /** The paths of the filter's rules that match nothing. */
    unmatched?: string[];
  }[];
  /** What `expose` hides from each subscriber. A subscription to actions has no `serial`. */
  withheld?: { subscriber: string; serial?: number; parts: string[]; isAll: boolean }[];
  /** Set in a window that syncs. */
  sync?: { slices: string[]; stateFilter?: unknown; unmatched?: string[] };
  queries?: QueryDescription[];
  /** The last Global Actions, if `debug` is enabled. `action` is the text that was sent. */
  history: { direction: 'sent' | 'received'; peers: string[]; time: number; action: string }[];
}

/** A live query, and the size of its result. */
export interface QueryDescription {
  path: string;
  options: unknown;
  status: string;
  rows: number;
  total: number;
  /** Set if the store holds the whole table, and asks main nothing. */
  isLocal: boolean;
  error?: string;
}

/** Only main (for the debugger) and a tester may send requests. A reply has its request's `id`. */
export type InspectMessage =
  | { kind: 'inspect' }
  | ({ kind: 'inspection' } & Inspection)
  /** From a tester: asks for the state, unless the state is still at version `have`. */
  | { kind: 'read'; id?: number; have?: number; filter?: unknown }
  | { kind: 'state'; id?: number; version: number; state?: unknown; error?: CommErrorPayload }
  /** From a tester: dispatches an action as the app itself would. */
  | { kind: 'dispatch'; id: number; action: WireAction }
  | { kind: 'dispatched'; id: number }
  /** To testers, without a request: each action that reaches the reducer. */
  | { kind: 'reduced'; action: WireAction };
