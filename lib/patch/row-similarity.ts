/** Recognizes a row of a list after a refetch or an edit has replaced it with a new object. */
import { hashText, mixHash } from '../values/hash.js';
import { ABSENT, isObject, kindOf } from '../values/container-kinds.js';
import { childrenOf } from '../values/children.js';
import { read } from '../values/maps.js';

/** The fields that usually identify a row. */
export const ID_FIELDS: readonly string[] = ['id', '_id', 'key', 'uuid'];

/** How much of a row is hashed, so that a large row costs no more than a small one. */
const SAMPLE_LIMITS = { depth: 2, children: 32, characters: 64 };

/** A row's id as a string, from the first of the usual id fields that holds a primitive. */
export function idOf(row: unknown): string | undefined {
  for (const field of ID_FIELDS) {
    const id = read(row, field);
    if (id !== ABSENT && id !== undefined && !isObject(id) && id !== null) return String(id);
  }
  return undefined;
}

/** A key that is the same for two rows with the same id, and for two equal rows. */
export const similarityKeyOf = (row: unknown): string | number =>
  idOf(row) ?? hashSample(row, SAMPLE_LIMITS.depth);

function hashSample(value: unknown, depth: number): number {
  if (!isObject(value)) {
    const text = String(value);
    const ends = text.slice(0, SAMPLE_LIMITS.characters) + text.slice(-SAMPLE_LIMITS.characters);
    return mixHash(hashText(text.length > SAMPLE_LIMITS.characters ? ends : text), text.length);
  }
  if (value instanceof Date) return value.getTime() | 0;
  const children =
    depth > 0 && kindOf(value) !== 'leaf' && childrenOf(value, SAMPLE_LIMITS.children);
  // Add the children's hashes, because two equal maps may list their keys in different orders.
  return (children || []).reduce(
    (sum, [key, child]) => (sum + mixHash(hashSample(key, 0), hashSample(child, depth - 1))) | 0,
    0,
  );
}
