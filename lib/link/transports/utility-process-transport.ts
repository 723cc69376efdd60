/**
 * The transport of a utility process. It shares `process.parentPort` with the app, and hides its
 * own messages from the app's listeners. Main's end is in `electron/attach-process.ts`.
 */
import type { Blocks } from '../../codec/blocks.js';
import { blockUntilDrained } from './drain-on-exit.js';
import { writeEnvelope } from '../frames.js';
import { joinPieces, sendInPieces, type Piece } from './frame-chunks.js';
import { startTimer, SET_UP_GRACE_MS, inMicrotask } from '../timers.js';
import { isStartUpRequest, type BlockTransport } from './transport.js';

export const PIECE = '@@electron-redux-comm/PIECE';

/**
 * The message that carries a piece of a frame, in either direction. When main sends one without a
 * `piece`, it asks the child to resend everything so far.
 */
export interface PieceMessage {
  type: typeof PIECE;
  piece?: Piece;
  hasMore?: true;
  /**
   * Numbers the child's messages, because main may have attached after the first ones were sent.
   */
  index?: number;
  /** Set in the child's last message: the folder that main must remove. See `drain-on-exit.ts`. */
  farewell?: string;
}

type Emitter = Pick<NodeJS.EventEmitter, 'emit' | 'on' | 'listeners'>;

export type ParentPort = Emitter & { postMessage(message: unknown): void };

export const isPieceMessage = (data: unknown): data is PieceMessage =>
  (data as PieceMessage | null | undefined)?.type === PIECE;

/** Passes each message to `intercept` first. If that returns true, no listener gets the message. */
export function interceptMessages(
  emitter: Emitter,
  intercept: (message: unknown) => boolean,
): void {
  const emit = emitter.emit.bind(emitter);
  emitter.emit = (name, ...args) =>
    (name === 'message' && intercept(args[0])) || emit(name, ...args);
}

/** How long an exiting process waits for a busy main to read its final messages. */
const EXIT_TIMEOUT_MS = 30_000;

const NOT_ATTACHED = writeEnvelope({
  kind: 'error',
  error: {
    code: 'NO_ROUTER',
    message:
      "main has not answered this utility process. Call attachProcess(child, { name }) from 'electron-redux-comm/main'",
  },
});

export function utilityProcessTransport(port: ParentPort): BlockTransport {
  let receive: (frame: string, blocks?: Blocks) => void;
  let count = 0;
  /** A copy of each message sent before main's first reply, in case main asks for them again. */
  let unanswered: PieceMessage[] | undefined = [];
  const cancelTimeout = startTimer(SET_UP_GRACE_MS, () => receive(NOT_ATTACHED));
  const receivePiece = joinPieces((frame, blocks) => receive(frame!, blocks));

  listenWithoutAffectingApp(port, ({ piece, hasMore }) => {
    if (piece === undefined) return unanswered?.forEach((message) => port.postMessage(message));
    unanswered = undefined;
    cancelTimeout();
    receivePiece(piece, hasMore);
  });

  function post(piece: Piece, hasMore?: true): void {
    const message: PieceMessage = { type: PIECE, piece, hasMore, index: count++ };
    unanswered?.push(message);
    port.postMessage(message);
  }

  return {
    // A utility process has no synchronous IPC, so a synchronous start-up request is dropped.
    send: (frame, blocks) => void (isStartUpRequest(frame) || sendInPieces(frame, blocks, post)),
    listen: (listener) => (receive = listener),
    onExit(flush) {
      afterExitListeners(() => {
        flush();
        const timeoutMs = unanswered ? SET_UP_GRACE_MS : EXIT_TIMEOUT_MS;
        blockUntilDrained(
          (folder) => port.postMessage({ type: PIECE, farewell: folder }),
          timeoutMs,
        );
      });
    },
  };
}

/**
 * Runs `run` after all `exit` listeners, because the app's own listeners may still send messages.
 */
function afterExitListeners(run: () => void): void {
  const emitter: Emitter = process;
  const emit = emitter.emit.bind(emitter);
  emitter.emit = (name, ...args) => {
    try {
      return emit(name, ...args);
    } finally {
      if (name === 'exit') run();
    }
  };
}

/**
 * Listens for the library's messages. Electron buffers a port's messages until it has a listener,
 * and adding ours ends that buffering. So the app's messages are buffered here until the app
 * listens.
 */
function listenWithoutAffectingApp(
  port: ParentPort,
  onMessage: (message: PieceMessage) => void,
): void {
  const emit = port.emit.bind(port);
  const appMessages: unknown[] = [];
  const keepOpen = (): void => {};
  const appIsListening = (): boolean => port.listeners('message').some((each) => each !== keepOpen);

  function deliverAppMessages(): void {
    if (!port.listeners('message').includes(keepOpen)) port.on('message', keepOpen);
    while (appMessages.length > 0 && appIsListening()) emit('message', appMessages.shift());
  }

  interceptMessages(port, (event) => {
    const { data } = event as { data: unknown };
    if (isPieceMessage(data)) onMessage(data);
    else if (appMessages.push(event)) deliverAppMessages();
    return true;
  });
  port.on('newListener', () => inMicrotask(deliverAppMessages));
  port.on('removeListener', () => inMicrotask(deliverAppMessages));
  deliverAppMessages();
}
