/** Answers the requests of the debugger's page. It does not depend on Electron. */
import { decode } from '../codec/decode.js';
import { toPayload } from '../errors.js';
import { ALL_WINDOWS, isName } from '../link/window-names.js';
import type { WireAction } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import { ignoreUnknownKind } from '../link/unknown-kind.js';
import type { Router } from '../router/types.js';
import { isReservedType } from '../store/slice/action-types.js';
import { isAction } from '../store/slice/actions.js';
import { reservedTypeError } from '../store/dispatching/dispatcher.js';
import { expect } from '../values/check-arguments.js';
import { writeNotice, type Request } from './protocol.js';
import { createRecording, type Recording } from './recording.js';

export interface PageServerOptions {
  /** Main's own link. */
  link: Link;
  findRouter(): Router | undefined;
  /** Default: a new recording. */
  recording?: Recording;
  send(frame: string): void;
}

export interface PageServer {
  /** Handles a request from the page. It never throws: an error goes back as a notice. */
  receive(request: unknown): void;
  /** Makes the page show a trace. The trace is sent with the answer to the next `pull`. */
  show(name: string, trace: string): void;
  /** Releases the recording. If it has no other consumer, recording stops in every process. */
  stop(): void;
}

/**
 * Main's side of the debugger. The page pulls, so main has no timer, and a page that falls behind
 * is sent no more than it asks for.
 */
export function servePage(options: PageServerOptions): PageServer {
  const { link, findRouter, send, recording = createRecording(link, findRouter) } = options;
  const { buffer } = recording;
  const stop = recording.retain((answer) => send(writeNotice(...answer)));
  let pendingTraceNotice = '';

  const writeTraceNotice = (trace: string, name?: string): string =>
    writeNotice({ kind: 'trace', name }, JSON.stringify(trace));

  function handlePull({ isFirst }: Extract<Request, { kind: 'pull' }>): void {
    if (isFirst) buffer.rewind();
    const isRouting = recording.attachToRouter();
    const { notices, ...rest } = buffer.readBatch();
    const [processes, newest] = [recording.listProcesses(), buffer.newest()];
    send(
      pendingTraceNotice +
        notices +
        writeNotice({ kind: 'report', processes, isRouting, newest, ...rest }),
    );
    pendingTraceNotice = '';
    recording.pollSubscriptions();
  }

  function sendAction(target: string, encoded: string): void {
    const action = decode(encoded, link.limits.depth) as WireAction;
    expect(target, 'the target', ['a window name', () => isName(target) || target === ALL_WINDOWS]);
    expect(action, 'the action', ['an object with a string type', isAction]);
    if (isReservedType(action.type)) throw reservedTypeError(action.type);
    link.send([target], 'action', action);
  }

  function sendError(kind: 'unsent' | 'unsaved', thrown: unknown): void {
    send(writeNotice({ kind, error: toPayload(thrown, 'INVALID_MESSAGE') }));
  }

  function handle(request: Request): void {
    switch (request.kind) {
      case 'send':
        return sendAction(request.target, request.action);
      case 'save':
        return void recording
          .toTrace()
          .then((trace) => send(writeTraceNotice(trace)))
          .catch((thrown) => sendError('unsaved', thrown));
      case 'pull':
        return handlePull(request);
      default:
        // A request of an unknown kind is answered like a `pull`.
        ignoreUnknownKind(request);
        return handlePull(request);
    }
  }

  return {
    receive(text) {
      try {
        handle(JSON.parse(text as string) as Request);
      } catch (thrown) {
        sendError('unsent', thrown);
      }
    },
    show: (name, trace) => void (pendingTraceNotice = writeTraceNotice(trace, name)),
    stop,
  };
}
