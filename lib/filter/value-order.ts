/** The order of values, for the comparisons of `matching` and for a query's `orderBy`. */

/** A value as it is compared. `null` stands for every value that has no order, or is missing. */
export type SortValue = null | boolean | number | string;

export function sortValueOf(value: unknown): SortValue {
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isNaN(value) ? null : value;
  return typeof value === 'bigint' || isDate(value) ? sortValueOf(Number(value)) : null;
}

export const isDate = (value: unknown): value is Date =>
  Object.prototype.toString.call(value) === '[object Date]';

/** Values of different types are ordered by their type: `null`, booleans, numbers, and then text. */
export const rankOf = (value: SortValue): number =>
  typeof value === 'number' ? 2 : typeof value === 'string' ? 3 : value === null ? 0 : 1;

/** Compares text by its code units. That is fast, and right for ids. */
export function compareExactly(a: SortValue, b: SortValue): number {
  if (a === b) return 0;
  return rankOf(a) - rankOf(b) || (a! < b! ? -1 : 1);
}

let collator: Intl.Collator | undefined;

/**
 * Compares text as people expect: "apple", "Banana", "Éclair", "item 2", "item 10". The locale is
 * fixed, because main and a page can have different default locales.
 */
export function compareNaturally(a: SortValue, b: SortValue): number {
  if (typeof a !== 'string' || typeof b !== 'string' || a === b) return compareExactly(a, b);
  collator ??= new Intl.Collator('en', { numeric: true });
  return collator.compare(a, b) || compareExactly(a, b);
}
