import { encode } from '../../lib/codec/encode';
import { decodeText } from '../../lib/codec/parse-edited-json';
import type { Notice, Request } from '../../lib/debugger/protocol';
import { messageOf } from '../../lib/errors';
import { readFrame } from '../../lib/link/frames';
import { startTimer } from '../../lib/link/timers';
import type { Transport } from '../../lib/link/transports/transport';
import { nextSerial } from '../../lib/values/next-serial';
import { MAX_DEPTH } from './decode';
import { createLearner, learnTrace, NOTHING, type Knowledge } from './recording-state';

/** The running app, and the trace that is open beside it. */
export interface Desk extends Knowledge {
  /** Why main would not take the last action. */
  unsent?: string;
  trace?: { serial: number; name: string; text: string; knowledge: Knowledge };
  /** Why the last file did not open. */
  unopened?: string;
}

/** The page's side of the debugger. It knows nothing of the DOM. */
export interface Client {
  subscribe(listener: () => void): () => void;
  getKnowledge(): Desk;
  /** Has main send a Global Action. */
  send(target: string, action: unknown): void;
  /** The text of the open trace, or else of main's recording. */
  fetchTrace(): Promise<string>;
  openTrace(name: string, contents: string | Uint8Array): void;
  closeTrace(): void;
  clear(): void;
  stop(): void;
}

const PULL_INTERVAL_MS = 100;

export function createClient(transport: Transport): Client {
  const listeners = new Set<() => void>();
  const learner = createLearner(Date.now);
  const waitingForTrace: ((text: string) => void)[] = [];
  let cancelPull: (() => void) | undefined;
  let isStopped = false;
  let desk: Desk = NOTHING;

  const request = (message: Request): void => transport.send(JSON.stringify(message));

  function learn(news: Partial<Desk>): void {
    const keys = Object.keys(news) as (keyof Desk)[];
    if (keys.every((key) => news[key] === desk[key])) return;
    desk = { ...desk, ...news };
    for (const listener of listeners) listener();
  }

  function openTrace(name: string, contents: string | Uint8Array): void {
    try {
      const text = typeof contents === 'string' ? contents : decodeText(contents);
      learn({
        trace: { serial: nextSerial(), name, text, knowledge: learnTrace(text) },
        unopened: undefined,
      });
    } catch (thrown) {
      learn({ unopened: `${name} did not open: ${messageOf(thrown)}` });
    }
  }

  function handle(notice: Notice, body: string): void {
    switch (notice.kind) {
      case 'report':
        cancelPull?.();
        cancelPull = startTimer(notice.hasMore ? 0 : PULL_INTERVAL_MS, () =>
          request({ kind: 'pull' }),
        );
        return learn(learner.conclude(notice));
      case 'unsent':
        return learn({ unsent: notice.error.message });
      case 'trace': {
        const text = JSON.parse(body) as string;
        return notice.name === undefined
          ? waitingForTrace.shift()?.(text)
          : openTrace(notice.name, text);
      }
      default:
        learner.hear(notice, body);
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
    getKnowledge: () => desk,
    send(target, action) {
      learn({ unsent: undefined });
      try {
        request({ kind: 'send', target, action: encode(action, MAX_DEPTH) });
      } catch (thrown) {
        learn({ unsent: messageOf(thrown) });
      }
    },
    fetchTrace: () =>
      new Promise((resolve) => {
        if (desk.trace) return resolve(desk.trace.text);
        waitingForTrace.push(resolve);
        request({ kind: 'save' });
      }),
    openTrace,
    closeTrace: () => learn({ trace: undefined, unopened: undefined }),
    clear: () => learn({ log: learner.clear() }),
    stop() {
      isStopped = true;
      cancelPull?.();
    },
  };
}
