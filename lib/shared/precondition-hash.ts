/**
 * When a window closes before it can rebase a conflicting write, main has only the write's patch. The
 * precondition hash tells main whether that patch is still safe to apply.
 *
 * The hash covers the values that the patch replaces, removes or copies. It also covers the rows that
 * the patch addresses by index, because another row may have moved to that index.
 */
import { encode } from '../codec/encode.js';
import { ENTRIES, FILL, FROM, ITEMS, MEMBERS, RUNS, type Patch } from '../patch/format.js';
import { ID_FIELDS } from '../patch/row-similarity.js';
import { valueAt } from '../values/children.js';
import { hashText, mixHash } from '../values/hash.js';
import { ABSENT, isObject, kindOf } from '../values/container-kinds.js';
import { isList, itemAt, itemsOf, sizeOf, type AnyList } from '../values/lists.js';
import { forEachEntry, isMapKind, keysOf, read, type AnyMap } from '../values/maps.js';

/** A primitive, or a row that equals its neighbour, is identified by this many items on each side. */
const CONTEXT_ITEMS = 32;

/** The rows of a list may share a `key`, such as the name of a setting. */
const UNIQUE_ID_FIELDS: readonly string[] = ID_FIELDS.filter((field) => field !== 'key');

/** A shared state is frozen, so the hash of each object can be cached. */
const hashes = new WeakMap<object, number>();

/** Returns 0 if the patch only adds keys. `check` gets each list that the patch edits by index. */
export function preconditionHash(
  root: unknown,
  patch: Patch,
  check?: (list: AnyList) => void,
): number {
  let [total, count] = [0, 0];
  function add(hash: number): void {
    count++;
    if (hash) total = mixHash(total + count, hash);
  }

  function visit(value: unknown, node: Patch): void {
    const [op, head] = node;
    if (op === ENTRIES) return visitEntries(value, node);
    if (op === ITEMS) return visitItems(isList(value) ? value : itemsOf(value), node);
    if (op === RUNS) return visitRuns(itemsOf(value), node);
    if (op === MEMBERS) {
      for (let at = 2; at < node.length; at += 2)
        add(Number((value as Set<unknown>).has(node[at])));
      return;
    }
    add(hashOf(value));
    if (op === FROM) add(hashOf(valueAt(root, head as unknown[])));
    if (op === FILL) visit(head, node[3] as Patch);
  }

  function visitEntries(map: unknown, node: Patch): void {
    if (node[1]) for (const key of keysOf(map as AnyMap)) add(hashOf(key));
    for (let at = 2; at < node.length; at += 2) {
      const [entry, child] = [read(map, node[at]), node[at + 1] as Patch | null];
      if (child?.[0] === ENTRIES) add(hashOfIds(entry, ID_FIELDS) ?? 0);
      if (child) visit(entry, child);
      else add(hashOf(entry));
    }
  }

  function visitItems(list: AnyList, node: Patch): void {
    const size = sizeOf(list);
    if (node[1] !== null) add(size);
    for (let at = (node[1] as number) ?? size; at < size; at++) add(hashOf(itemAt(list, at)));
    if ((node[2] as number) < size) check?.(list);
    for (let at = 2; at < node.length; at += 2) {
      const index = node[at] as number;
      if (index < size) add(identityAt(list, index));
      visit(index < size ? itemAt(list, index) : ABSENT, node[at + 1] as Patch);
    }
  }

  function visitRuns(items: readonly unknown[], node: Patch): void {
    check?.(items);
    const isUsed = new Uint8Array(items.length);
    for (let at = 2; at < node.length; at += 2) {
      const [from, part] = [node[at] as number, node[at + 1] as Patch | number];
      if (from >= 0) isUsed.fill(1, from, from + (typeof part === 'number' ? part : 1));
      if (typeof part !== 'number') visit(from < 0 ? ABSENT : items[from], part);
    }
    items.forEach((item, index) => add(isUsed[index] ? identityOf(item) : hashOf(item)));
  }

  visit(root, patch);
  return total;
}

/** Whether the patch would edit the same rows and values in `value` as in the state it was made on. */
export function meetsPrecondition(value: unknown, patch: Patch, expected: unknown): boolean {
  let areIdsUnique = true;
  const found = preconditionHash(value, patch, (list) => {
    const ids = itemsOf(list).flatMap((row) => hashOfIds(row) ?? []);
    areIdsUnique &&= new Set(ids).size === ids.length;
  });
  return found === expected && areIdsUnique;
}

function identityAt(list: AnyList, index: number): number {
  const size = sizeOf(list);
  const rowAt = (at: number): number => (at >= 0 && at < size ? identityOf(itemAt(list, at)) : 0);
  const row = rowAt(index);
  if (isObject(itemAt(list, index)) && row !== rowAt(index - 1) && row !== rowAt(index + 1)) {
    return row;
  }
  let hash = size;
  for (let at = index - CONTEXT_ITEMS; at <= index + CONTEXT_ITEMS; at++)
    hash = mixHash(hash, rowAt(at));
  return hash;
}

/** A row is identified by its ids, or else by all its contents. */
const identityOf = (row: unknown): number => hashOfIds(row) ?? hashOf(row);

/** `undefined` if the row has none of the fields. */
function hashOfIds(row: unknown, fields = UNIQUE_ID_FIELDS): number | undefined {
  const ids = fields
    .map((field) => read(row, field))
    .filter((id) => id !== ABSENT && id !== undefined && id !== null);
  return ids.length > 0 ? ids.map(hashOf).reduce(mixHash) : undefined;
}

function hashOf(value: unknown): number {
  if (value === ABSENT) return 0;
  if (!isObject(value)) return mixHash(hashText(String(value)), hashText(typeof value));
  if (!hashes.has(value)) hashes.set(value, hashParts(value));
  return hashes.get(value)!;
}

function hashParts(value: object): number {
  const kind = kindOf(value);
  if (kind === 'leaf') return hashText(encode(value, Infinity));
  // A sum ignores order, which can differ between two copies of a map or a Set.
  let sum = 1;
  if (isMapKind(kind)) {
    forEachEntry(
      value as AnyMap,
      (key, item) => (sum += mixHash(mixHash(2, hashOf(key)), hashOf(item))),
    );
  } else {
    itemsOf(value).forEach(
      (item, at) => (sum += mixHash(mixHash(3, kind === 'Set' ? 0 : at), hashOf(item))),
    );
  }
  return sum | 0;
}
