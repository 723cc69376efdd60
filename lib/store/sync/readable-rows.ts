/**
 * In main: applies a `read` permission to a large table without going through all its rows.
 *
 * The simple way is to compute the whole of what a window may read, and to run its filter and its queries
 * on that. For `entitiesWhere` on a million rows, this would block main for seconds at each page load. But
 * such a rule judges each row alone. So it need be applied only to the rows that the window asks for.
 */
import { compileFilter, type CompileOptions } from '../../filter/compile.js';
import { pickFields } from '../../filter/filter-rows.js';
import { compileMatching } from '../../filter/matching.js';
import type { ParsedFilter, Path, Rule } from '../../filter/parse.js';
import type { Scope } from '../../query/index-pool.js';
import { ABSENT, type PlainObject } from '../../values/container-kinds.js';
import { isMap, read } from '../../values/maps.js';

const keyOf = (path: Path): string => JSON.stringify(path);

/** Adds the `only` of the window's own rules to the permission's rules for the same rows. */
export function narrowToAskedRows(permission: ParsedFilter, own: ParsedFilter): ParsedFilter {
  // These rules look at other values of their slice, which must then be complete.
  const lookingAround = own.rules.filter(
    ({ select, where, idsOf }) => select || where || idsOf !== undefined,
  );
  const completeSlices = new Set(lookingAround.map(({ source }) => source[0]));
  const asked = new Map(
    own.rules.filter(({ slice }) => !slice).map(({ source, only }) => [keyOf(source), only]),
  );
  const narrow = (rule: Rule): Rule => {
    const only = asked.get(keyOf(rule.source));
    const canNarrow =
      !rule.only && !rule.slice && !rule.select && !completeSlices.has(rule.source[0]);
    return only && canNarrow ? { ...rule, only } : rule;
  };
  return { ...permission, rules: permission.rules.map(narrow) };
}

/** Whether the table's rules are those of `entitiesWhere`, so that the ids follow from the rows. */
function isRowByRow(entities: Rule | undefined, ids: Rule | undefined): entities is Rule {
  const judgesRowsAlone = (rule: Rule | undefined): boolean =>
    !!rule && !rule.only && !rule.slice && !rule.select && !rule.where;
  return (
    judgesRowsAlone(entities) &&
    judgesRowsAlone(ids) &&
    ids!.idsOf === 'entities' &&
    entities!.idsOf === undefined &&
    JSON.stringify(ids!.matching) === JSON.stringify(entities!.matching)
  );
}

/**
 * Returns the function that says what a query on a table may see. That is `undefined` if the window may
 * not read the table's slice.
 *
 * @param readable is the permission's filter, for the window's slices. `permission` is the same, parsed.
 */
export function createScopes(
  whole: Scope,
  readable: PlainObject,
  permission: ParsedFilter,
  options: CompileOptions,
): (path: Path) => Scope | undefined {
  const rules = new Map(permission.rules.map((rule) => [keyOf(rule.source), rule]));
  const readView = compileFilter(permission, options);
  return (path) => {
    const sliceRule = read(readable, path[0]);
    if (sliceRule === ABSENT) return undefined;
    if (sliceRule === true) return whole;
    const key = JSON.stringify([path[0], sliceRule]);
    const [entities, ids] = ['entities', 'ids'].map((name) => rules.get(keyOf([...path, name])));
    if (!isRowByRow(entities, ids)) return { key, read: () => readView(whole.read()) };

    const [isMatch, { fields }] = [compileMatching(entities.matching ?? []), entities];
    const seeRow = (row: unknown): unknown => {
      if (!isMap(row) || !isMatch(row)) return ABSENT;
      return fields ? pickFields(row, (field) => fields.has(field)) : row;
    };
    return { key: `rows of ${key}`, read: whole.read, seeRow };
  };
}
