import { encode } from '../../lib/codec/encode';
import type { Notice, Process, Request } from '../../lib/debugger/protocol';
import { messageOf } from '../../lib/errors';
import { readFrame } from '../../lib/link/frames';
import type { InspectMessage, Inspection } from '../../lib/link/protocol';
import { after } from '../../lib/link/timers';
import type { Transport } from '../../lib/link/transport';
import { decodeAny, MAX_DEPTH } from './decode';
import { buildTopology, isInspection, type Topology } from './topology';
import { createTraffic, type Log } from './traffic';

/** All that the page knows of the app. It is replaced, never changed. */
export interface Knowledge {
  isRouting: boolean;
  topology: Topology;
  log: Log;
  /** The state of the window that is being watched, once it has answered. */
  watched?: WatchedState;
  /** Why main would not take the last action. */
  unsent?: string;
}

export interface WatchedState {
  name: string;
  version?: number;
  state?: unknown;
  error?: string;
}

/** The page's side of the debugger. It knows nothing of the DOM. */
export interface Client {
  subscribe(listener: () => void): () => void;
  getKnowledge(): Knowledge;
  /** Follows the exposed state of one window, or of none. */
  watch(name: string | undefined): void;
  /** Has main send a Global Action. */
  send(target: string, action: unknown): void;
  clear(): void;
  stop(): void;
}

const PULL_INTERVAL_MS = 100;

export function createClient(transport: Transport): Client {
  const listeners = new Set<() => void>();
  const traffic = createTraffic();
  const inspections = new Map<string, Inspection>();
  let watchedName: string | undefined;
  let cancelPull: (() => void) | undefined;
  let isStopped = false;
  let knowledge: Knowledge = {
    isRouting: true,
    topology: { nodes: [], subscriptions: [], exchanges: [] },
    log: traffic.log(),
  };

  const request = (message: Request): void => transport.send(JSON.stringify(message));

  function learn(news: Partial<Knowledge>): void {
    const keys = Object.keys(news) as (keyof Knowledge)[];
    if (keys.every((key) => news[key] === knowledge[key])) return;
    knowledge = { ...knowledge, ...news };
    for (const listener of listeners) listener();
  }

  function pull(): void {
    const have = knowledge.watched?.version;
    request({ kind: 'pull', watch: watchedName ? { name: watchedName, have } : undefined });
  }

  function handle(notice: Notice, body: string): void {
    switch (notice.kind) {
      case 'report':
        return takeReport(notice);
      case 'answer':
        return takeAnswer(notice.from, body);
      case 'unsent':
        return learn({ unsent: notice.error.message });
      default:
        traffic.add(notice, body);
    }
  }

  function takeReport(report: Notice & { kind: 'report' }): void {
    const { processes, isRouting, dropped, hasMore } = report;
    cancelPull?.();
    cancelPull = after(hasMore ? 0 : PULL_INTERVAL_MS, pull);
    traffic.addDropped(dropped);
    forgetAbsent(processes);
    const topology = buildTopology(processes, inspections, traffic.rates, knowledge.topology);
    learn({ isRouting, topology, log: traffic.log() });
  }

  function forgetAbsent(processes: Process[]): void {
    for (const name of inspections.keys()) {
      if (!processes.some((each) => each.name === name && each.hasStore)) inspections.delete(name);
    }
  }

  function takeAnswer(name: string, text: string): void {
    let answer: InspectMessage;
    try {
      answer = decodeAny(text) as InspectMessage;
    } catch (thrown) {
      return learnState({ name, error: messageOf(thrown) });
    }
    if (answer.kind === 'inspection') {
      if (isInspection(answer)) inspections.set(name, answer);
    } else if (answer.kind === 'state' && ('state' in answer || answer.error)) {
      const { version, state, error } = answer;
      learnState({ name, version, state, error: error && messageOf(error) });
    }
  }

  function learnState(watched: WatchedState): void {
    if (watched.name === watchedName) learn({ watched });
  }

  transport.listen((frame) => {
    if (!isStopped) readFrame(frame, (header, body) => handle(JSON.parse(header) as Notice, body));
  });
  pull();

  return {
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
    getKnowledge: () => knowledge,
    watch(name) {
      if (name === watchedName) return;
      watchedName = name;
      learn({ watched: undefined });
    },
    send(target, action) {
      learn({ unsent: undefined });
      try {
        request({ kind: 'send', target, action: encode(action, MAX_DEPTH) });
      } catch (thrown) {
        learn({ unsent: messageOf(thrown) });
      }
    },
    clear() {
      traffic.clear();
      learn({ log: traffic.log() });
    },
    stop() {
      isStopped = true;
      cancelPull?.();
    },
  };
}
