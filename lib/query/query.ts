/**
 * Keeps the answers to live queries current, at a cost that follows the change. Start here to read this
 * folder. It runs in main for the windows that hold a part of a table, and in any store for a table
 * that the store holds whole. docs/replication.md says how queries and their answers travel.
 *
 * - This file validates a query.
 * - `index-plan.ts` decides which index a query needs, and which range of that index it reads.
 * - `row-index.ts` builds and updates an index, which is stored in `sorted-tuples.ts`.
 * - `index-pool.ts` shares the indexes of one store, and drops those that are unused.
 * - `running-query.ts` turns the changes of an index into the changes of one answer.
 * - `table-rows.ts` reads a table, and compares two of its versions.
 */
import type { Map as ImmutableMap } from 'immutable';
import { CommError, type CommErrorPayload } from '../errors.js';
import type { MatchValues } from '../filter/language.js';
import { findMistake, isKey } from '../filter/matching.js';
import { isDate, type SortValue } from '../filter/value-order.js';
import {
  expect,
  expectOptions,
  isText,
  OBJECT,
  TEXTS,
  type Expectation,
} from '../values/check-arguments.js';
import { isPlainObject, type PlainObject } from '../values/container-kinds.js';
import { shorten } from '../values/error-text.js';

/** A valid query. It is plain JSON, and equal queries give the same text. */
export interface Query {
  path: string[];
  where: Record<string, MatchValues>;
  orderBy: Record<string, 'asc' | 'desc'>;
  offset: number;
  limit?: number;
  fields?: string[];
}

/** A row's key in its table. A key such as `'7'` is always spelt as a number here. */
export type RowId = string | number;

/** The rows of a query's page, each with its values for `orderBy`. Their holder can sort them. */
export type Members = ImmutableMap<RowId, readonly SortValue[]>;

export interface Page {
  members: Members;
  total: number;
  /** Set while the index catches up with a change of very many rows. */
  isOutdated?: true;
}

/** `undefined` until the query's index has been built. */
export type Answer = Page | { error: CommErrorPayload } | undefined;

/** How many different queries a store may run at once. */
export const MAX_QUERIES = 1000;

const MAX_FIELDS = { where: 32, orderBy: 8 };
const MAX_PATH_LENGTH = 32;

const COUNT: Expectation = [
  'a whole number, 0 or more',
  (value) => Number.isSafeInteger(value) && (value as number) >= 0,
];

const PATH: Expectation = [
  "a slice's name, a dotted string or an array of keys",
  (path) =>
    isText(path) ||
    (Array.isArray(path) &&
      path.length > 0 &&
      path.length <= MAX_PATH_LENGTH &&
      [...path].every(isKey)),
];

const DIRECTION: Expectation = ["'asc' or 'desc'", (value) => value === 'asc' || value === 'desc'];

/** @throws CommError if the path or an option is wrong. `caller` starts the message. */
export function parseQuery(path: unknown, options: unknown, caller: string): Query {
  expect(path, `${caller}: path`, PATH);
  expectOptions(options, caller, {
    where: OBJECT,
    orderBy: OBJECT,
    limit: COUNT,
    offset: COUNT,
    fields: TEXTS,
  });
  const { where = {}, orderBy = {}, offset = 0, limit, fields } = options as Partial<Query>;

  for (const [option, given] of [
    ['where', where],
    ['orderBy', orderBy],
  ] as const) {
    if (Object.keys(given).length <= MAX_FIELDS[option]) continue;
    throw new CommError(
      'LIMIT_EXCEEDED',
      `${caller}.${option}: more than ${MAX_FIELDS[option]} fields`,
    );
  }
  for (const [field, direction] of Object.entries(orderBy)) {
    expect(direction, `${caller}.orderBy.${shorten(field)}`, DIRECTION, 'INVALID_OPTION');
  }
  const conditions = Object.keys(where)
    .sort()
    .map((field) => [field, parseCondition(where[field], `${caller}.where.${shorten(field)}`)]);
  return {
    path: typeof path === 'string' ? path.split('.') : (path as RowId[]).map(String),
    where: Object.fromEntries(conditions) as Query['where'],
    orderBy: { ...orderBy },
    offset,
    limit,
    fields: fields && [...new Set(fields)].sort(),
  };
}

function parseCondition(given: unknown, path: string): MatchValues {
  const condition = isPlainObject(given) ? withDatesAsNumbers(given) : given;
  const mistake = findMistake(condition);
  if (mistake) throw new CommError('INVALID_OPTION', `${path}: ${mistake}`, { path });
  return JSON.parse(JSON.stringify(condition)) as MatchValues;
}

/** A Date in a row is compared as its time, so a bound can be sent as that number. */
const withDatesAsNumbers = (comparisons: PlainObject): PlainObject =>
  Object.fromEntries(
    Object.entries(comparisons).map(([name, operand]) => [
      name,
      isDate(operand) && name !== 'not' ? operand.getTime() : operand,
    ]),
  );
