/** What the page knows of one recording, whether that is going on or comes from a file. */
import type { Report, Sighting, Told } from '../../lib/debugger/protocol';
import { readTrace } from '../../lib/debugger/trace-file';
import type { Inspection } from '../../lib/link/protocol';
import { decodeAny } from './decode';
import { NO_LOG, type Log } from './entry-log';
import { buildTopology, isInspection, type Topology } from './topology';
import type { Track } from './entries';
import { createTraffic } from './traffic';

/** It is replaced, never changed. So is its `log` whenever a track has changed. */
export interface Knowledge {
  isRouting: boolean;
  topology: Topology;
  log: Log;
  tracks: ReadonlyMap<string, Track>;
}

export const NOTHING: Knowledge = {
  isRouting: true,
  topology: { nodes: [], subscriptions: [], exchanges: [] },
  log: NO_LOG,
  tracks: new Map(),
};

export interface Learner {
  /** Takes a sighting or an answer. */
  hear(...told: Told): void;
  conclude(report: Pick<Report, 'processes' | 'isRouting' | 'dropped' | 'newest'>): Knowledge;
  /** Forgets the rows, with those that main had by its last report. */
  clear(): Log;
}

export function createLearner(now: () => number): Learner {
  const traffic = createTraffic(now);
  const inspections = new Map<string, Inspection>();
  let { topology } = NOTHING;
  let [newest, clearedUpTo] = [0, 0];
  let awaited: { log?: Log; names: string[] } = { names: [] };

  function takeAnswer(name: string, text: string): void {
    try {
      const answer = decodeAny(text) as Inspection;
      if (isInspection(answer)) inspections.set(name, answer);
    } catch {
      // It stays as it was last seen.
    }
  }

  function findAwaited(log: Log): string[] {
    if (log === awaited.log) return awaited.names;
    const held = log.entries.filter(({ problem, fate }) => problem?.status === 'held' && !fate);
    return (awaited = { log, names: [...new Set(held.map(({ to }) => to!))] }).names;
  }

  return {
    hear(notice, body) {
      if (notice.kind === 'answer') return takeAnswer(notice.from, body);
      const sighting = notice as Sighting;
      traffic.add(sighting, body, (sighting.count ?? Infinity) <= clearedUpTo);
    },
    conclude({ processes, isRouting, dropped, newest: count = 0 }) {
      newest = count;
      traffic.addDropped(dropped);
      for (const name of inspections.keys()) {
        if (!processes.some((each) => each.name === name && each.hasStore))
          inspections.delete(name);
      }
      const { rates, tracks } = traffic;
      const log = traffic.log();
      topology = buildTopology(
        { processes, inspections, rates, awaited: findAwaited(log) },
        topology,
      );
      return { isRouting, topology, log, tracks };
    },
    clear() {
      clearedUpTo = newest;
      traffic.clear();
      return traffic.log();
    },
  };
}

/** @throws an Error that says what is wrong with the text. */
export function learnTrace(text: string): Knowledge {
  const { told, processes, dropped } = readTrace(text);
  const end = told.reduce((last, [notice]) => ('time' in notice ? notice.time : last), 0);
  const learner = createLearner(() => end);
  for (const each of told) learner.hear(...each);
  return learner.conclude({ processes, dropped, isRouting: true });
}
