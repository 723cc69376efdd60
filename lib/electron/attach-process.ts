/**
 * Main's side of the connection to a utility process. The other side is
 * `link/transports/utility-process-transport.ts`.
 */
import { rmdir } from 'node:fs';
import type { UtilityProcess } from 'electron';
import type { Blocks } from '../codec/blocks.js';
import { CommError } from '../errors.js';
import { NAME } from '../link/window-names.js';
import {
  interceptMessages,
  isPieceMessage,
  PIECE,
  type PieceMessage,
} from '../link/transports/utility-process-transport.js';
import { joinPieces, sendInPieces } from '../link/transports/frame-chunks.js';
import { startTimer, SET_UP_GRACE_MS, inMicrotask } from '../link/timers.js';
import type { WindowName } from '../link/declared-window-types.js';
import type { Router, Session } from '../router/types.js';
import { expect, expectOptions } from '../values/check-arguments.js';
import { processSingleton } from '../values/process-singleton.js';
import { NO_ROUTER, RESTART } from './ipc-channels.js';
import { mainProcess, type AttachedProcess } from './main-process.js';
import { expectNotBound, isInUse } from './window-names.js';

const { processes } = mainProcess;
const attached = processSingleton('attached-processes', () => new WeakSet<object>());

/**
 * Connects a utility process to the router, and reserves a name for it until it exits. Inside the
 * process, the library then works as it does in a window. Call this in main, in the same tick as
 * `utilityProcess.fork`.
 *
 * @throws CommError `NAME_TAKEN` if main, a window or a running process has the name.
 *
 * @example
 * ```ts
 * import { join } from 'node:path';
 * import { app, utilityProcess } from 'electron';
 * import { attachProcess } from 'electron-redux-comm/main';
 *
 * void app.whenReady().then(() => {
 *   const child = utilityProcess.fork(join(__dirname, 'indexer.js'));
 *   attachProcess(child, { name: 'indexer' });
 * });
 * ```
 */
export function attachProcess(
  child: UtilityProcess,
  options: {
    /** The name by which main and the windows address the process. */
    name: WindowName;
  },
): void {
  expect(child, 'attachProcess: child', [
    'what utilityProcess.fork() returns, not attached yet',
    () =>
      typeof child?.postMessage === 'function' &&
      typeof child.kill === 'function' &&
      !attached.has(child),
  ]);
  expectOptions(options, 'attachProcess', { name: NAME });
  const { name } = options;
  expect(name, 'attachProcess.name', NAME, 'INVALID_OPTION');
  processes.get(name)?.releaseName?.();
  if (isInUse(name, child)) {
    throw new CommError('NAME_TAKEN', `attachProcess: the name "${name}" is in use`);
  }
  attached.add(child);
  processes.set(name, serveProcess(child, name));
}

/** Passes frames between a utility process and the router, until the process exits. */
function serveProcess(child: UtilityProcess, name: string): AttachedProcess {
  let current: { router: Router; session: Session } | undefined;
  /** The index of the next message to accept. A child may resend its first messages. */
  let received = 0;
  let hasLeft = false;

  /** Posting to a process that has exited can crash main. */
  function post(message: PieceMessage): void {
    if (!hasLeft) child.postMessage(message);
  }
  const send = (frame: string, blocks?: Blocks): void =>
    sendInPieces(frame, blocks, (piece, hasMore) => post({ type: PIECE, piece, hasMore }));

  function admit(requestedName: string): void {
    if (hasLeft) throw new CommError('PEER_GONE', `the process "${name}" ended before it joined`);
    expectNotBound(requestedName, child);
  }

  const receiveChunk = joinPieces((frame, blocks) => {
    const router = mainProcess.running?.router;
    if (!router) return send(NO_ROUTER);
    if (router !== current?.router) {
      const port = { place: child, isProcess: true, send, defaultName: () => name, admit } as const;
      current = { router, session: router.open(port) };
    }
    current.session.receive(frame, blocks);
  });

  function leave(): void {
    if (hasLeft) return;
    hasLeft = true;
    processes.delete(name);
    current?.session.close();
  }

  interceptMessages(child, (message) => {
    if (!isPieceMessage(message)) return false;
    // An exiting child blocks until main removes this folder. See `drain-on-exit.ts`.
    if (typeof message.farewell === 'string') rmdir(message.farewell, () => {});
    // Deferred to a microtask. If the router posted a message from inside this event, the app's
    // microtasks would run in the middle of the router's work.
    if (message.index === received && ++received)
      inMicrotask(() => receiveChunk(message.piece, message.hasMore));
    return true;
  });
  // Handle `exit` before the app's own listeners, so that they can reuse the name.
  const emit = child.emit.bind(child);
  child.emit = (event, ...args) => (event === 'exit' && leave(), emit(event, ...args));
  // The child is already running, and main may have missed its first messages. A message without
  // content asks the child to send them again.
  if (child.pid !== undefined) post({ type: PIECE });

  // A child that has sent nothing may not use the library, so it is not asked to rejoin.
  const attachedProcess: AttachedProcess = {
    child,
    rejoin: () => void (received > 0 && send(RESTART)),
  };
  const kill = child.kill.bind(child);
  child.kill = () => ((attachedProcess.releaseName = leave), kill());
  // A child has no `pid` both before it starts and after it exits. If it exited before it was
  // attached, no `exit` event will come. So after a grace period, a missing `pid` counts as exited.
  startTimer(
    SET_UP_GRACE_MS,
    () => (attachedProcess.releaseName ??= () => child.pid === undefined && leave()),
  );
  return attachedProcess;
}
