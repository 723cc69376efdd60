/** For the debugger: finds the rules of a filter that select nothing, as a misspelt key does. */
import { childrenOf } from '../values/children.js';
import { ABSENT } from '../values/container-kinds.js';
import { formatPath } from '../values/error-text.js';
import { lookUp } from '../values/maps.js';
import { parseFilter, type Rule } from './parse.js';

/** Returns their paths in the state. `view` is the filter's result. */
export function findUnmatchedRules(filter: unknown, view: unknown): string[] {
  function isUnmatched({ source, target, ...operations }: Rule): boolean {
    // `onlyEntities([])` is meant to match nothing.
    if (operations.only?.length === 0) return false;
    const isSelective = Object.keys(operations).length > 0;
    // The helpers' rule for `ids` repeats their rule for `entities`, and a table has no `ids`.
    if (isSelective && source.at(-1) === 'ids' && (operations.only || operations.idsOf))
      return false;
    const value = target.reduce(lookUp, view);
    return value === ABSENT || (isSelective && childrenOf(value, 0) !== undefined);
  }
  return parseFilter(filter)
    .rules.filter(isUnmatched)
    .map(({ source }) => formatPath(source));
}
