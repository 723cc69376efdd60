/** Everything that crosses between main and the debugger's page. A trace stores the notices. */
import type { CommErrorPayload } from '../errors.js';
import type { RouterEvent } from '../router/types.js';

/** The debugger's own channel. Main listens on it only in the debugger's `WebContents`. */
export const DEBUGGER_CHANNEL = 'electron-redux-comm:debugger';

/** Where the debugger's preload leaves the page's `Transport`. */
export const DEBUGGER_BRIDGE_KEY = '__electronReduxCommDebugger';

/** What the page asks of main, as JSON. */
export type Request =
  /** Asks for a report. A page that has just loaded gets the recording from its start. */
  | { kind: 'pull'; isFirst?: boolean }
  /** `action` is encoded. */
  | { kind: 'send'; target: string; action: string }
  | { kind: 'save' };

/** A process that has joined. */
export interface Process {
  /** As in traffic, where main is always `ELECTRON_PROCESS_NAME`. */
  name: string;
  /** Differs from `name` if main's store has a name of its own. */
  storeName: string;
  hasStore: boolean;
  isUtility?: boolean;
}

/** When main saw something: by the wall clock, and by a steady one for durations. Both are in ms. */
export interface Moment {
  time: number;
  steady: number;
}

type WithoutBody<Event> = Event extends { body: string }
  ? /** With `fullSize`, the body is what is left of one message that was too large to keep. */
    Omit<Event, 'body'> & { fullSize?: number }
  : Event;

/** What a row said, in a file that has rows in the place of a recording. */
export interface SavedRow {
  title: string;
  problem?: { status: 'held' | 'expired' | 'refused' | 'failed'; reason: string };
  call?: {
    outcome: 'pending' | 'ok' | 'failed' | 'cancelled';
    durationMs?: number;
    reason?: string;
  };
}

/** `count` numbers the sightings of a recording. `offset` is the place of its first message. */
export type Sighting = Moment &
  WithoutBody<RouterEvent> & { count?: number; offset?: number; saved?: SavedRow };

export interface Report {
  kind: 'report';
  processes: Process[];
  isRouting: boolean;
  /** The messages that were lost since the last report. */
  dropped: number;
  hasMore: boolean;
  /** The `count` of the newest sighting, which may be yet to come. */
  newest?: number;
}

/** What main tells the page, in frames like a link's: a line of JSON, then a line with a body. */
export type Notice =
  /** The body holds a parcel's messages, or a journal's lines. */
  | Sighting
  /** The body is a store's `inspection`. */
  | { kind: 'answer'; from: string }
  /** Main would not take a `send`. */
  | { kind: 'unsent'; error: CommErrorPayload }
  /** Ends the answer to a `pull`. */
  | Report
  /** The body is a trace's text, as a JSON string: one to save, or one to show under this name. */
  | { kind: 'trace'; name?: string };

export type Told = readonly [notice: Notice, body: string];

export function writeNotice(notice: Notice, body = ''): string {
  return `${JSON.stringify(notice)}\n${body}\n`;
}
