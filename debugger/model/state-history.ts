/**
 * Maintains a track for each recorded state, and rebuilds the state as it was after any step. Most
 * points hold only a patch; checkpoints hold a full state.
 */
import { apply, reconcile } from '../../lib/patch/apply';
import { diff } from '../../lib/patch/diff';
import { changedPathsOf, type ChangedPath } from '../../lib/patch/walk';
import { messageOf } from '../../lib/errors';
import { ABSENT } from '../../lib/values/container-kinds';
import { limitsFor } from './decode-with-placeholders';
import type { Entry, HistoryPoint, Track } from './entries';
import { formatName } from './format';

/** Identifies a track. `name` is `store`, `sync`, or `shared:` and a shared store's name. */
export interface TrackSource {
  owner: string;
  peer: number;
  name: string;
}

export interface Tracks {
  all: Map<string, Track>;
  /**
   * Adds a full state to a track, which is created if needed. A line without a `state` adds a gap.
   */
  start(
    source: TrackSource,
    step: Entry,
    line: { state?: unknown; flaw?: unknown; error?: unknown },
  ): void;
  change(source: TrackSource, step: Entry, patch: unknown): void;
  /** Drops the points that are not needed to rebuild the states from this entry id on. */
  trim(id: number): void;
}

/** A step with more changes than this is shown as one change of the whole state. */
const MAX_CHANGES = 200;
/** Limited because each checkpoint may hold its own copy of a large plain object or array. */
const MAX_CHECKPOINTS = 48;
const TOO_LARGE = 'it, or a change of it, was over half of maxBytes';

export const keyOfTrack = (owner: string, name: string): string => JSON.stringify([owner, name]);

function describeTrack({ owner, name }: TrackSource): Pick<Track, 'kind' | 'label'> {
  if (name === 'store') return { kind: name, label: formatName(owner) };
  if (name === 'sync') return { kind: name, label: 'synced slices' };
  return { kind: 'shared', label: name.replace(/^shared:/, '') };
}

function changesBetween(before: unknown, after: unknown): ChangedPath[] {
  const patch = before === ABSENT ? undefined : diff(before, after);
  const leaves = patch ? changedPathsOf({ patch, before, after }, MAX_CHANGES + 1) : [];
  return leaves.length > MAX_CHANGES ? [{ keys: [], before, after }] : leaves;
}

function addPoint(track: Track, step: Entry, value: unknown, patch?: unknown): void {
  const point: HistoryPoint = { track, step, changes: changesBetween(track.current, value), patch };
  track.current = value;
  if (track.points.push(point) % track.checkpointInterval === 0 || !patch) point.state = { value };
  if (track.kind !== 'sync') step.step!.point = point;
  if (!point.state) return;

  const checkpoints = track.points.filter(({ state, patch }, index) => state && patch && index > 0);
  if (checkpoints.length <= MAX_CHECKPOINTS) return;
  // There are too many checkpoints: drop every other one, and make them half as often.
  track.checkpointInterval *= 2;
  checkpoints.forEach((each, index) => index % 2 === 0 && (each.state = undefined));
}

export function createTracks(): Tracks {
  const all = new Map<string, Track>();

  return {
    all,
    start(source, step, line) {
      const { owner, peer, name } = source;
      const key = keyOfTrack(owner, name);
      const track = all.get(key) ?? {
        key,
        owner,
        peer,
        ...describeTrack(source),
        points: [],
        current: ABSENT,
        checkpointInterval: 16,
      };
      const hasState = 'state' in line;
      all.set(key, Object.assign(track, { peer }));
      track.serializationError = line.flaw === undefined ? undefined : messageOf(line.flaw);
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
        addPoint(track, step, apply(track.current, patch, limitsFor(track.owner)), patch);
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
        track.points.splice(0, checkpointIndexOf(track, index));
      }
    },
  };
}

/** Marks the state as unknown from this step until the next full state arrives. */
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

/** The index of the nearest checkpoint at or before `index`. */
function checkpointIndexOf({ points }: Track, index: number): number {
  while (!points[index]!.state) index--;
  return index;
}

/** The state after the entry with this id; `ABSENT` if the recording does not reach back so far. */
export function stateAt(track: Track, id: number): unknown {
  const index = indexAt(track, id);
  if (index < 0) return ABSENT;
  if (index === track.points.length - 1) return track.current;
  const [base, ...later] = track.points.slice(checkpointIndexOf(track, index), index + 1);
  return later.reduce(
    (state, { patch }) => apply(state, patch, limitsFor(track.owner)),
    base!.state!.value,
  );
}
