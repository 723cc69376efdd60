/** Writes a filter as it would stand in the app's code. */
import { SHAPE_FILTER_KEY } from '../../lib/filter/language';
import { isPlainObject, type PlainObject } from '../../lib/values/container-kinds';
import { writeFilter, writeKey } from './parse-literal';

/** A filter on one line, as it would be written in code, with `onlyEntities` where it was used. */
export function formatFilter(filter: unknown): string {
  if (Array.isArray(filter)) return `[${filter.map(formatFilter).join(', ')}]`;
  if (!isPlainObject(filter)) return writeFilter(filter);
  const ids = entityIdsOf(filter);
  const fields = Object.entries(filter)
    .filter(([key]) => ids === undefined || (key !== 'ids' && key !== 'entities'))
    .map(([key, rule]) => `${writeKey(key)}: ${formatFilter(rule)}`);
  if (ids !== undefined && fields.length === 0) return `onlyEntities(${ids})`;
  if (ids !== undefined) fields.unshift(`...onlyEntities(${ids})`);
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}

/** The formatted list of ids, if `ids` and `entities` are the rules that `onlyEntities` makes. */
function entityIdsOf({ ids, entities }: PlainObject): string | undefined {
  const [first, second] = [ids, entities].map((rule) =>
    isPlainObject(rule) &&
    Object.keys(rule).length === 2 &&
    rule[SHAPE_FILTER_KEY] === true &&
    Array.isArray(rule.only)
      ? formatFilter(rule.only)
      : undefined,
  );
  return first === second ? first : undefined;
}
