/** A utility process's transport. It shares `parentPort` with the app, which sees none of it. */
import { waitUntilHeard } from './drain-on-exit.js';
import { writeEnvelope } from '../frames.js';
import { joinPieces, sendInPieces } from './frame-chunks.js';
import { startTimer, SET_UP_GRACE_MS, inMicrotask } from '../timers.js';
import { isStartUpRequest, type Transport } from './transport.js';

export const PIECE = '@@electron-redux-comm/PIECE';

/** What crosses in both directions. From main, one without a `piece` asks for all so far again. */
export interface PieceMessage {
  type: typeof PIECE;
  piece?: string;
  hasMore?: true;
  /** Counts the child's messages, since main may have missed the first. */
  index?: number;
  /** In the child's last message: see `waitUntilHeard`. */
  farewell?: string;
}

type Emitter = Pick<NodeJS.EventEmitter, 'emit' | 'on' | 'listeners'>;

export type ParentPort = Emitter & { postMessage(message: unknown): void };

export const isPieceMessage = (data: unknown): data is PieceMessage =>
  (data as PieceMessage | null | undefined)?.type === PIECE;

/** Has `take` look at each message first. If it returns true, no listener gets that message. */
export function interceptMessages(emitter: Emitter, take: (message: unknown) => boolean): void {
  const emit = emitter.emit.bind(emitter);
  emitter.emit = (name, ...args) => (name === 'message' && take(args[0])) || emit(name, ...args);
}

/** How long an exit waits for a main that is busy. */
const EXIT_PATIENCE_MS = 30_000;

const UNANSWERED = writeEnvelope({
  kind: 'error',
  error: {
    code: 'NO_ROUTER',
    message:
      "main has not answered this utility process. Call attachProcess(child, { name }) from 'electron-redux-comm/main'",
  },
});

export function parentTransport(port: ParentPort): Transport {
  let receive: (frame: string) => void;
  let count = 0;
  /** What has been sent, until main first answers. */
  let unanswered: PieceMessage[] | undefined = [];
  const cancelAlarm = startTimer(SET_UP_GRACE_MS, () => receive(UNANSWERED));
  const takePiece = joinPieces((frame) => receive(frame!));

  listenUnseen(port, ({ piece, hasMore }) => {
    if (piece === undefined) return unanswered?.forEach((message) => port.postMessage(message));
    unanswered = undefined;
    cancelAlarm();
    takePiece(piece, hasMore);
  });

  function post(piece: string, hasMore?: true): void {
    const message: PieceMessage = { type: PIECE, piece, hasMore, index: count++ };
    unanswered?.push(message);
    port.postMessage(message);
  }

  return {
    // Nothing can block until main has answered.
    send: (frame) => void (isStartUpRequest(frame) || sendInPieces(frame, post)),
    listen: (listener) => (receive = listener),
    onExit(flush) {
      afterExitListeners(() => {
        flush();
        const patienceMs = unanswered ? SET_UP_GRACE_MS : EXIT_PATIENCE_MS;
        waitUntilHeard((farewell) => port.postMessage({ type: PIECE, farewell }), patienceMs);
      });
    },
  };
}

/** The app's own may send something. */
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

/** Electron keeps messages until there is a listener. Ours ends that, so it keeps the app's here. */
function listenUnseen(port: ParentPort, onMessage: (message: PieceMessage) => void): void {
  const emit = port.emit.bind(port);
  const kept: unknown[] = [];
  const keepOpen = (): void => {};
  const isHeard = (): boolean => port.listeners('message').some((each) => each !== keepOpen);

  function catchUp(): void {
    if (!port.listeners('message').includes(keepOpen)) port.on('message', keepOpen);
    while (kept.length > 0 && isHeard()) emit('message', kept.shift());
  }

  interceptMessages(port, (event) => {
    const { data } = event as { data: unknown };
    if (isPieceMessage(data)) onMessage(data);
    else if (kept.push(event)) catchUp();
    return true;
  });
  port.on('newListener', () => inMicrotask(catchUp));
  port.on('removeListener', () => inMicrotask(catchUp));
  catchUp();
}
