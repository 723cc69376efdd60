import { CommError } from '../../errors.js';
import type { InspectMessage, Peer, Sender, WireAction } from '../../link/protocol.js';
import { startTimer } from '../../link/timers.js';
import type { Link } from '../../link/types.js';

type Question = Extract<InspectMessage, { kind: 'read' | 'dispatch' }>;

/** The test's view of every store of the app. */
export interface Observer {
  /** A process's actions that no wait has matched yet, oldest first, across its reloads. */
  actionsOf(name: string): WireAction[];
  /** Resolves to the store's answer, or to `undefined` if the store left first or it was lost. */
  ask(peer: Peer, question: Question): Promise<InspectMessage | undefined>;
  /**
   * Resolves to true when all that the router has sent so far is here, its list of peers included;
   * to `undefined` if the test has not joined that router, as just after the app has replaced it.
   */
  catchUp(): Promise<true | undefined>;
  /**
   * Runs `attempt` now, and again after any news from the app, until it gives something.
   *
   * @throws CommError `TIMEOUT`, with the text of `explain`; `PEER_GONE` if the app exits.
   */
  until<T>(
    attempt: () => Promise<T | undefined> | T | undefined,
    timeoutMs: number,
    explain: () => string,
  ): Promise<T>;
}

const ACTIONS_KEPT = 100_000;
/** Some things, such as a page appearing, come with no news over the link. */
const RETRY_MS = 50;

export function createObserver(link: Link): Observer {
  const actions = new Map<string, WireAction[]>();
  const questions = new Map<number, { peer: Peer; resolve(answer?: InspectMessage): void }>();
  const sleepers = new Set<() => void>();
  let lastId = 0;

  const wakeAll = (): void => sleepers.forEach((wake) => wake());

  function actionsOf(name: string): WireAction[] {
    if (!actions.has(name)) actions.set(name, []);
    return actions.get(name)!;
  }

  function settle(id: number, answer?: InspectMessage): void {
    questions.get(id)?.resolve(answer);
    questions.delete(id);
  }

  function send(peer: Peer, message: InspectMessage): Promise<InspectMessage | undefined> {
    const id = ++lastId;
    link.send([peer.id], 'inspect', { ...message, id } as InspectMessage);
    return new Promise((resolve) => questions.set(id, { peer, resolve }));
  }

  function receive(message: InspectMessage, from: Sender): void {
    if (message.kind === 'reduced') {
      const log = actionsOf(from.name);
      if (log.push(message.action) > 2 * ACTIONS_KEPT) log.splice(0, ACTIONS_KEPT);
      wakeAll();
    } else if (message.kind === 'state' || message.kind === 'dispatched') {
      settle(message.id!, message);
    }
  }

  link.plug({
    inspect: {
      receive: (messages, from) => messages.forEach((message) => receive(message, from)),
      unreadable(json, from, error) {
        if (json.kind === 'state') settle(json.id!, { kind: 'state', version: NaN, error });
        if (json.kind === 'reduced')
          receive({ kind: 'reduced', action: { type: String(json.action?.type) } }, from);
        return true;
      },
    },
    peersChanged() {
      for (const [id, { peer }] of questions) {
        const now = link.peers.find((each) => each.id === peer.id);
        if (!now || now.store?.serial !== peer.store?.serial) settle(id);
      }
      wakeAll();
    },
    messagesDropped(behind) {
      for (const [id, { peer }] of questions) {
        if (behind === peer.id || behind === link.self?.id) settle(id);
      }
    },
  });

  function nextNews(): Promise<void> {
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
      // An answer that it sends to itself comes back behind all of that.
      const echo = link.self && (await send(link.self, { kind: 'dispatched', id: 0 }));
      return echo && true;
    },
    async until(attempt, timeoutMs, explain) {
      let isLate = false;
      let cancelTimer = (): void => {};
      const timeout = new Promise<undefined>((resolve) => {
        cancelTimer = startTimer(timeoutMs, () => resolve(void (isLate = true)));
      });
      try {
        for (;;) {
          const result = await Promise.race([attempt(), timeout]);
          if (result !== undefined) return result;
          // Thrown here and not by the timer, so that the stack leads to the test's own line.
          if (isLate) throw new CommError('TIMEOUT', `after ${timeoutMs} ms, ${explain()}`);
          if (link.refusal?.code === 'PEER_GONE') {
            throw new CommError('PEER_GONE', `the app has exited, and ${explain()}`);
          }
          await nextNews();
        }
      } finally {
        cancelTimer();
      }
    },
  };
}
