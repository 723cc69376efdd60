/** The states that processes have recorded, now and at each step that is still kept. */
import { DEFAULT_LIMITS } from '../../lib/link/limits';
import { apply, reconcile } from '../../lib/patch/apply';
import { diff } from '../../lib/patch/diff';
import { leavesOf, type Leaf } from '../../lib/patch/walk';
import { messageOf } from '../../lib/errors';
import { ABSENT } from '../../lib/values/container-kinds';
import { MAX_DEPTH } from './decode';
import type { Entry, Point, Track } from './entries';
import { formatName } from './format';

export interface Origin {
  owner: string;
  peer: number;
  name: string;
}

export interface Tracks {
  all: Map<string, Track>;
  start(
    origin: Origin,
    step: Entry,
    line: { state?: unknown; flaw?: unknown; error?: unknown },
  ): void;
  change(origin: Origin, step: Entry, patch: unknown): void;
  /** Lets go of what is not needed for the entries from this id on. */
  trim(id: number): void;
}

/** Past this many, a step's changes count as one of the whole. */
const MOST_CHANGES = 200;
/** Each may be a copy of a large plain table. */
const MOST_STATES = 48;
const TOO_LARGE = 'it, or a change of it, was over half of maxBytes';
const LIMITS = { depth: MAX_DEPTH, values: DEFAULT_LIMITS.messageBytes };

export const keyOfTrack = (owner: string, name: string): string => JSON.stringify([owner, name]);

function describeTrack({ owner, name }: Origin): Pick<Track, 'kind' | 'label'> {
  if (name === 'store') return { kind: name, label: formatName(owner) };
  if (name === 'sync') return { kind: name, label: 'synced slices' };
  return { kind: 'shared', label: name.replace(/^shared:/, '') };
}

function changesBetween(before: unknown, after: unknown): Leaf[] {
  const patch = before === ABSENT ? undefined : diff(before, after);
  const leaves = patch ? leavesOf({ patch, before, after }, MOST_CHANGES + 1) : [];
  return leaves.length > MOST_CHANGES ? [{ keys: [], before, after }] : leaves;
}

function addPoint(track: Track, step: Entry, value: unknown, patch?: unknown): void {
  const point: Point = { track, step, changes: changesBetween(track.current, value), patch };
  track.current = value;
  if (track.points.push(point) % track.stride === 0 || !patch) point.state = { value };
  if (track.kind !== 'sync') step.step!.point = point;
  if (!point.state) return;

  const kept = track.points.filter(({ state, patch }, index) => state && patch && index > 0);
  if (kept.length <= MOST_STATES) return;
  track.stride *= 2;
  kept.forEach((each, index) => index % 2 === 0 && (each.state = undefined));
}

export function createTracks(): Tracks {
  const all = new Map<string, Track>();

  return {
    all,
    start(origin, step, line) {
      const { owner, peer, name } = origin;
      const key = keyOfTrack(owner, name);
      const track = all.get(key) ?? {
        key,
        owner,
        peer,
        ...describeTrack(origin),
        points: [],
        current: ABSENT,
        stride: 16,
      };
      const hasState = 'state' in line;
      all.set(key, Object.assign(track, { peer }));
      track.flaw = line.flaw === undefined ? undefined : messageOf(line.flaw);
      track.error = hasState ? undefined : messageOf(line.error ?? TOO_LARGE);
      const isFirst = track.current === ABSENT;
      if (hasState)
        addPoint(track, step, isFirst ? line.state : reconcile(track.current, line.state));
      else addGap(track, step);
    },
    change({ owner, peer, name }, step, patch) {
      const track = all.get(keyOfTrack(owner, name));
      if (track?.peer !== peer || track.current === ABSENT) return;
      try {
        if (patch === undefined) throw new Error(TOO_LARGE);
        addPoint(track, step, apply(track.current, patch, LIMITS), patch);
      } catch (thrown) {
        track.error = messageOf(thrown);
        addGap(track, step);
      }
    },
    trim(id) {
      for (const track of all.values()) {
        const index = indexAt(track, id);
        if (index <= 0) continue;
        const isLast = index === track.points.length - 1;
        if (isLast) track.points[index]!.state = { value: track.current };
        track.points.splice(0, baseOf(track, index));
      }
    },
  };
}

function addGap(track: Track, step: Entry): void {
  track.current = ABSENT;
  track.points.push({ track, step, changes: [], state: { value: ABSENT } });
}

/** The index of the last point up to the entry with this id, or -1. */
export function indexAt({ points }: Track, id: number): number {
  let [low, high] = [0, points.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (points[middle]!.step.id <= id) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

function baseOf({ points }: Track, index: number): number {
  while (!points[index]!.state) index--;
  return index;
}

/** The state after the entry with this id; `ABSENT` if the recording does not reach back so far. */
export function stateAt(track: Track, id: number): unknown {
  const index = indexAt(track, id);
  if (index < 0) return ABSENT;
  if (index === track.points.length - 1) return track.current;
  const [base, ...later] = track.points.slice(baseOf(track, index), index + 1);
  return later.reduce((state, { patch }) => apply(state, patch, LIMITS), base!.state!.value);
}
