/**
 * The page's connection to main. It pulls the recording and offers it to React as an external
 * store.
 *
 * This folder is the debugger's model, which has no React or DOM code. Data flows through it like
 * this:
 * - `panel-data.ts` turns main's notices, or a trace file, into a `RecordingState`.
 * - `events-to-entries.ts` makes the timeline's `entries.ts`, using `describe-messages.ts` and
 *   `action-rows.ts`.
 * - `causes.ts`, `call-tracker.ts` and `merge-rows.ts` relate entries to each other.
 * - `state-history.ts` and `path-history.ts` rebuild past states.
 * - `topology.ts` and `traffic-rates.ts` supply the graph and the costs.
 * - `window-access.ts` describes a window's part and permissions.
 *
 * The other files filter, format or parse for the panels.
 */
import { encode } from '../../lib/codec/encode';
import { decodeText } from '../../lib/codec/parse-edited-json';
import type { Notice, Request } from '../../lib/debugger/protocol';
import { messageOf } from '../../lib/errors';
import { readFrame } from '../../lib/link/frames';
import { startTimer } from '../../lib/link/timers';
import type { Transport } from '../../lib/link/transports/transport';
import { ignoreUnknownKind } from '../../lib/link/unknown-kind';
import { nextSerial } from '../../lib/values/next-serial';
import { MAX_DEPTH } from './decode-with-placeholders';
import {
  createRecordingReader,
  parseTrace,
  EMPTY_RECORDING,
  type RecordingState,
} from './panel-data';

/** The recording of the running app, and the trace file that is open, if any. */
export interface ClientState extends RecordingState {
  /** Why the last action from the Send panel was not sent. */
  sendError?: string;
  trace?: { serial: number; name: string; text: string; recordingState: RecordingState };
  /** Why the last file did not open. */
  openError?: string;
  /** Why the last `fetchTrace` failed. */
  saveError?: string;
}

/** `subscribe` and `getState` are made for `useSyncExternalStore`. */
export interface Client {
  subscribe(listener: () => void): () => void;
  getState(): ClientState;
  /** Asks main to send a Global Action. */
  send(target: string, action: unknown): void;
  /** The text of the open trace, or else of main's recording. A failure also sets `saveError`. */
  fetchTrace(): Promise<string>;
  dismissSaveError(): void;
  openTrace(name: string, contents: string | Uint8Array): void;
  closeTrace(): void;
  clear(): void;
  stop(): void;
}

const PULL_INTERVAL_MS = 100;

export function createClient(transport: Transport): Client {
  const listeners = new Set<() => void>();
  const reader = createRecordingReader(Date.now);
  /** Main answers each `save` exactly once, with `trace` or with `unsaved`. */
  const waitingForTrace: { resolve(text: string): void; reject(error: Error): void }[] = [];
  let cancelPull: (() => void) | undefined;
  let isStopped = false;
  let clientState: ClientState = EMPTY_RECORDING;

  const request = (message: Request): void => transport.send(JSON.stringify(message));

  function update(changes: Partial<ClientState>): void {
    const keys = Object.keys(changes) as (keyof ClientState)[];
    if (keys.every((key) => changes[key] === clientState[key])) return;
    clientState = { ...clientState, ...changes };
    for (const listener of listeners) listener();
  }

  function openTrace(name: string, contents: string | Uint8Array): void {
    try {
      const text = typeof contents === 'string' ? contents : decodeText(contents);
      update({
        trace: { serial: nextSerial(), name, text, recordingState: parseTrace(text) },
        openError: undefined,
      });
    } catch (thrown) {
      update({ openError: `${name} did not open: ${messageOf(thrown)}` });
    }
  }

  function handle(notice: Notice, body: string): void {
    switch (notice.kind) {
      case 'report':
        cancelPull?.();
        cancelPull = startTimer(notice.hasMore ? 0 : PULL_INTERVAL_MS, () =>
          request({ kind: 'pull' }),
        );
        return update(reader.applyReport(notice));
      case 'unsent':
        return update({ sendError: notice.error.message });
      case 'unsaved': {
        const saveError = `The trace was not saved: ${notice.error.message}`;
        waitingForTrace.shift()?.reject(new Error(saveError));
        return update({ saveError });
      }
      case 'trace': {
        const text = JSON.parse(body) as string;
        return notice.name === undefined
          ? waitingForTrace.shift()?.resolve(text)
          : openTrace(notice.name, text);
      }
      case 'answer':
      case 'parcel':
      case 'journal':
      case 'joined':
      case 'left':
      case 'error':
        return reader.addNotice(notice, body);
      default:
        // The reader gives a notice of an unknown kind a row that shows the kind.
        ignoreUnknownKind(notice);
        return reader.addNotice(notice, body);
    }
  }

  transport.listen((frame) => {
    if (!isStopped) readFrame(frame, (header, body) => handle(JSON.parse(header) as Notice, body));
  });
  request({ kind: 'pull', isFirst: true });

  return {
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    getState: () => clientState,
    send(target, action) {
      update({ sendError: undefined });
      try {
        request({ kind: 'send', target, action: encode(action, MAX_DEPTH) });
      } catch (thrown) {
        update({ sendError: messageOf(thrown) });
      }
    },
    fetchTrace: () =>
      new Promise((resolve, reject) => {
        update({ saveError: undefined });
        if (clientState.trace) return resolve(clientState.trace.text);
        waitingForTrace.push({ resolve, reject });
        request({ kind: 'save' });
      }),
    dismissSaveError: () => update({ saveError: undefined }),
    openTrace,
    closeTrace: () => update({ trace: undefined, openError: undefined }),
    clear: () => update({ log: reader.clear() }),
    stop() {
      isStopped = true;
      cancelPull?.();
    },
  };
}
