/** Finds the changes to one path of a recorded state, and the actions that made them. */
import { is } from 'immutable';
import { diff } from '../../lib/patch/diff';
import type { ChangedPath } from '../../lib/patch/walk';
import { valueAt } from '../../lib/values/children';
import { ABSENT } from '../../lib/values/container-kinds';
import type { Entry, HistoryPoint, Track } from './entries';
import { findEntries, type Log } from './entry-log';

export type Path = readonly unknown[];

/** The changes that one step made at a path or under it. Their `keys` are relative to that path. */
export function changesAt({ changes }: HistoryPoint, path: Path): ChangedPath[] {
  return changes.flatMap((change) => {
    const { keys } = change;
    if (!keys.every((key, depth) => depth >= path.length || is(key, path[depth]))) return [];
    if (keys.length >= path.length) return { ...change, keys: keys.slice(path.length) };
    const [before, after] = [change.before, change.after].map((each) =>
      valueAt(each, path.slice(keys.length)),
    );
    const differs = before === ABSENT || after === ABSENT ? before !== after : diff(before, after);
    return differs ? { keys: [], before, after } : [];
  });
}

/** Each point at which the path changed, with the changes. Newest first. */
export function* historyOf(
  { points }: Track,
  path: Path,
): Generator<[HistoryPoint, ChangedPath[]]> {
  for (let index = points.length - 1; index >= 0; index--) {
    const changes = changesAt(points[index]!, path);
    if (changes.length > 0) yield [points[index]!, changes];
  }
}

/**
 * The app's actions or writes that are responsible for an entry. That is the entry itself if it is
 * one. Otherwise, causes are followed back through messages and the library's internal actions.
 */
export function authorsOf(entry: Entry, log: Log): Entry[] {
  const [authors, queue] = [[] as Entry[], new Set([entry])];
  for (const each of queue) {
    if (each.isWrite || (each.step && !each.step.isInternal)) authors.push(each);
    else for (const cause of findEntries(log, each.causes)) queue.add(cause);
  }
  return authors;
}
