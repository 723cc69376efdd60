/** Reads the rows of a table or of an entity adapter's state, and compares two versions of them. */
import { childrenOf } from '../values/children.js';
import { ABSENT, isSameKind, kindOf, type PlainObject } from '../values/container-kinds.js';
import { cachedKeys, countKeys } from '../values/large-object-cache.js';
import { alternateKeyOf, isMap, lookUp, type AnyMap } from '../values/maps.js';
import { changedEntries, type Change } from '../values/shallow-diff.js';
import type { RowId } from './query.js';

const NO_ROWS = Object.freeze({}) as AnyMap;

export const tableAt = (root: unknown, path: readonly string[]): unknown =>
  path.reduce(lookUp, root);

/** A table that does not exist has no rows. */
export function rowsOf(table: unknown): AnyMap {
  const rows = lookUp(table, 'entities');
  return isMap(rows) ? rows : NO_ROWS;
}

export function toRowId(key: unknown): RowId {
  const number = typeof key === 'number' ? key : alternateKeyOf(key);
  return Number.isFinite(number) ? (number as number) : String(key);
}

export const countRows = (rows: AnyMap): number =>
  kindOf(rows) === 'object' ? countKeys(rows) : ((rows as { size?: number }).size ?? 0);

/** Goes through the rows without first copying them, which would take long for a large table. */
export function iterateRows(rows: AnyMap): Iterable<[key: unknown, row: unknown]> {
  return kindOf(rows) === 'object'
    ? iterateObject(rows as unknown as PlainObject)
    : (rows as never);
}

function* iterateObject(rows: PlainObject): Iterable<[string, unknown]> {
  for (const key of cachedKeys(rows)) yield [key, rows[key]];
}

/** Every index and every window asks about the same two versions. An entry dies with either version. */
const knownChanges = new WeakMap<AnyMap, WeakMap<AnyMap, readonly Change[]>>();

export function changedRows(before: AnyMap, after: AnyMap): readonly Change[] {
  if (before === after) return [];
  let known = knownChanges.get(before);
  if (!known) knownChanges.set(before, (known = new WeakMap()));
  if (!known.has(after)) known.set(after, compareRows(before, after));
  return known.get(after)!;
}

function compareRows(before: AnyMap, after: AnyMap): Change[] {
  if (isSameKind(before, after)) return changedEntries(before, after).changes;
  const removed = childrenOf(before)!.filter(([key]) => lookUp(after, key) === ABSENT);
  return [
    ...removed.map(([key, row]): Change => [key, row, ABSENT]),
    ...childrenOf(after)!.map(([key, row]): Change => [key, lookUp(before, key), row]),
  ];
}
