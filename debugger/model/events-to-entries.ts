/**
 * Turns recorded events into timeline entries, state histories and rates. Keeps only the newest
 * entries.
 */
import { createBoundedQueue, type BoundedQueue } from '../../lib/debugger/bounded-queue';
import type { RecordedEvent } from '../../lib/debugger/protocol';
import { splitMessages } from '../../lib/link/frames';
import { MiB } from '../../lib/link/limits';
import type { CallMessage, TraceLine } from '../../lib/link/protocol';
import { ignoreUnknownKind } from '../../lib/link/unknown-kind';
import { createCallTracker } from './call-tracker';
import { createCauseTracker, linkCause } from './causes';
import { decodeAny } from './decode-with-placeholders';
import { formatError, readEvent, readMessage, type Entry, type Parcel } from './entries';
import { createRowMerger } from './merge-rows';
import type { Log } from './entry-log';
import { createRates, type Rates } from './traffic-rates';
import { readStep, readWholeState } from './action-rows';
import { createTracks, type Tracks } from './state-history';

export interface Traffic {
  /**
   * With `isCleared`, the event is from before the user pressed Clear. It updates the states, but
   * gets no row.
   */
  add(recorded: RecordedEvent, body: string, isCleared: boolean): void;
  /** Counts messages that main had to drop before the page could fetch them. */
  addDropped(count: number): void;
  clear(): void;
  log(): Log;
  rates: Rates;
  tracks: Tracks['all'];
}

export const LOG_BOUNDS = { count: 50_000, size: 64 * MiB };

/** The event that carries a process's `TraceLine`s: its steps, states and patches. */
type TraceBatch = Extract<RecordedEvent, { kind: 'journal' }>;
type ChangeLine = Extract<TraceLine, { kind: 'change' }>;

/** @param now gives the end of the period over which rates are measured. */
export function createTraffic(now: () => number): Traffic {
  const rates = createRates(now);
  const tracks = createTracks();
  const mergeRow = createRowMerger();
  let [calls, causes] = [createCallTracker(), createCauseTracker()];
  let [entries, steps] = [createEntries(), createSteps()];
  let lastId = 0;
  let lastCount: number | undefined;
  let dropped = 0;
  let log: Log | undefined;

  function createEntries(): BoundedQueue<Entry> {
    return createBoundedQueue<Entry>(
      LOG_BOUNDS,
      ({ text, why = '' }) => text.length + why.length,
      (entry) => {
        dropped++;
        calls.forget(entry);
        causes.forget(entry);
      },
    );
  }

  /** A step's `size` estimates all the memory that is retained for it, including its patches. */
  function createSteps(): BoundedQueue<Entry> {
    return createBoundedQueue<Entry>(
      LOG_BOUNDS,
      ({ size }) => size,
      (entry) => causes.forget(entry),
    );
  }

  function addParcel(parcel: Parcel, body: string): void {
    splitMessages(body).forEach((text, at) => {
      const index = (parcel.offset ?? 0) + at;
      const [entry, message] = readMessage(++lastId, parcel, text);
      const hasRow = entry.kind !== 'call' || calls.add(entry, message as CallMessage);
      if (parcel.outcome === 'sent') rates.add(entry, message);
      if (!hasRow) return;
      if (entry.call && entry.call.request !== entry) linkCause(entry.call.request, entry);
      if (parcel.saved) {
        const { title, problem, call } = parcel.saved;
        Object.assign(entry, { title, problem: problem ?? entry.problem });
        if (entry.call && call) Object.assign(entry.call, call);
      }
      causes.addMessage(entry, parcel, index);
      mergeRow(entry, parcel, index);
      entries.push(entry);
    });
  }

  function addTraceBatch(batch: TraceBatch, body: string): void {
    const newSteps: Entry[] = [];
    for (const text of splitMessages(body)) {
      try {
        addLine(batch, decodeAny(text, batch.name) as TraceLine, text, newSteps);
      } catch {
        // Skip the line. A malformed line from one page must not break the debugger.
      }
    }
    for (const step of newSteps) steps.push(step);
  }

  function addLine(batch: TraceBatch, line: TraceLine, text: string, newSteps: Entry[]): void {
    const { name: owner, peer } = batch;
    switch (line.kind) {
      case 'refused':
        return causes.addRefusal(owner, line.cause, formatError(line.error));
      case 'step':
        newSteps.push(readStep(++lastId, batch, owner, line, text));
        causes.addStep(newSteps.at(-1)!, line.id, line.cause);
        break;
      case 'state':
        newSteps.push(readWholeState(++lastId, batch, owner));
        tracks.start({ owner, peer, name: line.track.toString() }, newSteps.at(-1)!, line);
        break;
      case 'change':
        addChange(batch, line);
        break;
      default:
        // A line of an unknown kind is read as a `change`, which does nothing unless it names a step.
        ignoreUnknownKind(line);
        addChange(batch, line);
    }
    const last = newSteps.at(-1);
    if (last) last.size += text.length + (line.kind === 'change' ? retainedListSize(last) : 0);
  }

  function addChange({ name: owner, peer }: TraceBatch, line: ChangeLine): void {
    const step = causes.find(owner, line.step);
    // The patch is missing if it was too large to record. The track's state then becomes unknown.
    if (step) tracks.change({ owner, peer, name: line.track }, step, line.patch);
  }

  function addEvent(recorded: RecordedEvent, body: string): void {
    switch (recorded.kind) {
      case 'parcel':
        return addParcel(recorded, body);
      case 'journal':
        return addTraceBatch(recorded, body);
      case 'left':
        entries.push(readEvent(++lastId, recorded));
        return calls.failCallsOf(recorded.name, recorded);
      case 'joined':
      case 'error':
        return entries.push(readEvent(++lastId, recorded));
      default:
        // An event of an unknown kind gets a row that shows the kind.
        ignoreUnknownKind(recorded);
        return entries.push(readEvent(++lastId, recorded));
    }
  }

  function clear(): void {
    [calls, causes] = [createCallTracker(), createCauseTracker()];
    [entries, steps, dropped, log] = [createEntries(), createSteps(), 0, undefined];
    tracks.trim(Infinity);
  }

  /**
   * Main dropped events before the page could fetch them. Everything from before that gap is
   * discarded too, because the timeline would look continuous and later patches would apply to the
   * wrong states.
   */
  function restartAfterGap(): void {
    const lost = dropped + entries.toArray().length;
    clear();
    tracks.all.clear();
    dropped = lost;
  }

  return {
    add(recorded, body, isCleared) {
      log = undefined;
      if (recorded.count! > lastCount! + 1) restartAfterGap();
      lastCount = recorded.count;
      addEvent(recorded, body);
      if (isCleared) clear();
    },
    addDropped(count) {
      if (count > 0) log = undefined;
      dropped += count;
    },
    clear,
    log() {
      if (log) return log;
      tracks.trim((steps.at(0)?.id ?? Infinity) - 1);
      return (log = { entries: entries.toArray(), steps: steps.toArray(), dropped });
    },
    rates,
    tracks: tracks.all,
  };
}

/**
 * Estimates the memory of the old arrays that a step's changes retain, as when items have moved.
 */
const retainedListSize = ({ step }: Entry): number =>
  (step!.point?.changes ?? []).reduce(
    (sum, { before }) => sum + (Array.isArray(before) ? 8 * before.length : 0),
    0,
  );
