import type { CommErrorPayload, ErrorHandler } from '../errors.js';
import type { Limits } from '../link/limits.js';
import type { Peer, Sender, Topic } from '../link/protocol.js';
import type { Backlog } from './backpressure-queue.js';

/** The router's end of one page load, of a utility process, or of main. */
export interface Port {
  send(frame: string): void;
  readonly isMain?: boolean;
  readonly isTester?: true;
  readonly isProcess?: true;
  /** What the page is loaded in. A page that joins retires the one before it in the same place. */
  readonly place: object;
  /** A page and its preload may each have a port. Those have one `load`, and share a name. */
  readonly load?: string;
  readonly isPreload?: boolean;
  /** The name for a page that asks for none. */
  defaultName(): string;
  /** What main has given the page to start from, encoded. */
  params?(): string | undefined;
  /** Throws a `CommError` unless this page may join under this name. */
  admit(name: string): void;
}

/** What a transport calls, for one port. */
export interface Session {
  receive(frame: unknown): void;
  /** Answers a page's question, unless the page would be refused. */
  answer(question: string): string | undefined;
  /** The page is gone. What it sent last may still be received, and is routed. */
  close(): void;
  /** Decides on the page's name again, because `defaultName()` has changed. */
  rename(): void;
}

/** A peer, with all that the router keeps for it. */
export interface Member {
  peer: Peer;
  sender: Sender;
  port: Port;
  backlog: Backlog;
}

/** What the debugger sees. `to` and `from` are names. */
export type RouterEvent =
  | { kind: 'joined' | 'left'; name: string }
  | { kind: 'error'; name: string; error: CommErrorPayload }
  | { kind: 'journal'; name: string; peer: number; body: string }
  | {
      kind: 'parcel';
      outcome: 'sent' | 'held' | 'expired' | 'refused';
      topic: Topic;
      from: string;
      to: string;
      body: string;
      serial?: number;
      why?: string;
      error?: CommErrorPayload;
    };

/** What every part of a router shares. */
export interface Context {
  limits: Limits;
  /** The members, by peer id. */
  members: Map<number, Member>;
  observers: Set<(event: RouterEvent) => void>;
  /** Set while main records: see `Journal`. */
  epoch?: number;
  onError: ErrorHandler;
}

/** One of main's replicated states, encoded, if main has it and it can travel. */
export type Peek = (
  name: string,
  part?: string[],
) => { revision: number; text: string } | undefined;

export interface Router {
  open(port: Port): Session;
  /** The member that has this name, if any. */
  find(name: string): Member | undefined;
  members(): Member[];
  /** Calls `observer` with all traffic until the returned function is called. */
  observe(observer: (event: RouterEvent) => void): () => void;
  /** Has every process keep a journal, from its present state on; or with `undefined`, stop that. */
  setEpoch(epoch: number | undefined): void;
  /** How many bytes it is keeping: held for absent names, and not yet acknowledged. */
  retained(): { held: number; backlog: number };
  stop(): void;
}
