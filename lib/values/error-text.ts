import { classNameOf, isObject, isPlainObject } from './container-kinds.js';

/** A value in a few words, for an error message. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 100));
  if (typeof value === 'function' || typeof value === 'symbol') return `a ${typeof value}`;
  if (!isObject(value)) return String(value);
  if (isPlainObject(value)) return 'an object';
  const name = classNameOf(value);
  return name === 'Array' ? 'an array' : `an instance of ${name}`;
}

/** Keys as they are written in an error: `payload.rows.3.title`. */
export function formatPath(keys: readonly unknown[]): string {
  return keys.map((key) => (isObject(key) ? `[${describe(key)}]` : String(key))).join('.');
}

/** The known name that `name` is likely a slip for. */
export function findNearest(name: string, known: readonly string[]): string | undefined {
  const fold = (text: string): string[] => [...text.slice(0, 40).toLowerCase()];
  const missing = (a: string[], b: string[]): number => a.filter((c) => !b.includes(c)).length;
  const distance = (other: string): number => {
    const [a, b] = [fold(name), fold(other)];
    return missing(a, b) + missing(b, a) + Math.abs(a.length - b.length);
  };
  const [nearest] = [...known].sort((a, b) => distance(a) - distance(b));
  return nearest && distance(nearest) <= 2 ? nearest : undefined;
}

/** What to tell someone who wrote `name` where only `known` names are allowed. */
export function suggest(name: string, known: readonly string[]): string {
  const nearest = findNearest(name, known);
  return nearest ? `did you mean "${nearest}"?` : `expected one of ${known.join(', ')}`;
}
