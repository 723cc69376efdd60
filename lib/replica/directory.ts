import type { CommErrorPayload } from '../errors.js';
import { handleEach } from '../link/inbox.js';
import { perLink } from '../link/per-link.js';
import type { ReplicaMessage, Sender } from '../link/protocol.js';
import type { Link } from '../link/types.js';

/** What the directory needs of an authority. */
export interface Host {
  receive(messages: ReplicaMessage[], from: Sender): void;
  unreadable(json: Partial<ReplicaMessage>, from: Sender, error: CommErrorPayload): void;
}

const UPWARD = ['open', 'write', 'redo', 'redone', 'close'];

/**
 * The replicated states that main has, by name. The first call starts answering for them, and for
 * those that it lacks, so that a window can tell a missing state from a slow main.
 */
export function directoryOf(link: Link): Map<string, Host> {
  return perLink(link, 'directories', () => createDirectory(link));
}

function createDirectory(link: Link): Map<string, Host> {
  const hosts = new Map<string, Host>();
  link.plug({
    replica: {
      receive(messages, from) {
        const runs: ReplicaMessage[][] = [];
        handleEach(link, messages, from, (message) => {
          const { kind, name } = message;
          if (!UPWARD.includes(kind)) return;
          if (!hosts.has(name)) {
            if (kind === 'open') link.send([from.id], 'replica', { kind: 'unavailable', name });
          } else if (runs.at(-1)?.[0]!.name === name) runs.at(-1)!.push(message);
          else runs.push([message]);
        });
        for (const run of runs) hosts.get(run[0]!.name)?.receive(run, from);
      },
      unreadable: (json, from, error) => hosts.get(json.name!)?.unreadable(json, from, error),
    },
  });
  return hosts;
}
