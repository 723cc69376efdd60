/**
 * Replays the saved-state journal: applies a long series of patches to a value whose earlier
 * versions are not needed.
 *
 * `apply` copies each container that it edits, which would take minutes for a large table and many
 * patches. This file mutates plain objects, arrays and bytes instead. A container that is referenced from
 * several places is still copied, so that an edit in one place does not show in the others.
 */
import { isBytes } from '../codec/bytes.js';
import { valueAt } from '../values/children.js';
import { ABSENT, isObject, kindOf, type PlainObject } from '../values/container-kinds.js';
import { setOwn } from '../values/maps.js';
import { countKeys } from '../values/large-object-cache.js';
import { apply, applyNode, ensure } from './apply.js';
import { ENTRIES, FILL, FROM, ITEMS, REPLACE, RESET, RUNS, SPLICE, type Patch } from './format.js';
import { createTextSplicer, overwriteBytes } from './splice-text-and-bytes.js';
import { forEachChildDifference, type Difference } from './walk.js';

export interface Replayer {
  /**
   * Returns the patched root. May mutate both `root` and `patch`. Pass `mayHaveReferences: false`
   * for a patch with no `FROM` or `FILL` node, to skip the search for them.
   */
  apply(root: unknown, patch: Patch, mayHaveReferences: boolean): unknown;
  /** Marks a value as shared, so that neither it nor anything inside it is mutated. */
  protect(value: unknown): void;
}

export function createReplayer(): Replayer {
  const shared = new WeakSet<object>();
  let isAnyShared = false;
  const splice = createTextSplicer();

  function protect(value: unknown): void {
    if (!isObject(value)) return;
    shared.add(value);
    isAnyShared = true;
  }

  function edit(base: unknown, patch: Patch): unknown {
    if (patch[0] === REPLACE) return patch[1];
    const isShared = isAnyShared && shared.has(base as object);
    if (patch[0] === SPLICE && !isShared && overwriteBytes(base, patch)) return base;
    if (!canEditInPlace(base, patch)) return editCopy(base, patch, isShared);

    let target = base as PlainObject | unknown[];
    if (isShared) {
      target = Array.isArray(target) ? target.slice() : { ...target };
      Object.values(target).forEach(protect);
    }
    if (Array.isArray(target)) editItems(target, patch);
    else editEntries(target, patch);
    return target;
  }

  function editCopy(base: unknown, patch: Patch, isShared: boolean): unknown {
    const editChild = (child: unknown, node: unknown): unknown => {
      if (isShared) protect(child);
      return edit(child, node as Patch);
    };
    const copy = applyNode(base, patch, editChild, splice);
    // New bytes have no children that could be shared.
    if (patch[0] === SPLICE) return copy;
    // The copy must not be mutated later in three cases. The copy of a shared value has shared
    // children. The result of a `RESET` may reference one value twice. The keys of a copied plain
    // object may be cached in values/large-object-cache.ts.
    if (isShared || patch[0] === RESET || kindOf(copy) === 'object') protect(copy);
    return copy;
  }

  function editEntries(object: PlainObject, patch: Patch): void {
    for (let at = 2; at < patch.length; at += 2) {
      const key = patch[at] as string;
      const child = patch[at + 1] as Patch | null;
      if (child === null) {
        delete object[key];
        continue;
      }
      const old = child[0] !== REPLACE && Object.hasOwn(object, key) ? object[key] : ABSENT;
      const edited = edit(old, child);
      if (edited !== old) setOwn(object, key, edited);
    }
  }

  function editItems(items: unknown[], patch: Patch): void {
    for (let at = 2; at < patch.length; at += 2) {
      const index = patch[at] as number;
      ensure(index >= 0 && index <= items.length);
      items[index] = edit(items[index], patch[at + 1] as Patch);
    }
    if (patch[1] === null) return;
    ensure((patch[1] as number) <= items.length);
    items.length = patch[1] as number;
  }

  /**
   * Turns each `FROM` and `FILL` node into a `REPLACE` node. Their paths refer to the root as it
   * was before the patch, so they must be resolved before anything is mutated.
   */
  function resolveReferences(root: unknown, patch: Patch): void {
    const references = findReferences(patch, []);
    if (references.length === 0) return;
    for (const [op, keys] of references) {
      if (op === FROM) protect(valueAt(root, keys as unknown[]));
    }
    // Resolve all of them in one call, so that a node that occurs several times gives one shared
    // value.
    const all = [ITEMS, references.length, ...references.flatMap((node, index) => [index, node])];
    const values = apply(root, [FILL, [], null, all], undefined, splice) as unknown[];
    values.forEach(protect);
    references.forEach((node, at) =>
      (node as unknown as unknown[]).splice(0, 4, REPLACE, values[at]),
    );
  }

  return {
    apply(root, patch, mayHaveReferences) {
      if (mayHaveReferences) resolveReferences(root, patch);
      return edit(root, patch);
    },
    protect,
  };
}

