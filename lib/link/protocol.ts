/** Everything that crosses between processes. */
import type { CommErrorPayload } from '../errors.js';
import type { Patch } from '../patch/format.js';
import type { Limits } from './limits.js';

/** A page load, its preload if that uses the library too, a utility process, or main. */
export interface Peer {
  id: number;
  name: string;
  /** Set while it has a store whose saga runs. A store that is made again has a new serial. */
  store?: { serial: number; syncs: boolean };
  /** Set on the second to join of a page and its preload: the id of the first. */
  load?: number;
  isPreload?: true;
  /** A preload that only calls does not stand for its window until the page could have joined. */
  isEarly?: true;
  /** Set on the test process that launched the app. It is no window, and only main can admit it. */
  isTester?: true;
  /** Set on a utility process. It comes and goes as a window does, but is not listed as one. */
  isProcess?: true;
}

/** Who sent something, as stamped by the router. Main's name here is `ELECTRON_PROCESS_NAME`. */
export type Sender = Pick<Peer, 'id' | 'name'>;

/** A sender's last write to a replicated state, which main had not confirmed when it sent. */
export type WriteDependency = readonly [name: string, writer: number, seq: number];

/**
 * Global Actions go to names (or to `ALL_WINDOWS`), and are held for absent ones. Everything else
 * belongs to one page load, goes to peer ids, and ends with that load.
 */
export type Address = readonly string[] | readonly number[];

/** What a connection tells the router. */
export type ToRouter =
  /** Joins, or changes name or store. Each new try at joining has a new `attempt`. */
  | { kind: 'hello'; attempt: number; name?: string; store?: Peer['store']; isEarly?: true }
  | { kind: 'bye' }
  | { kind: 'ack'; upTo: number }
  /** An `ack` does not cover this parcel, which waits in the receiver until it is `done`. */
  | { kind: 'keep' | 'done'; parcel: number }
  /** The body holds the messages. See `order.ts` for `after`. */
  | { kind: 'send'; topic: Topic; to: Address; after?: readonly WriteDependency[]; why?: string }
  /** The body holds `JournalLine`s, for the recording alone. */
  | { kind: 'journal' }
  /** The body holds the messages that the receiver would not take. */
  | { kind: 'return'; topic: Topic; to: number; error: CommErrorPayload }
  /** A copy of an error, sent only while the debugger is open. */
  | { kind: 'reported'; error: CommErrorPayload }
  /** From main only: a loss whose owner is gone, for the router's `onError`. */
  | { kind: 'lost'; error: CommErrorPayload };

/** What the router tells a connection. */
export type FromRouter = { isBodyNext?: true } & (
  | { kind: 'welcome'; attempt: number; id: number; limits: Limits }
  | { kind: 'refused'; attempt?: number; error: CommErrorPayload }
  /** The router does not know this page, which should say hello again if it is still there. */
  | { kind: 'restart' }
  | { kind: 'peers'; peers: Peer[]; isObserved: boolean; epoch?: number }
  /** Global Actions have a `parcel` number, since the router keeps them until they are handled. */
  | {
      kind: 'deliver';
      topic: Topic;
      from: Sender;
      after?: readonly WriteDependency[];
      parcel?: number;
      serial?: number;
    }
  /** The body holds messages that did not arrive. `by` is the peer that they were for. */
  | { kind: 'returned'; topic: Topic; by?: number; error: CommErrorPayload }
  /** Messages for this peer were dropped while its backlog was full, and it has caught up. */
  | { kind: 'gap'; peer: number }
  | { kind: 'error'; error: CommErrorPayload }
  /** Asks for an `ack`, once all before it has been handled. */
  | { kind: 'ping'; upTo: number }
);

export type Delivered = Extract<FromRouter, { kind: 'deliver' }>;

/** The key under which a Global Action carries the id of its receipt. The app never sees it. */
export const RECEIPT = '@@electron-redux-comm/receipt';

export type WireAction = { type: string; [field: string]: unknown };

/** The messages that a body can hold, by topic. The router never reads them. */
export interface Messages {
  action: WireAction;
  subscription: SubscriptionMessage;
  replica: ReplicaMessage;
  call: CallMessage;
  /** For a Global Action that asked for one: it has been dispatched. */
  receipt: { id: number };
  inspect: InspectMessage;
}

export type Topic = keyof Messages;

/** One state subscription. After a gap, `have` is the version that the subscriber is at. */
export interface ViewRequest {
  serial: number;
  filter: unknown;
  have?: number;
  /** A mirror of the sender's that this view is likely to be much like. */
  like?: { serial: number; version: number };
}

/** The merges that led to a change. Keys are hashed, since not all of them may be exposed. */
export interface Provenance {
  /** Each rule that has merged, with its window. */
  rules: number[];
  /** The sender's value `at` a path is a copy of what `peer` had at `origin`. */
  copies: [peer: number, origin: number[], at: number[]][];
}

export type SubscriptionMessage =
  /** What the sender wants of the receiver: all of it, or with `ended`, how its views have changed. */
  | { kind: 'subscribe'; types: string[]; views: ViewRequest[]; ended?: number[] }
  | { kind: 'subscribed'; types: string[]; withheld: string[] }
  /**
   * With a `syncId`, the action is also on its way by sync: by itself, or `inBatch`. It `isRelayed` if
   * it came to the publisher from another store.
   */
  | { kind: 'action'; action: WireAction; syncId?: number; inBatch?: true; isRelayed?: true }
  /** Without a `view`, that is the one which the request was `like`, with the patch if there is one. */
  | { kind: 'snapshot'; serial: number; version: number; view?: unknown; patch?: Patch }
  /** For every mirror that is at version `base`. It has a `trail` if a merge caused it. */
  | { kind: 'patch'; base: number; version: number; patch: Patch; trail?: Provenance }
  /** The answer to a `have` that is the latest version. */
  | { kind: 'current'; serial: number }
  /** The view cannot be sent until a snapshot follows. There is an `error` if its filter is why. */
  | { kind: 'stalled'; serial: number; error?: CommErrorPayload };

