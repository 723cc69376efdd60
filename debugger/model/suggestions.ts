/** "Did you mean" suggestions for misspelt window names and filter keys. */
import { parseFilter } from '../../lib/filter/parse';
import { findNearest, formatPath } from '../../lib/values/error-text';
import { ABSENT } from '../../lib/values/container-kinds';
import { isMap, keysOf, lookUp } from '../../lib/values/maps';
import type { Entry } from './entries';
import { formatName } from './format';
import type { Node } from './graph-types';

const MAX_KEYS = 500;

/**
 * Suggests a joined name that is close to `name`. Returns '' if there is none, or if `name` has
 * joined.
 */
export function suggestName(name: string, nodes: readonly Node[]): string {
  const joined = nodes.filter(({ presence }) => presence !== 'absent').map((node) => node.name);
  if (joined.includes(name)) return '';
  const nearest = findNearest(
    name,
    joined.flatMap((each) => [each, formatName(each)]),
  );
  // "main" is only a display name, so suggest main's real name.
  const meant = joined.find((each) => each === nearest || formatName(each) === nearest);
  return meant === undefined ? '' : `Did you mean "${meant}"?`;
}

/** Suggests a target for a Global Action that expired or is still held. */
export function suggestTarget(
  { problem, to, laterOutcome }: Entry,
  nodes: readonly Node[],
): string {
  const isLost =
    problem?.status === 'expired' ||
    (problem?.status === 'held' && laterOutcome?.status !== 'delivered');
  return isLost ? suggestName(to!, nodes) : '';
}

/**
 * Returns a suggestion for each filter key that the state lacks, if the state has a similar key.
 */
export function suggestKeys(filter: unknown, state: unknown): string[] {
  let sources: (readonly string[])[];
  try {
    sources = parseFilter(filter).rules.map(({ source }) => source);
  } catch {
    return [];
  }
  const suggestions = sources.slice(0, MAX_KEYS).flatMap((path) => {
    let value = state;
    for (const [depth, key] of path.entries()) {
      if (!isMap(value)) break;
      if (lookUp(value, key) === ABSENT) {
        const keys = keysOf(value).filter((each) => typeof each === 'string');
        const nearest = keys.length <= MAX_KEYS && findNearest(key, keys);
        return nearest
          ? `The state has no ${formatPath(path.slice(0, depth + 1))}. Did you mean "${nearest}"?`
          : [];
      }
      value = lookUp(value, key);
    }
    return [];
  });
  return [...new Set(suggestions)];
}