function canEditInPlace(base: unknown, patch: Patch): boolean {
  if (patch[0] === ITEMS) return Array.isArray(base);
  if (patch[0] !== ENTRIES || patch[1] !== null || !isObject(base)) return false;
  const prototype: unknown = Object.getPrototypeOf(base);
  return prototype === Object.prototype || (!!prototype && kindOf(base) === 'object');
}

function findReferences(patch: Patch, found: Patch[]): Patch[] {
  const op = patch[0];
  if (op === FROM || op === FILL) found.push(patch);
  else if (op !== ENTRIES && op !== ITEMS && op !== RUNS) return found;
  for (let at = 3; at < patch.length; at += 2) {
    if (Array.isArray(patch[at])) findReferences(patch[at] as Patch, found);
  }
  return found;
}

/** Copying an entry of a map takes about as long as copying this many items of an array. */
const ITEMS_PER_ENTRY = 40;

/** Copying an item of an array takes about as long as copying this many bytes. */
const BYTES_PER_ITEM = 16;

const byteLengthOf = (value: unknown): number =>
  isObject(value) && isBytes(value) ? value.byteLength : 0;

/**
 * Estimates the cost of replaying a patch, as a number of copied array items. The cost is 0 for an
 * edit that can be made in place, and the length of the list for an insert or a move.
 *
 * @param difference Holds the patch as `diff` made it.
 * @param sent The compacted form of that patch, which is what will be replayed.
 */
export function countCopiedItems(difference: Difference, sent: Patch): number {
  // The target of a reference becomes shared, so its next edit has to copy it.
  const hasReferences = findReferences(sent, []).length > 0;
  let count = 0;
  function visit(each: Difference): void {
    const { patch, before, after } = each;
    if (patch[0] === REPLACE) {
      const [oldSize, size] = [byteLengthOf(before), byteLengthOf(after)];
      if (hasReferences || size !== oldSize) count += Math.min(oldSize, size) / BYTES_PER_ITEM;
      return;
    }
    if (hasReferences || !canEditInPlace(before, patch)) count += costOfCopy(before, patch);
    forEachChildDifference(each, visit);
  }
  visit(difference);
  return count;
}

function costOfCopy(container: unknown, [op, order]: Patch): number {
  const kind = kindOf(container);
  if (kind === 'array') return (container as unknown[]).length;
  if (kind === 'object') return countKeys(container as object) * ITEMS_PER_ENTRY;
  const isRebuilt = op === RUNS || (op === ENTRIES && order !== null);
  const sharesStructure = ['Map', 'OrderedMap', 'Record', 'List', 'Set'].includes(kind);
  if (kind === 'Record' || (sharesStructure && !isRebuilt)) return 0;
  return ((container as Partial<Set<unknown>>).size ?? 0) * ITEMS_PER_ENTRY;
}
