import { CommError } from '../../errors.js';
import type { InspectMessage, Sender, WireAction } from '../../link/protocol.js';
import type { Link } from '../../link/types.js';

type Question = Extract<InspectMessage, { kind: 'read' | 'dispatch' }>;

/** The test's view of every store of the app. */
export interface Observer {
  /** A process's actions that no wait has matched yet, oldest first, across its reloads. */
  actionsOf(name: string): WireAction[];
  /** Resolves to the store's answer, or to `undefined` if the process left first. */
  ask(peer: number, question: Question): Promise<InspectMessage | undefined>;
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
  const questions = new Map<number, { peer: number; resolve(answer?: InspectMessage): void }>();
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
        if (!link.peers.some((each) => each.id === peer && each.store)) settle(id);
      }
      wakeAll();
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
    ask(peer, question) {
      const id = ++lastId;
      link.send([peer], 'inspect', { ...question, id });
      return new Promise((resolve) => questions.set(id, { peer, resolve }));
    },
    async until(attempt, timeoutMs, explain) {
      let timer: NodeJS.Timeout | undefined;
      const timeout = new Promise<never>((_, reject) => {
        timer = setTimeout(
          () => reject(new CommError('TIMEOUT', `after ${timeoutMs} ms, ${explain()}`)),
          timeoutMs,
        );
      });
      try {
        for (;;) {
          const result = await Promise.race([timeout, attempt()]);
          if (result !== undefined) return result;
          if (link.refusal?.code === 'PEER_GONE')
            throw new CommError('PEER_GONE', `the app has exited, and ${explain()}`);
          await Promise.race([timeout, nextNews()]);
        }
      } finally {
        clearTimeout(timer);
      }
    },
  };
}
