/** Reads, compares and replaces the synced slices of a root state. */
import { diff } from '../../patch/diff.js';
import { changedEntries } from '../../values/shallow-diff.js';
import { ABSENT, isSameKind, type PlainObject } from '../../values/container-kinds.js';
import { read, withEntry, type AnyMap } from '../../values/maps.js';
import type { LocalPaths } from './local-paths.js';

/** Sorted, so that replicas which list the same slices in any order share one patch. */
export const partOf = (slices: readonly string[]): string[] => [...new Set(slices)].sort();

export function pick(state: unknown, slices: readonly string[]): PlainObject {
  return Object.fromEntries(
    slices.map((name) => [name, read(state, name)]).filter(([, value]) => value !== ABSENT),
  ) as PlainObject;
}

/** Copies the listed slices from `source` into `state`. A slice that either lacks is left alone. */
export function withSlices(state: unknown, source: unknown, slices: readonly string[]): unknown {
  for (const name of slices) {
    const value = read(source, name);
    if (value !== ABSENT && read(state, name) !== ABSENT)
      state = withEntry(state as AnyMap, name, value);
  }
  return state;
}

/** The first listed slice that was replaced. Its local paths do not count, nor does gaining or losing its reducer. */
export function findChanged(
  before: unknown,
  after: unknown,
  slices: readonly string[],
  local: Pick<LocalPaths, 'differ'>,
): string | undefined {
  if (before === after) return undefined;
  return slices.find((name) => {
    const [old, now] = [read(before, name), read(after, name)];
    return old !== ABSENT && now !== ABSENT && local.differ(name, old, now);
  });
}

const BY_CONTENT: Pick<LocalPaths, 'differ'> = {
  differ(_, old, now) {
    try {
      return !!diff(old, now);
    } catch {
      // It is nested too deeply to be compared.
      return true;
    }
  },
};

/** Like `findChanged`, but an equal copy does not count. Some reducers return one for every action. */
export const findDifferent = (
  before: unknown,
  after: unknown,
  slices: readonly string[],
): string | undefined => findChanged(before, after, slices, BY_CONTENT);

/** Undoes all changes outside the listed slices. Returns `after` itself if there were none. */
export function limitToSlices(before: unknown, after: unknown, slices: readonly string[]): unknown {
  if (before === after) return after;
  const isWithin =
    isSameKind(before, after) &&
    changedEntries(before as AnyMap, after as AnyMap).changes.every(
      ([key, , now]) => now !== ABSENT && slices.includes(key as string),
    );
  return isWithin ? after : withSlices(before, after, slices);
}
