/** Makes entries of what main has seen, and keeps the newest. */
import { createBoundedQueue, type BoundedQueue } from '../../lib/debugger/bounded-queue';
import type { Sighting } from '../../lib/debugger/protocol';
import { splitMessages } from '../../lib/link/frames';
import { MiB } from '../../lib/link/limits';
import type { CallMessage, TraceLine } from '../../lib/link/protocol';
import { createCallTracker } from './call-tracker';
import { createCauses, link } from './causes';
import { decodeAny } from './decode';
import { explain, readEvent, readMessage, type Entry, type Parcel } from './entries';
import { createFolder } from './merge-rows';
import type { Log } from './entry-log';
import { createRates, type Rates } from './traffic-rates';
import { readStep, readWholeState } from './action-rows';
import { createTracks, type Tracks } from './state-history';

export interface Traffic {
  /** One that `isCleared` still counts for the states, but gets no row. */
  add(sighting: Sighting, body: string, isCleared: boolean): void;
  /** Counts messages that main had to drop before the page could fetch them. */
  addDropped(count: number): void;
  clear(): void;
  log(): Log;
  rates: Rates;
  tracks: Tracks['all'];
}

export const KEPT = { count: 50_000, size: 64 * MiB };

type Journal = Extract<Sighting, { kind: 'journal' }>;

/** @param now gives the time up to which rates are taken. */
export function createTraffic(now: () => number): Traffic {
  const rates = createRates(now);
  const tracks = createTracks();
  const fold = createFolder();
  let [calls, causes] = [createCallTracker(), createCauses()];
  let [entries, steps] = [createEntries(), createSteps()];
  let lastId = 0;
  let lastCount: number | undefined;
  let dropped = 0;
  let log: Log | undefined;

  function createEntries(): BoundedQueue<Entry> {
    return createBoundedQueue<Entry>(
      KEPT,
      ({ text, why = '' }) => text.length + why.length,
      (entry) => {
        dropped++;
        calls.forget(entry);
        causes.forget(entry);
      },
    );
  }

  /** A step's `size` is that of all that is kept for it. */
  function createSteps(): BoundedQueue<Entry> {
    return createBoundedQueue<Entry>(
      KEPT,
      ({ size }) => size,
      (entry) => causes.forget(entry),
    );
  }

  function addParcel(parcel: Parcel, body: string): void {
    splitMessages(body).forEach((text, at) => {
      const index = (parcel.offset ?? 0) + at;
      const [entry, message] = readMessage(++lastId, parcel, text);
      if (entry.kind === 'call') calls.note(entry, message as CallMessage);
      if (entry.call && entry.call.request !== entry) link(entry.call.request, entry);
      if (parcel.saved) {
        const { title, problem, call } = parcel.saved;
        Object.assign(entry, { title, problem: problem ?? entry.problem });
        if (entry.call && call) Object.assign(entry.call, call);
      }
      causes.noteMessage(entry, parcel, index);
      fold(entry, parcel, index);
      if (parcel.outcome === 'sent') rates.note(entry, message);
      entries.push(entry);
    });
  }

  function addJournal(journal: Journal, body: string): void {
    const made: Entry[] = [];
    for (const text of splitMessages(body)) {
      try {
        addLine(journal, decodeAny(text) as TraceLine, text, made);
      } catch {
        // One page's nonsense must not stop the debugger.
      }
    }
    for (const step of made) steps.push(step);
  }

  function addLine(journal: Journal, line: TraceLine, text: string, made: Entry[]): void {
    const { name: owner, peer } = journal;
    if (line.kind === 'refused') return causes.noteRefusal(owner, line.cause, explain(line.error));
    if (line.kind === 'step') {
      made.push(readStep(++lastId, journal, owner, line, text));
      causes.noteStep(made.at(-1)!, line.id, line.cause);
    } else if (line.kind === 'state') {
      made.push(readWholeState(++lastId, journal, owner));
      tracks.start({ owner, peer, name: line.track.toString() }, made.at(-1)!, line);
    } else {
      const step = causes.find(owner, line.step);
      // Without its patch, which was too large to keep, the state is no longer known.
      if (step) tracks.change({ owner, peer, name: line.track }, step, line.patch);
    }
    const last = made.at(-1);
    if (last) last.size += text.length + (line.kind === 'change' ? weightOf(last) : 0);
  }

  function clear(): void {
    [calls, causes] = [createCallTracker(), createCauses()];
    [entries, steps, dropped, log] = [createEntries(), createSteps(), 0, undefined];
    tracks.trim(Infinity);
  }

  /** Main has dropped some that the page had yet to fetch. What came before would seem to join on. */
  function breakOff(): void {
    const lost = dropped + entries.toArray().length;
    clear();
    tracks.all.clear();
    dropped = lost;
  }

  return {
    add(sighting, body, isCleared) {
      log = undefined;
      if (sighting.count! > lastCount! + 1) breakOff();
      lastCount = sighting.count;
      if (sighting.kind === 'parcel') addParcel(sighting, body);
      else if (sighting.kind === 'journal') addJournal(sighting, body);
      else entries.push(readEvent(++lastId, sighting));
      if (sighting.kind === 'left') calls.abandon(sighting.name, sighting);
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

/** A change keeps the old version of a list whose items have moved. */
const weightOf = ({ step }: Entry): number =>
  (step!.point?.changes ?? []).reduce(
    (sum, { before }) => sum + (Array.isArray(before) ? 8 * before.length : 0),
    0,
  );
