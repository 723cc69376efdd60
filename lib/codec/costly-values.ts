/**
 * A few values take far longer to build than to read. An untrusted sender could stall its receiver
 * with them, so they are refused before they are built.
 */
import { hash } from 'immutable';
import { CommError } from '../errors.js';
import { isPlainObject } from '../values/container-kinds.js';

/** Converting between a bigint and its text takes more than linear time. */
const MAX_BIGINT_DIGITS = 10_000;

/** Immutable searches the keys that have one hash one by one. By chance, very few keys collide. */
const MAX_COLLISIONS = 64;

/** @throws CommError if the value of this decoded tag would be too costly to build. */
export function checkCost(parts: readonly unknown[]): void {
  const [tag, first, second] = parts;
  if (tag === 'bigint' && String(first).length > MAX_BIGINT_DIGITS) {
    refuse(`a bigint of more than ${MAX_BIGINT_DIGITS} digits`);
  }
  // With this flag, the engine builds each property's set of characters as it parses the pattern.
  if (tag === 'RegExp' && String(second).includes('v') && /\\p/i.test(String(first))) {
    refuse('a RegExp with Unicode properties and the "v" flag');
  }
  if (tag === 'Set' || tag === 'OrderedSet') checkCollisions(parts.slice(1));
  if (tag === 'Map' || tag === 'OrderedMap') checkCollisions(parts.filter((_, at) => at % 2 === 1));
  if (tag === 'Record' && isPlainObject(second)) checkCollisions(Object.keys(second));
}

export function checkCollisions(keys: readonly unknown[]): void {
  if (keys.length <= MAX_COLLISIONS) return;
  const counts = new Map<number, number>();
  for (const code of keys.map((key) => hash(key))) {
    const count = (counts.get(code) ?? 0) + 1;
    if (count > MAX_COLLISIONS) refuse(`more than ${MAX_COLLISIONS} keys that have the same hash`);
    counts.set(code, count);
  }
}

function refuse(what: string): never {
  throw new CommError('LIMIT_EXCEEDED', `a restricted window may not send ${what}`);
}
