import { handleEach } from '../link/inbox.js';
import { perLink } from '../link/per-link.js';
import type { ReplicaMessage, Sender } from '../link/protocol.js';
import type { Link, Plug } from '../link/types.js';
import { hostsOf } from './hosts.js';

const UPWARD = ['open', 'write', 'redo', 'close'];

/** A page chooses these names, so only so much of them is remembered. */
const MOST_NAMES = 64;
const LONGEST_NAME = 200;

/**
 * Has main pass windows' messages to its replicated states. It answers for those that it lacks too,
 * so that a window can tell a missing state from a slow main.
 */
export function serveReplicas(link: Link): void {
  perLink(link, 'directories', () => link.plug(createDirectory(link)));
}

function createDirectory(link: Link): Plug {
  const hosts = hostsOf(link);
  /** By peer: the states for which main did not take writes. They are lost if it leaves now. */
  const stranded = new Map<number, { source: string; names: Set<string> }>();

  function receive(messages: ReplicaMessage[], from: Sender): void {
    const runs: ReplicaMessage[][] = [];
    handleEach(link, messages, from, (message) => {
      if (typeof message.name !== 'string' || !UPWARD.includes(message.kind)) {
        throw new Error('it is malformed');
      }
      const last = runs.at(-1);
      if (last?.[0]!.name === message.name && last.at(-1)!.kind !== 'close') last.push(message);
      else runs.push([message]);
    });
    for (const run of runs) hand(run, from);
    reportAbsent();
  }

  function hand(run: ReplicaMessage[], from: Sender): void {
    const { name, kind: lastKind } = run.at(-1)!;
    const label = name.slice(0, LONGEST_NAME);
    const setStranded = (isStranded: boolean): void => {
      const entry = stranded.get(from.id) ?? { source: from.name, names: new Set() };
      stranded.set(from.id, entry);
      if (!isStranded) entry.names.delete(label);
      else if (entry.names.size < MOST_NAMES) entry.names.add(label);
    };

    const host = hosts.get(name);
    const has = (kind: string): boolean => run.some((message) => message.kind === kind);
    if (host) host(run, from, setStranded);
    else {
      if (has('open')) link.send([from.id], 'replica', { kind: 'unavailable', name });
      if (has('write')) setStranded(true);
    }
    if (lastKind === 'close' && stranded.get(from.id)?.names.delete(label))
      report(from.name, label);
  }

  function reportAbsent(): void {
    for (const [id, { source, names }] of stranded) {
      if (link.peers.some((peer) => peer.id === id)) continue;
      stranded.delete(id);
      for (const name of names) report(source, name);
    }
  }

  function report(source: string, name: string): void {
    const message = `writes to "${name}" by "${source}", which is gone, were lost: main could not take them when they came`;
    link.reportLost({ code: 'WRITE_LOST', message, source });
  }

  return {
    replica: {
      receive,
      // It keeps its place among the sender's writes, and is refused when its turn comes.
      unreadable(json, from, error) {
        if (json.kind !== 'write') return;
        receive([{ kind: 'write', name: json.name!, seq: json.seq!, error }], from);
      },
    },
    peersChanged: reportAbsent,
  };
}
