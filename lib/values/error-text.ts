/** Builds the parts of error messages: descriptions of values, paths, and spelling suggestions. */
import { classNameOf, isObject, isPlainObject } from './container-kinds.js';
import { copyString } from './copy-string.js';

/** Describes a value in a few words. Never shows the contents of an object. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 100));
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  if (!isObject(value)) return String(value);
  if (isPlainObject(value)) return 'an object';
  const name = classNameOf(value);
  return name === 'Array' ? 'an array' : `an instance of ${name}`;
}

const MAX_QUOTED_LENGTH = 300;

/** Cuts a text that an error quotes, because a page may have chosen that text. */
export function shorten(text: string): string {
  return text.length > MAX_QUOTED_LENGTH
    ? copyString(`${text.slice(0, MAX_QUOTED_LENGTH)}…`)
    : text;
}

/** Joins keys into a path such as `payload.rows.3.title`. */
export function formatPath(keys: readonly unknown[]): string {
  return keys.map((key) => (isObject(key) ? `[${describe(key)}]` : String(key))).join('.');
}

/** Whether two names differ only in case, or by one letter that is added, changed or swapped with the next. */
export function isTypo(name: string, other: string): boolean {
  if (Math.abs(name.length - other.length) > 1) return false;
  const [a, b] = [name.toLowerCase(), other.toLowerCase()];
  if (a === b) return true;
  let at = 0;
  while (a[at] === b[at]) at++;
  const restsMatch = (skipInA: number, skipInB: number): boolean =>
    a.slice(at + skipInA) === b.slice(at + skipInB);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && restsMatch(2, 2);
  return isSwap || restsMatch(1, 1) || restsMatch(1, 0) || restsMatch(0, 1);
}

/** The known name that `name` is probably a misspelling of, if any. */
export function findNearest(name: string, known: readonly string[]): string | undefined {
  const near = known.filter((other) => isTypo(name, other));
  return near.find((other) => other.toLowerCase() === name.toLowerCase()) ?? near[0];
}

/** The hint for an unknown `name`: the nearest known name, or else the list of all of them. */
export function suggest(name: string, known: readonly string[]): string {
  const nearest = findNearest(name, known);
  return nearest ? `did you mean "${nearest}"?` : `expected one of ${known.join(', ')}`;
}
