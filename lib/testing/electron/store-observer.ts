/**
 * The test's end of the `inspect` topic: logs each store's actions, sends requests to stores, and
 * retries a wait until it succeeds or times out.
 */
import { UNDO_FOLDING } from '../../patch/undo-steps.js';
import { CommError } from '../../errors.js';
import { createPendingRequests, type PendingRequest } from '../../link/pending-requests.js';
import type { InspectMessage, Peer, Sender, WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';
import { ignoreUnknownKind } from '../../link/unknown-kind.js';

type StoreRequest = Extract<InspectMessage, { kind: 'read' | 'dispatch' }>;

/** The test's view of every store of the app. */
export interface Observer {
  /**
   * The actions of a process that no wait has matched yet, oldest first. The log survives reloads.
   */
  actionsOf(name: string): WireAction[];
  /**
   * Resolves to the store's reply, or to `undefined` if the store left or the reply was dropped.
   */
  ask(peer: Peer, request: StoreRequest): Promise<InspectMessage | undefined>;
  /**
   * Resolves to true once everything that the router has sent so far has arrived, including its
   * list of peers. Resolves to `undefined` if the test has not joined the current router, for
   * example just after the app restarted it.
   */
  catchUp(): Promise<true | undefined>;
  /**
   * Runs `attempt` until it returns something other than `undefined`. It is retried after each
   * event from the app, and at a short interval.
   *
   * @throws CommError `TIMEOUT`, with the text from `explain`; or `PEER_GONE` if the app exits.
   */
  until<T>(
    attempt: () => Promise<T | undefined> | T | undefined,
    timeoutMs: number,
    explain: () => string,
  ): Promise<T>;
}

/** A request to a store that has not replied yet. The wait around it has the timeout. */
interface SentRequest extends PendingRequest {
  peer: Peer;
  resolve(reply?: InspectMessage): void;
}

/** One call of `until`. */
interface Wait extends PendingRequest {
  hasTimedOut: boolean;
  /** Stops waiting for the attempt that is under way. */
  interrupt?(): void;
}

/** Each process's log is trimmed to about this many actions when it reaches twice as many. */
const ACTIONS_KEPT = 100_000;
/** Waits also poll, because some changes, such as Playwright finding a page, send no message. */
const RETRY_MS = 50;

export function createObserver(link: Link): Observer {
  const actions = new Map<string, WireAction[]>();
  const requests = createPendingRequests<SentRequest>();
  const waits = createPendingRequests<Wait>({
    onTimeout(wait) {
      wait.hasTimedOut = true;
      wait.interrupt?.();
    },
  });
  const sleepers = new Set<() => void>();

  const wakeAll = (): void => sleepers.forEach((wake) => wake());

  function actionsOf(name: string): WireAction[] {
    if (!actions.has(name)) actions.set(name, []);
    return actions.get(name)!;
  }

  function settle(id: number, reply?: InspectMessage): void {
    const request = requests.get(id);
    if (request && requests.delete(request)) request.resolve(reply);
  }

  function send(peer: Peer, message: InspectMessage): Promise<InspectMessage | undefined> {
    const id = requests.nextId();
    link.send([peer.id], 'inspect', { ...message, id } as InspectMessage);
    return new Promise((resolve) => requests.add({ id, options: {}, peer, resolve }));
  }

  function receive(message: InspectMessage, from: Sender): void {
    switch (message.kind) {
      case 'reduced': {
        const log = actionsOf(from.name);
        if (log.push(message.action) > 2 * ACTIONS_KEPT) log.splice(0, ACTIONS_KEPT);
        return wakeAll();
      }
      case 'state':
      case 'dispatched':
        return settle(message.id!, message);
      // These are for a store or for the debugger, not for a test.
      case 'inspect':
      case 'inspection':
      case 'read':
      case 'dispatch':
        return;
      default:
        return ignoreUnknownKind(message);
    }
  }

  link.plug({
    inspect: {
      folding: UNDO_FOLDING,
      receive: (messages, from) => messages.forEach((message) => receive(message, from)),
      unreadable(json, from, error) {
        if (json.kind === 'state') settle(json.id!, { kind: 'state', version: NaN, error });
        if (json.kind === 'reduced')
          receive({ kind: 'reduced', action: { type: String(json.action?.type) } }, from);
        return true;
      },
    },
    peersChanged() {
      for (const { id, peer } of requests.values()) {
        const current = link.peers.find((each) => each.id === peer.id);
        if (!current || current.store?.serial !== peer.store?.serial) settle(id);
      }
      wakeAll();
    },
    messagesDropped(overflowedPeer) {
      for (const { id, peer } of requests.values()) {
        if (overflowedPeer === peer.id || overflowedPeer === link.self?.id) settle(id);
      }
    },
  });

  function nextEvent(): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, RETRY_MS);
      sleepers.add(wake);
    });
  }

  return {
    actionsOf,
    ask: send,
    async catchUp() {
      // Send a reply to this process itself. The router queues it behind everything sent earlier.
      const echo = link.self && (await send(link.self, { kind: 'dispatched', id: 0 }));
      return echo && true;
    },
    async until(attempt, timeoutMs, explain) {
      const wait: Wait = { id: waits.nextId(), options: { timeoutMs }, hasTimedOut: false };
      const timeout = new Promise<undefined>((resolve) => {
        wait.interrupt = () => resolve(undefined);
      });
      waits.add(wait);
      waits.watch(wait);
      try {
        for (;;) {
          const result = await Promise.race([attempt(), timeout]);
          if (result !== undefined) return result;
          // Thrown here and not by the timer, so that the stack leads to the test's own line.
          if (wait.hasTimedOut)
            throw new CommError('TIMEOUT', `after ${timeoutMs} ms, ${explain()}`);
          if (link.refusal?.code === 'PEER_GONE') {
            throw new CommError('PEER_GONE', `the app has exited, and ${explain()}`);
          }
          await nextEvent();
        }
      } finally {
        waits.delete(wait);
      }
    },
  };
}
