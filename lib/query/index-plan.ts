/**
 * Decides which index a query needs, and which range of that index holds the query's rows.
 *
 * For `{ where: { chatId: 'c7', sentAt: { gte: 5 }, kind: { not: 'draft' } }, orderBy: { sentAt: 'desc' } }`,
 * the index has a tuple `[chatId, sentAt, id]` for each row that is no draft. Queries for other chats,
 * times and pages share that index, and each reads one range of it.
 *
 * | condition                                | what happens to it                      |
 * | ---------------------------------------- | --------------------------------------- |
 * | one value                                | It groups the tuples, and picks a group. |
 * | a bound on the first field of `orderBy`  | It narrows the range within that group. |
 * | any other                                | The index has only the rows that pass.  |
 */
import type { Literal, MatchValues } from '../filter/language.js';
import {
  BOUNDS,
  compileMatching,
  isComparisons,
  positionIn,
  type Range,
} from '../filter/matching.js';
import {
  compareExactly,
  compareNaturally,
  sortValueOf,
  type SortValue,
} from '../filter/value-order.js';
import { isMap, lookUp } from '../values/maps.js';
import type { Query, RowId } from './query.js';
import type { Compare, Tuple } from './sorted-tuples.js';
import { toRowId } from './table-rows.js';

export interface IndexSpec {
  /** Equal for equal indexes. */
  key: string;
  width: number;
  /** `undefined` if the row is not in the index. */
  tupleOf(key: unknown, row: unknown): Tuple | undefined;
  compare: Compare;
}

export interface Plan {
  index: IndexSpec;
  /** Negative for a tuple before the query's range, positive for one after it, and 0 inside it. */
  positionOf(tuple: Tuple): number;
  /** A tuple's values for `orderBy`. */
  sortValuesOf(tuple: Tuple): SortValue[];
  /** Set if `where` lists the ids of its rows. */
  ids?: RowId[];
}

/** The rows that are not stored under their field `id`. If there are none, an id can be looked up. */
export const STRAY_ROWS: IndexSpec = {
  key: 'stray rows',
  width: 1,
  tupleOf: (key, row) => {
    const id = groupValueOf(lookUp(row, 'id'));
    return id === undefined || id === String(key) ? undefined : [toRowId(key)];
  },
  compare: compareTuples([]),
};

/** `7` and `'7'` are in one group. `undefined` for a value that no condition can name. */
function groupValueOf(value: unknown): SortValue | undefined {
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' || typeof value === 'boolean' || value === null
    ? value
    : undefined;
}

/** Compares tuples of `groupCount` group values, the values for `orderBy`, and an id. */
export function compareTuples(directions: readonly ('asc' | 'desc')[], groupCount = 0): Compare {
  const signs = directions.map((direction) => (direction === 'asc' ? 1 : -1));
  const idColumn = groupCount + signs.length;
  return (a, b) => {
    for (let column = 0; column < idColumn; column++) {
      const [x, y] = [a[column]!, b[column]!];
      if (x === y) continue;
      return column < groupCount
        ? compareExactly(x, y)
        : signs[column - groupCount]! * compareNaturally(x, y);
    }
    return compareExactly(a[idColumn]!, b[idColumn]!);
  };
}

export function planQuery({ where, orderBy }: Query): Plan {
  const [sortFields, directions] = [Object.keys(orderBy), Object.values(orderBy)];
  const groupFields: string[] = [];
  const group: SortValue[] = [];
  const others: [field: string, condition: MatchValues][] = [];
  let range: Range = {};
  let ids: RowId[] | undefined;

  for (const [field, condition] of Object.entries(where)) {
    if (!isComparisons(condition)) {
      const values = [condition].flat() as Literal[];
      if (field === 'id') ids = values.map(toRowId);
      if (values.length === 1 && field !== 'id') {
        groupFields.push(field);
        group.push(groupValueOf(values[0])!);
      } else others.push([field, condition]);
    } else if (field === sortFields[0]) {
      range = condition;
      const rest = Object.entries(condition).filter(([name]) => !BOUNDS.includes(name as never));
      if (rest.length > 0) others.push([field, Object.fromEntries(rest)]);
    } else others.push([field, condition]);
  }

  const passesOthers = compileMatching(others);
  const width = groupFields.length + sortFields.length + 1;
  function tupleOf(key: unknown, row: unknown): Tuple | undefined {
    if (!isMap(row) || !passesOthers(row)) return undefined;
    const tuple = new Array<SortValue>(width);
    let column = 0;
    for (const field of groupFields) {
      const value = groupValueOf(lookUp(row, field));
      if (value === undefined) return undefined;
      tuple[column++] = value;
    }
    for (const field of sortFields) tuple[column++] = sortValueOf(lookUp(row, field));
    tuple[column] = toRowId(key);
    return tuple;
  }

  return {
    index: {
      key: JSON.stringify([groupFields, others, orderBy]),
      width,
      tupleOf,
      compare: compareTuples(directions, group.length),
    },
    positionOf(tuple) {
      for (let column = 0; column < group.length; column++) {
        if (tuple[column] !== group[column]) return compareExactly(tuple[column]!, group[column]!);
      }
      return positionIn(range, tuple[group.length]!) * (directions[0] === 'desc' ? -1 : 1);
    },
    sortValuesOf: (tuple) => tuple.slice(group.length, -1),
    ids,
  };
}
