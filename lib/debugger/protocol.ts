/**
 * The messages between main and the debugger's page. Trace files store the `RecordedNotice`s as
 * they are, so their kinds and field names must not change.
 */
import type { CommErrorPayload } from '../errors.js';
import type { PermissionsAsData } from '../router/compare-permissions.js';
import type { RouterEvent } from '../router/types.js';

/** The debugger's own channel. Main listens on it only in the debugger's `WebContents`. */
export const DEBUGGER_CHANNEL = 'electron-redux-comm:debugger';

/** The global variable in which the debugger's preload exposes the page's `Transport`. */
export const DEBUGGER_BRIDGE_KEY = '__electronReduxCommDebugger';

/** What the page asks of main, as JSON. */
export type Request =
  /**
   * Asks for the events since the last pull, followed by a `Report`. A page that has just loaded
   * sets `isFirst`, and gets the recording from its start.
   */
  | { kind: 'pull'; isFirst?: boolean }
  /** Asks main to send a Global Action. `action` has been encoded by the codec. */
  | { kind: 'send'; target: string; action: string }
  /** Asks for the recording as the text of a trace file. */
  | { kind: 'save' };

/** A process that has joined. */
export interface Process {
  /** The name that recorded messages use. For main, that is always `ELECTRON_PROCESS_NAME`. */
  name: string;
  /** Differs from `name` if main's store has a name of its own. */
  storeName: string;
  hasStore: boolean;
  isUtility?: boolean;
  /** Set if the process is restricted. They come from main's router, never from the page. */
  permissions?: PermissionsAsData;
}

/**
 * When main saw an event, in ms. `time` is the wall clock. `steady` is monotonic, for durations.
 */
export interface Timestamp {
  time: number;
  steady: number;
}

type WithoutBody<Event> = Event extends { body: string }
  ? /** `fullSize` is set if a message was too large to record. The body is then a stub of it. */
    Omit<Event, 'body' | 'blocks'> & { fullSize?: number }
  : Event;

/** What the timeline showed for a row of a rows file. See `legacy-rows-file.ts`. */
export interface SavedRow {
  title: string;
  problem?: { status: 'held' | 'expired' | 'refused' | 'failed'; reason: string };
  call?: {
    outcome: 'pending' | 'ok' | 'failed' | 'cancelled';
    durationMs?: number;
    reason?: string;
  };
}

/**
 * A router event as main recorded it, without its body. `count` is its sequence number in the
 * recording. A very large body is recorded as one event for each message, and `offset` is then that
 * message's index in the original body.
 */
export type RecordedEvent = Timestamp &
  WithoutBody<RouterEvent> & { count?: number; offset?: number; saved?: SavedRow };

/** The status of the app and of the recording. It ends each answer to a `pull`. */
export interface Report {
  kind: 'report';
  processes: Process[];
  isRouting: boolean;
  /** How many messages main dropped since the last report, before the page could fetch them. */
  dropped: number;
  /** Whether more events are waiting, so that the page should pull again at once. */
  hasMore: boolean;
  /** The `count` of the newest recorded event. The page may not have received that event yet. */
  newest?: number;
}

/** The notices that a recording consists of, and that a trace file stores. */
export type RecordedNotice =
  /** The body holds a parcel's messages or, for the kind `journal`, a process's `TraceLine`s. */
  | RecordedEvent
  /** A store's answer to the subscription poller. The body is its `inspection` message. */
  | { kind: 'answer'; from: string };

/** What main sends to the page. As in a link's frames, each is a line of JSON and a line of body. */
export type Notice =
  | RecordedNotice
  /** Main rejected a request, typically a `send` with an invalid action or target. */
  | { kind: 'unsent'; error: CommErrorPayload }
  /** Answers a `save` that failed. */
  | { kind: 'unsaved'; error: CommErrorPayload }
  /** Ends the answer to a `pull`. */
  | Report
  /**
   * The body is the text of a trace file, as a JSON string. With a `name`, the page should show the
   * trace. Without one, this answers a `save`.
   */
  | { kind: 'trace'; name?: string };

export type NoticeWithBody = readonly [notice: RecordedNotice, body: string];

export function writeNotice(notice: Notice, body = ''): string {
  return `${JSON.stringify(notice)}\n${body}\n`;
}
