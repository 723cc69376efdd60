import { joinMessages, splitMessages, stubOf } from '../link/frames.js';
import { MiB } from '../link/limits.js';
import type { RouterEvent } from '../router/types.js';
import { createBoundedQueue } from './bounded-queue.js';
import { writeNotice, type Sighting } from './protocol.js';

type Item = [Sighting, body: string];

/** Keeps the newest of what the router saw. It parses nothing. */
export interface Recorder {
  record(event: RouterEvent): void;
  /** The next notices for the page: about as many as it can read without a stutter. */
  take(): { notices: string; dropped: number; hasMore: boolean };
  /** Has `take` start with the oldest again. */
  rewind(): void;
  newest(): number;
  all(): { items: Item[]; dropped: number };
}

export const USUAL_SIZE = 64 * MiB;
const USUAL_COUNT = 50_000;
const MEND_MS = 3000;
const PORTION = 48 * 1024;

/** What keeping a sighting costs besides its texts. */
const OVERHEAD = 256;

const sizeOf = ([sighting, body]: Item): number =>
  OVERHEAD + body.length + ('why' in sighting ? (sighting.why?.length ?? 0) : 0);

/** @param needsStates has every state recorded again: for one, before its last copy is dropped. */
export function createRecorder(size = USUAL_SIZE, needsStates?: () => void): Recorder {
  const bounds = { size, count: USUAL_COUNT * Math.max(size / USUAL_SIZE, 1) };
  /** Sightings are numbered from 1: the last that was made, dropped, and taken. */
  let [newest, lost, taken] = [0, 0, 0];
  const dropped = { all: 0, untaken: 0 };
  let fill = 0;
  /** Set once a state, or a change of one, was too large to keep. */
  let mendAt: number | undefined;

  const queue = createBoundedQueue<Item>(
    bounds,
    sizeOf,
    onDrop,
    ([{ kind }]) => kind !== 'journal',
  );

  function onDrop([{ kind }, body]: Item): void {
    const count = kind === 'journal' ? 0 : countMessages(body);
    dropped.all += count;
    if (++lost > taken) dropped.untaken += count;
  }

  function push(sighting: Sighting, body: string): void {
    const item: Item = [Object.assign(sighting, { count: ++newest }), body];
    queue.push(item);
    // Counting the states themselves could have them sent without end.
    if (sighting.kind === 'journal' && body.includes('{"kind":"state"')) return;
    fill += Math.max(sizeOf(item) / bounds.size, 1 / bounds.count);
    if (fill < 0.5) return;
    fill = 0;
    needsStates?.();
  }

  /** Asks for the states again at a later change, since what was too large may have gone by then. */
  function mendStates(body: string): void {
    if (performance.now() < (mendAt ?? Infinity) || !body.includes('{"kind":"change"')) return;
    mendAt = undefined;
    needsStates?.();
  }

  function record(event: RouterEvent): void {
    const { body = '', ...rest } = event as RouterEvent & { body?: string };
    const sighting = Object.assign(rest, {
      time: Date.now(),
      steady: performance.now(),
    }) as Sighting;
    if (sighting.kind === 'journal') mendStates(body);
    if (body.length <= size / 2) return push(sighting, body);
    if (sighting.kind === 'journal') mendAt ??= sighting.steady + MEND_MS;
    splitMessages(body).forEach((text, offset) => {
      const fits = text.length <= size / 2;
      const kept = joinMessages([detach(fits ? text : stubOf(text))]);
      push({ ...sighting, offset, ...(!fits && { fullSize: text.length }) }, kept);
    });
  }

  function take(): ReturnType<Recorder['take']> {
    let notices = '';
    taken = Math.max(taken, lost);
    while (notices.length < PORTION && taken < newest)
      notices += writeNotice(...queue.at(taken++ - lost)!);
    const portion = { notices, dropped: dropped.untaken, hasMore: taken < newest };
    dropped.untaken = 0;
    return portion;
  }

  return {
    record,
    take,
    rewind: () => void ([taken, dropped.untaken] = [0, dropped.all]),
    newest: () => newest,
    all: () => ({ items: queue.toArray(), dropped: dropped.all }),
  };
}

function countMessages(body: string): number {
  let count = 1;
  for (let at = -1; (at = body.indexOf('\t', at + 1)) >= 0;) count++;
  return count;
}

/** A copy of a slice, which would otherwise keep the whole of its source alive. */
const detach = (slice: string): string => ` ${slice}`.slice(1);
