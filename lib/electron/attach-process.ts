import { rmdir } from 'node:fs';
import type { UtilityProcess } from 'electron';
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
 * Makes a utility process a peer, and reserves a name for it until it exits. Inside it, the library
 * then works as in a window.
 *
 * @throws CommError `NAME_TAKEN` if the name is main's, a window's or a running process's.
 */
export function attachProcess(child: UtilityProcess, options: { name: WindowName }): void {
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
  processes.get(name)?.giveWay?.();
  if (isInUse(name, child)) {
    throw new CommError('NAME_TAKEN', `attachProcess: the name "${name}" is in use`);
  }
  attached.add(child);
  processes.set(name, serveProcess(child, name));
}

function serveProcess(child: UtilityProcess, name: string): AttachedProcess {
  let current: { router: Router; session: Session } | undefined;
  let received = 0;
  let hasLeft = false;

  /** Posting to a process that has exited can crash main. */
  function post(message: PieceMessage): void {
    if (!hasLeft) child.postMessage(message);
  }
  const send = (frame: string): void =>
    sendInPieces(frame, (piece, hasMore) => post({ type: PIECE, piece, hasMore }));

  function admit(asked: string): void {
    if (hasLeft) throw new CommError('PEER_GONE', `the process "${name}" ended before it joined`);
    expectNotBound(asked, child);
  }

  const takePiece = joinPieces((frame) => {
    const router = mainProcess.running?.router;
    if (!router) return send(NO_ROUTER);
    if (router !== current?.router) {
      const port = { place: child, isProcess: true, send, defaultName: () => name, admit } as const;
      current = { router, session: router.open(port) };
    }
    current.session.receive(frame);
  });

  function leave(): void {
    if (hasLeft) return;
    hasLeft = true;
    processes.delete(name);
    current?.session.close();
  }

  interceptMessages(child, (message) => {
    if (!isPieceMessage(message)) return false;
    if (typeof message.farewell === 'string') rmdir(message.farewell, () => {});
    // Posting from this event would run the app's microtasks in the middle of the router's step.
    if (message.index === received && ++received)
      inMicrotask(() => takePiece(message.piece, message.hasMore));
    return true;
  });
  // Ahead of the app's own listeners, so that they find the name free.
  const emit = child.emit.bind(child);
  child.emit = (event, ...args) => (event === 'exit' && leave(), emit(event, ...args));
  // It is running already, and may have spoken.
  if (child.pid !== undefined) post({ type: PIECE });

  // A child that has not spoken may not know the library, and is sent nothing.
  const own: AttachedProcess = { child, wake: () => void (received > 0 && send(RESTART)) };
  const kill = child.kill.bind(child);
  child.kill = () => ((own.giveWay = leave), kill());
  // One that had exited already cannot be told from one that is yet to start, except by waiting.
  startTimer(SET_UP_GRACE_MS, () => (own.giveWay ??= () => child.pid === undefined && leave()));
  return own;
}
