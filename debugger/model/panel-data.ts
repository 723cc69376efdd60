/**
 * Builds everything that the panels show from one recording, which is either live or read from a
 * trace file.
 */
import type { NoticeWithBody, Report } from '../../lib/debugger/protocol';
import { readTrace } from '../../lib/debugger/trace-file';
import type { Inspection } from '../../lib/link/protocol';
import { decodeAny } from './decode-with-placeholders';
import { EMPTY_LOG, type Log } from './entry-log';
import { buildTopology, isInspection, type Topology } from './topology';
import type { Track } from './entries';
import { createTraffic } from './events-to-entries';

/**
 * Replaced, never mutated. The tracks are the exception: they are mutated, and `log` is replaced
 * whenever one has changed, so that React renders again.
 */
export interface RecordingState {
  isRouting: boolean;
  topology: Topology;
  log: Log;
  tracks: ReadonlyMap<string, Track>;
}

export const EMPTY_RECORDING: RecordingState = {
  isRouting: true,
  topology: { nodes: [], subscriptions: [], exchanges: [] },
  log: EMPTY_LOG,
  tracks: new Map(),
};

export interface RecordingReader {
  /** Adds a recorded event, or a store's answer about its subscriptions. */
  addNotice(...noticeWithBody: NoticeWithBody): void;
  /** Ends a batch of notices, and returns the state that results from them. */
  applyReport(
    report: Pick<Report, 'processes' | 'isRouting' | 'dropped' | 'newest'>,
  ): RecordingState;
  /**
   * Removes all rows. Events that main had recorded by its last report get no rows either, even if
   * they arrive later.
   */
  clear(): Log;
}

export function createRecordingReader(now: () => number): RecordingReader {
  const traffic = createTraffic(now);
  const inspections = new Map<string, Inspection>();
  let { topology } = EMPTY_RECORDING;
  let [newest, clearedUpTo] = [0, 0];
  let awaited: { log?: Log; names: string[] } = { names: [] };

  function storeInspection(name: string, text: string): void {
    try {
      const answer = decodeAny(text) as Inspection;
      if (isInspection(answer)) inspections.set(name, answer);
    } catch {
      // The answer cannot be decoded, so the store's previous answer stays in use.
    }
  }

  /** The names for which Global Actions are still held. The result is cached for each log. */
  function findAwaited(log: Log): string[] {
    if (log === awaited.log) return awaited.names;
    const held = log.entries.filter(
      ({ problem, laterOutcome }) => problem?.status === 'held' && !laterOutcome,
    );
    return (awaited = { log, names: [...new Set(held.map(({ to }) => to!))] }).names;
  }

  return {
    addNotice(notice, body) {
      if (notice.kind === 'answer') return storeInspection(notice.from, body);
      traffic.add(notice, body, (notice.count ?? Infinity) <= clearedUpTo);
    },
    applyReport({ processes, isRouting, dropped, newest: count = 0 }) {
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
export function parseTrace(text: string): RecordingState {
  const { notices, processes, dropped } = readTrace(text);
  const end = notices.reduce((last, [notice]) => ('time' in notice ? notice.time : last), 0);
  const reader = createRecordingReader(() => end);
  for (const each of notices) reader.addNotice(...each);
  return reader.applyReport({ processes, dropped, isRouting: true });
}
