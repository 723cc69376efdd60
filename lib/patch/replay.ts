/**
 * Applies a long series of patches to a value whose earlier versions nobody needs.
 *
 * `apply` copies each container that it edits, which for a large table and many patches would take
 * minutes. Here a plain container is copied at its first edit, and the copy is then edited in place.
 * The value at the start is never changed, and neither is a value that is in several places.
 */
import { childAt } from '../values/children.js';
import { ABSENT, isObject, kindOf, type PlainObject } from '../values/kinds.js';
import { setOwn } from '../values/maps.js';
import { widthOf } from '../values/wide.js';
import { apply, applyNode, ensure } from './apply.js';
import { ENTRIES, FILL, FROM, ITEMS, REPLACE, RUNS, type Patch } from './format.js';
import { forEachStep, type Step } from './walk.js';

/** Returns a function that takes the last value that it gave, and a patch that it may use up. */
export function createReplayer(): (root: unknown, patch: Patch) => unknown {
  /**
   * For each copy, the container that it was made for. A copy may be edited in place while that very
   * container holds it. So when a container is copied again, all that is below it is protected.
   */
  const owners = new WeakMap<object, object>();
  const top = {};

  function edit(base: unknown, patch: Patch, owner: object): unknown {
    if (patch[0] === REPLACE) return patch[1];
    if (!canEditInPlace(base, patch)) {
      if (isObject(base)) owners.delete(base);
      // The result is a new container, so nothing that it holds counts as its own.
      return applyNode(base, patch, (child, node) => edit(child, node as Patch, {}));
    }
    let target = base as object;
    if (owners.get(target) !== owner) {
      target = Array.isArray(base) ? base.slice() : { ...target };
      owners.set(target, owner);
    }
    if (Array.isArray(target)) editItems(target, patch);
    else editEntries(target as PlainObject, patch);
    return target;
  }

  function editEntries(object: PlainObject, patch: Patch): void {
    for (let at = 2; at < patch.length; at += 2) {
      const key = patch[at] as string;
      const child = patch[at + 1] as Patch | null;
      if (child === null) delete object[key];
      else
        setOwn(object, key, edit(Object.hasOwn(object, key) ? object[key] : ABSENT, child, object));
    }
  }

  function editItems(items: unknown[], patch: Patch): void {
    for (let at = 2; at < patch.length; at += 2) {
      const index = patch[at] as number;
      ensure(index >= 0 && index <= items.length);
      items[index] = edit(items[index], patch[at + 1] as Patch, items);
    }
    const size = (patch[1] as number | null) ?? items.length;
    ensure(size <= items.length);
    items.length = size;
  }

  /** References mean the root as it was before the patch, so they are worked out ahead of any edit. */
  function resolveReferences(root: unknown, patch: Patch): void {
    const references = findReferences(patch, []);
    if (references.length === 0) return;
    for (const [op, keys] of references) {
      const source = op === FROM && (keys as unknown[]).reduce(childAt, root);
      if (isObject(source)) owners.delete(source);
    }
    // In one call, so that a node which is in several places gives one value.
    const all = [ITEMS, references.length, ...references.flatMap((node, index) => [index, node])];
    const values = apply(root, [FILL, [], null, all]) as unknown[];
    references.forEach((node, at) =>
      (node as unknown as unknown[]).splice(0, 4, REPLACE, values[at]),
    );
  }

  return (root, patch) => {
    resolveReferences(root, patch);
    return edit(root, patch, top);
  };
}

function canEditInPlace(base: unknown, patch: Patch): boolean {
  if (patch[0] === ITEMS) return kindOf(base) === 'array';
  const keepsOrder = patch[0] === ENTRIES && patch[1] === null;
  return keepsOrder && kindOf(base) === 'object' && !!Object.getPrototypeOf(base);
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

/**
 * About how many array items a replay of this patch copies. It is 0 for the usual edits, and the
 * length of the list for an insert or a move. `step.patch` is from `diff`; `sent` is what is replayed.
 */
export function countCopiedItems(step: Step, sent: Patch): number {
  let count = 0;
  function visit(each: Step, isShared: boolean): void {
    const { patch, before } = each;
    if (patch[0] === REPLACE) return;
    const isCopied = isShared || !canEditInPlace(before, patch);
    if (isCopied) count += costOfCopy(before, patch);
    forEachStep(each, (child) => visit(child, isCopied));
  }
  // What a reference points to is in several places from then on, so its next edit copies it.
  visit(step, findReferences(sent, []).length > 0);
  return count;
}

function costOfCopy(container: unknown, [op, order]: Patch): number {
  const kind = kindOf(container);
  if (kind === 'array') return (container as unknown[]).length;
  if (kind === 'object') return widthOf(container as object) * ITEMS_PER_ENTRY;
  const isRebuilt = op === RUNS || (op === ENTRIES && order !== null);
  const sharesStructure = ['Map', 'OrderedMap', 'Record', 'List', 'Set'].includes(kind);
  if (kind === 'Record' || (sharesStructure && !isRebuilt)) return 0;
  return ((container as Partial<Set<unknown>>).size ?? 0) * ITEMS_PER_ENTRY;
}
