/** "Did you mean", for a name or a key that is not there. */
import { parseFilter } from '../../lib/filter/parse';
import { findNearest, formatPath } from '../../lib/values/error-text';
import { ABSENT } from '../../lib/values/container-kinds';
import { isMap, keysOf, lookUp } from '../../lib/values/maps';
import type { Entry } from './entries';
import { formatName } from './format';
import type { Node } from './topology';

const MOST_KEYS = 500;

/** For a name that has not joined. */
export function suggestName(name: string, nodes: readonly Node[]): string {
  const joined = nodes.filter(({ presence }) => presence !== 'absent').map((node) => node.name);
  if (joined.includes(name)) return '';
  const nearest = findNearest(
    name,
    joined.flatMap((each) => [each, formatName(each)]),
  );
  // Main is only shown as "main".
  const meant = joined.find((each) => each === nearest || formatName(each) === nearest);
  return meant === undefined ? '' : `Did you mean "${meant}"?`;
}

/** For a Global Action that found no store of its target's name. */
export function suggestTarget({ problem, to, fate }: Entry, nodes: readonly Node[]): string {
  const isLost =
    problem?.status === 'expired' || (problem?.status === 'held' && fate?.status !== 'delivered');
  return isLost ? suggestName(to!, nodes) : '';
}

/** For each rule of a filter whose key the state lacks, while it has one much like that. */
export function suggestKeys(filter: unknown, state: unknown): string[] {
  let sources: (readonly string[])[];
  try {
    sources = parseFilter(filter).rules.map(({ source }) => source);
  } catch {
    return [];
  }
  const slips = sources.slice(0, MOST_KEYS).flatMap((path) => {
    let value = state;
    for (const [depth, key] of path.entries()) {
      if (!isMap(value)) break;
      if (lookUp(value, key) === ABSENT) {
        const keys = keysOf(value).filter((each) => typeof each === 'string');
        const nearest = keys.length <= MOST_KEYS && findNearest(key, keys);
        return nearest
          ? `The state has no ${formatPath(path.slice(0, depth + 1))}. Did you mean "${nearest}"?`
          : [];
      }
      value = lookUp(value, key);
    }
    return [];
  });
  return [...new Set(slips)];
}