/** `name` says which replicated state a message is about; `writer` is a replica's random token. */
export type ReplicaMessage = { name: string } &
  /** The writes after `confirmed` follow it, again if they were sent before. */
  (
    | { kind: 'open'; writer: number; confirmed: number; part?: string[]; have?: number }
    /** A change that the sender has applied, or why that could not travel. With neither, a blank. */
    | { kind: 'write'; seq: number; change?: unknown; error?: CommErrorPayload }
    /** The answer to `retry`: the writes from `seq` on, made again on the revision `base`, encoded. */
    | { kind: 'redo'; seq: number; base: number; line: number; changes: string[] }
    /** The sender cannot make its writes again for now, so nobody is to wait for those up to `seq`. */
    | { kind: 'waive'; seq: number }
    /** Asks how far another's writes are, for a message with this mark. */
    | { kind: 'ask'; peer: number; writer: number; seq: number }
    | { kind: 'close'; confirmed: number }
    /** Nobody need wait for writes up to `seq`. Unless it `isLast`, updates tell of later ones. */
    | { kind: 'settled'; peer: number; writer: number; seq: number; isLast: boolean }
    /** Main now has this state, so a replica that it has not remembered should open it. */
    | { kind: 'available' }
    | { kind: 'unavailable'; writers: number[]; error?: CommErrorPayload }
    /** It has no `state` if the replica said that it `have`s this revision; else the `notes` since. */
    | {
        kind: 'snapshot';
        writer: number;
        state?: unknown;
        notes?: string[];
        revision: number;
        confirmed: number;
      }
    /** Something that happened in main, which a later `update` accounts for. `id` is its write's. */
    | { kind: 'event'; source: string; id: number; event: unknown }
    /** `confirmed` has, for each writer with news, the last write that this accounts for. */
    | {
        kind: 'update';
        revision: number;
        confirmed: [peer: number, seq: number, writer: number][];
        patch?: Patch;
        /** The description of a write, and the token of its writer. */
        note?: string;
        by?: number;
      }
    | { kind: 'refused'; writer: number; seq: number; error: CommErrorPayload }
    /** The receiver's writes lost a race, and main is waiting for a `redo`. */
    | { kind: 'retry' }
  );

export type CallMessage = { id: number } & (
  | { kind: 'call'; method: string; args: unknown[] }
  | { kind: 'cancel' }
  | { kind: 'progress'; value: unknown }
  | { kind: 'result'; value: unknown }
  | { kind: 'failure'; error: CommErrorPayload; cause?: unknown }
);

/** What set something off: a step of the same process, or a message that it was handling. */
export type Cause = number | readonly [parcel: number, index: number];

/** As JSON, the `why` of a parcel that is sent while main records. */
export interface Why {
  causes: Cause[];
  /** The old values at the first paths that its patch changes, encoded. `null` if there was none. */
  was?: [path: string, value: string | null][];
}

/** What a process writes down while main records. A track is one state that the debugger may see. */
export type TraceLine =
  /** `flaw` says what was left out of it, and `error` why there is no state. */
  | { kind: 'state'; track: string; state?: unknown; flaw?: string; error?: string }
  | { kind: 'change'; track: string; step: number; patch: Patch }
  /** An action that was reduced, or a shared write; or `count` of them, if they came too fast. */
  | {
      kind: 'step';
      id: number;
      /** Set for a shared write. */
      track?: string;
      /** Left out if `expose` hides it. */
      type?: string;
      action?: unknown;
      source?: string;
      cause?: Cause;
      count?: number;
    }
  /** The message that is the `cause` did not reach the state. */
  | { kind: 'refused'; cause: Cause; error: CommErrorPayload };

/** What a store tells the debugger about itself. */
export interface Inspection {
  subscriptions: {
    windowName: string;
    id?: string;
    status: string;
    actionTypes?: string[];
    filter?: unknown;
    /** The version that its mirror is at, by which its patches are told from others. */
    version?: number;
    serial?: number;
  }[];
  /** What `expose` keeps from a subscription to this store. One to actions has no `serial`. */
  withheld?: { subscriber: string; serial?: number; parts: string[]; isAll: boolean }[];
  /** The last Global Actions, if `debug` is enabled. `action` is encoded, as it was then. */
  history: { direction: 'sent' | 'received'; peers: string[]; time: number; action: string }[];
}

/** Only main, for the debugger, and a tester may ask. An answer has the `id` of its question. */
export type InspectMessage =
  | { kind: 'inspect' }
  | ({ kind: 'inspection' } & Inspection)
  /** From a tester: asks for the state, unless it is still at version `have`. */
  | { kind: 'read'; id?: number; have?: number; filter?: unknown }
  | { kind: 'state'; id?: number; version: number; state?: unknown; error?: CommErrorPayload }
  /** From a tester: dispatches an action as the app itself would. */
  | { kind: 'dispatch'; id: number; action: WireAction }
  | { kind: 'dispatched'; id: number }
  /** To testers, unasked: each action that reaches the reducer. */
  | { kind: 'reduced'; action: WireAction };
