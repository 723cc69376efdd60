/** Finds a row again that has become another object, by a refetch or by an edit. */
import { hashText, mix } from '../values/hash.js';
import { ABSENT, isObject, kindOf } from '../values/container-kinds.js';
import { childrenOf } from '../values/children.js';
import { read } from '../values/maps.js';

const ID_KEYS = ['id', '_id', 'key', 'uuid'];

/** Only so much of a row is looked at, so that a large one costs no more than a small one. */
const GLANCE = { depth: 2, children: 32, characters: 64 };

export function idOf(row: unknown): string | undefined {
  for (const key of ID_KEYS) {
    const id = read(row, key);
    if (id !== ABSENT && id !== undefined && !isObject(id) && id !== null) return String(id);
  }
  return undefined;
}

/** The same for two equal rows, and for two with one id. */
export const likenessOf = (row: unknown): string | number => idOf(row) ?? glance(row, GLANCE.depth);

function glance(value: unknown, depth: number): number {
  if (!isObject(value)) {
    const text = String(value);
    const ends = text.slice(0, GLANCE.characters) + text.slice(-GLANCE.characters);
    return mix(hashText(text.length > GLANCE.characters ? ends : text), text.length);
  }
  if (value instanceof Date) return value.getTime() | 0;
  const children = depth > 0 && kindOf(value) !== 'leaf' && childrenOf(value, GLANCE.children);
  // A sum, since two copies of a map need not have one order.
  return (children || []).reduce(
    (sum, [key, child]) => (sum + mix(glance(key, 0), glance(child, depth - 1))) | 0,
    0,
  );
}
