/** The conditions of a filter's `matching`, which are also those of a query's `where`. */
import { ABSENT, isPlainObject } from '../values/container-kinds.js';
import { describe, suggest } from '../values/error-text.js';
import { alternateKeyOf, lookUp } from '../values/maps.js';
import type { Comparisons, Literal, MatchValues } from './language.js';
import { compareNaturally, rankOf, sortValueOf, type SortValue } from './value-order.js';

/** A row passes if each of these fields meets its condition. */
export type Matching = readonly (readonly [field: string, condition: MatchValues])[];

export const BOUNDS = ['gt', 'gte', 'lt', 'lte'] as const;
export type Range = Pick<Comparisons, (typeof BOUNDS)[number]>;

const COMPARISONS = [...BOUNDS, 'not', 'contains'];

/** Comparing with a bound copies its text for each row, so a page must not be able to send a huge one. */
const MAX_TEXT_LENGTH = 1000;

export const isKey = (value: unknown): value is string | number =>
  typeof value === 'string' || Number.isFinite(value);

export const isLiteral = (value: unknown): value is Literal =>
  isKey(value) || typeof value === 'boolean' || value === null;

export const isComparisons = (condition: unknown): condition is Comparisons =>
  isPlainObject(condition);

const areLiterals = (values: unknown): boolean =>
  Array.isArray(values) ? [...values].every(isLiteral) : isLiteral(values);

const LITERALS = 'a string, a number, a boolean, null, or an array of those';

/** What is wrong with a field's condition, or `undefined` if it is valid. */
export function findMistake(condition: unknown): string | undefined {
  if (areLiterals(condition)) return undefined;
  if (!isPlainObject(condition) || Object.keys(condition).length === 0) {
    return `expected ${LITERALS}, got ${describe(condition)}; or use a comparison, such as { gte: 5 }`;
  }
  for (const [name, operand] of Object.entries(condition)) {
    if (!COMPARISONS.includes(name))
      return `unknown comparison ${describe(name)}; ${suggest(name, COMPARISONS)}`;
    const [expected, isValid] =
      name === 'not'
        ? [LITERALS, areLiterals(operand)]
        : name === 'contains'
          ? ['a string', typeof operand === 'string']
          : ['a string or a finite number', isKey(operand)];
    if (!isValid) return `"${name}" expects ${expected}, got ${describe(operand)}`;
    if (name !== 'not' && name !== 'contains' && String(operand).length > MAX_TEXT_LENGTH)
      return `the text of "${name}" is longer than ${MAX_TEXT_LENGTH} characters`;
  }
  return undefined;
}

/** How many values a valid condition holds. */
export const sizeOfCondition = (condition: MatchValues): number =>
  [isComparisons(condition) ? condition.not : condition].flat().length;

/**
 * Negative if the value comes before the range, positive if it comes after, and 0 if it is inside. A
 * value of another type than a bound is never inside.
 */
export function positionIn(range: Range, value: SortValue): number {
  for (const name of BOUNDS) {
    const bound = range[name];
    if (bound === undefined) continue;
    if (typeof bound !== typeof value) return rankOf(value) - rankOf(bound);
    const order = compareNaturally(value, bound);
    if (name === 'gt' ? order <= 0 : name === 'gte' && order < 0) return -1;
    if (name === 'lt' ? order >= 0 : name === 'lte' && order > 0) return 1;
  }
  return 0;
}

/** Returns the test for a field's value, which is `ABSENT` if the row lacks the field. */
export function compileCondition(condition: MatchValues): (value: unknown) => boolean {
  if (!isComparisons(condition)) {
    const literals = [condition].flat();
    const values = new Set<unknown>([...literals, ...literals.map(alternateKeyOf)]);
    values.delete(ABSENT);
    return (value) => values.has(value);
  }
  const isExcluded = condition.not === undefined ? undefined : compileCondition(condition.not);
  const text = condition.contains?.toLowerCase();
  return (value) =>
    !isExcluded?.(value) &&
    positionIn(condition, sortValueOf(value)) === 0 &&
    (text === undefined || (typeof value === 'string' && value.toLowerCase().includes(text)));
}

export function compileMatching(matching: Matching): (row: unknown) => boolean {
  const tests = matching.map(([field, condition]) => [field, compileCondition(condition)] as const);
  return (row) => tests.every(([field, test]) => test(lookUp(row, field)));
}
