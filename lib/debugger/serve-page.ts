import { decode } from '../codec/decode.js';
import { toPayload } from '../errors.js';
import { ALL_WINDOWS, isName } from '../link/window-names.js';
import type { WireAction } from '../link/protocol.js';
import type { Link } from '../link/types.js';
import type { Router } from '../router/types.js';
import { isReservedType } from '../store/slice/action-types.js';
import { isAction } from '../store/slice/actions.js';
import { reserved } from '../store/dispatching/dispatcher.js';
import { expect } from '../values/check-arguments.js';
import { writeNotice, type Request } from './protocol.js';
import { createRecording, type Recording } from './recording.js';

export interface PageServerOptions {
  /** Main's own link. */
  link: Link;
  findRouter(): Router | undefined;
  /** Default: a new one. */
  recording?: Recording;
  send(frame: string): void;
}

export interface PageServer {
  /** Takes a request from the page. It never throws. */
  receive(request: unknown): void;
  /** Has the page show a trace, when it next asks for a report. */
  show(name: string, trace: string): void;
  /** Leaves nothing behind, in main or in any window. */
  stop(): void;
}

/**
 * Main's side of the debugger. The page pulls, so main has no timer, and a page that falls behind
 * is sent no more than it asks for.
 */
export function servePage(options: PageServerOptions): PageServer {
  const { link, findRouter, send, recording = createRecording(link, findRouter) } = options;
  const { recorder } = recording;
  const stop = recording.hold((answer) => send(writeNotice(...answer)));
  let toShow = '';

  const writeTrace = (trace: string, name?: string): string =>
    writeNotice({ kind: 'trace', name }, JSON.stringify(trace));

  function report(): void {
    const isRouting = recording.follow();
    const { notices, ...rest } = recorder.take();
    const [processes, newest] = [recording.listProcesses(), recorder.newest()];
    send(toShow + notices + writeNotice({ kind: 'report', processes, isRouting, newest, ...rest }));
    toShow = '';
    recording.interview();
  }

  function sendAction(target: string, encoded: string): void {
    const action = decode(encoded, link.limits.depth) as WireAction;
    expect(target, 'the target', ['a window name', () => isName(target) || target === ALL_WINDOWS]);
    expect(action, 'the action', ['an object with a string type', isAction]);
    if (isReservedType(action.type)) throw reserved(action.type);
    link.send([target], 'action', action);
  }

  function fail(thrown: unknown): void {
    send(writeNotice({ kind: 'unsent', error: toPayload(thrown, 'INVALID_MESSAGE') }));
  }

  function handle(request: Request): void {
    if (request.kind === 'send') return sendAction(request.target, request.action);
    if (request.kind === 'save') {
      return void recording
        .toTrace()
        .then((trace) => send(writeTrace(trace)))
        .catch(fail);
    }
    if (request.isFirst) recorder.rewind();
    report();
  }

  return {
    receive(text) {
      try {
        handle(JSON.parse(text as string) as Request);
      } catch (thrown) {
        fail(thrown);
      }
    },
    show: (name, trace) => void (toShow = writeTrace(trace, name)),
    stop,
  };
}
