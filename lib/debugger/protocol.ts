/** Everything that crosses between main and the debugger's page. */
import type { CommErrorPayload } from '../errors.js';
import type { RouterEvent } from '../router/types.js';

/** The debugger's own channel. Main listens on it only in the debugger's `WebContents`. */
export const DEBUGGER_CHANNEL = 'electron-redux-comm:debugger';

/** Where the debugger's preload leaves the page's `Transport`. */
export const DEBUGGER_BRIDGE_KEY = '__electronReduxCommDebugger';

/** What the page asks of main, as JSON. */
export type Request =
  /** Asks for a report. `watch` also asks for a window's state, unless it is at version `have`. */
  | { kind: 'pull'; watch?: Watch }
  /** `action` is encoded. */
  | { kind: 'send'; target: string; action: string };

export interface Watch {
  name: string;
  have?: number;
}

/** A process that has joined. */
export interface Process {
  /** As in traffic, where main is always `ELECTRON_PROCESS_NAME`. */
  name: string;
  /** Differs from `name` if main's store has a name of its own. */
  storeName: string;
  hasStore: boolean;
}

/** When main saw something: by the wall clock, and by a steady one for durations. Both are in ms. */
export interface Moment {
  time: number;
  steady: number;
}

type Parcel = Extract<RouterEvent, { kind: 'parcel' }>;

export type Sighting = Moment &
  (
    | Exclude<RouterEvent, Parcel>
    /** With `fullSize`, the body is what is left of one message that was too large to keep. */
    | (Omit<Parcel, 'body'> & { fullSize?: number })
  );

/** What main tells the page, in frames like a link's: a line of JSON, then a line with a body. */
export type Notice =
  /** The body holds a parcel's messages. */
  | Sighting
  /** The body is a store's `inspection` or `state` message. */
  | { kind: 'answer'; from: string }
  /** Main would not take a `send`. */
  | { kind: 'unsent'; error: CommErrorPayload }
  /** Ends the answer to a `pull`. `dropped` counts the messages lost since the last. */
  | { kind: 'report'; processes: Process[]; isRouting: boolean; dropped: number; hasMore: boolean };

export function writeNotice(notice: Notice, body = ''): string {
  return `${JSON.stringify(notice)}\n${body}\n`;
}
