/**
 * Rewrites a patch to refer to values that the receiver already has, instead of sending them again.
 *
 * For example, after `state.selected = state.rows[3]`, a plain diff holds a copy of the row. The
 * rewritten patch says `[FROM, ['rows', 3]]`. That is shorter, and `selected` and `rows[3]` are the
 * same object in the receiver, as they are in the sender.
 */
import { MIN_SHARED_STRING_LENGTH } from '../codec/shared-references.js';
import { hasOwnCodec } from '../codec/type-registry.js';
import { isLargeHistory, PRESENT } from '../libraries/redux-undo.js';
import { childAt, childrenOf, valueAt, type Child } from '../values/children.js';
import { ABSENT, isObject, kindOf } from '../values/container-kinds.js';
import { FROM_ITEMS, isList, itemsOf } from '../values/lists.js';
import { editMap, isMap, resolveKey, type AnyMap } from '../values/maps.js';
import { diff } from './diff.js';
import { ENTRIES, FILL, FROM, ITEMS, REPLACE, type Patch } from './format.js';
import { findNewSteps } from './new-undo-steps.js';
import { idOf } from './row-similarity.js';
import { spliceBetween } from './splice-text-and-bytes.js';
import { mapChildPatches, forEachChildDifference, type Difference } from './walk.js';

/** A path in the old root, as a linked list from the last key up. `null` is the root itself. */
type Path = { key: unknown; parent: Path } | null;

/** The search of the old state may take this many steps more than the size of the patch. */
const EXTRA_SEARCH_STEPS = 64;

/**
 * A container that is too large to search is probed for at most this many of the patch's values.
 */
const MAX_PROBES = 4;

/** A new container is sent as an edit of an old one only if they share more children than this. */
const MIN_CHILDREN_TO_DERIVE = 16;

const isShareable = (value: unknown): boolean =>
  isObject(value) || (typeof value === 'string' && value.length >= MIN_SHARED_STRING_LENGTH);

/**
 * The members of a set are never turned into references. Two equal objects in the sender may be one
 * object in the receiver, and the receiver's set would then lose a member.
 */
const isSet = (value: unknown): boolean => ['nativeSet', 'OrderedSet'].includes(kindOf(value));

/**
 * The children that a path can address and a patch can set. `undefined` if there are more than
 * `max`.
 */
function addressableChildren(value: unknown, max = Infinity): Child[] | undefined {
  if (!isList(value) && !(isMap(value) && !hasOwnCodec(value))) return [];
  return childrenOf(value, max)?.filter(([key]) => !isObject(key));
}

/** Looks for a row in a large table by a fast method: by the row's id, or with `indexOf`. */
function probe(table: unknown, row: unknown): Child[] {
  const key = Array.isArray(table) ? table.indexOf(row) : resolveKey(table, idOf(row));
  return childAt(table, key) === row ? [[key, row]] : [];
}

/**
 * Returns the patch with `FROM` and `FILL` nodes where possible, or else the same patch. It works
 * in three phases: index the values in the patch, search the old state for them, and rewrite.
 *
 * @param compact makes the edit inside a `FROM` node smaller.
 */
export function withReferences(
  root: Difference,
  compact = ({ patch }: Difference): Patch => patch,
): Patch {
  /** The path of each value that is known to be in the old state. */
  const oldPaths = new Map<unknown, Path>();
  /** For each value that the patch produces by editing, the first node that does so. */
  const edits = new Map<unknown, { difference: Difference; path: Path }>();
  /** The values that the patch contains in full, and everything nested in them. */
  const newValues = new Set<unknown>();
  /** The values that need a `FROM` node, because they are not only edited where they were. */
  const repeated = new Set<unknown>();
  /** For each value that the patch contains in full, the first `REPLACE` node that sets it. */
  const added = new Map<unknown, { difference: Difference; path: Path }>();
  /** The approximate size of the patch, which sets the budget for the search. */
  let steps = 0;

  function indexPatch(difference: Difference, path: Path): void {
    const { patch, before, after } = difference;
    steps++;
    if (isShareable(before) && !oldPaths.has(before)) oldPaths.set(before, path);
    if (patch[0] === REPLACE) {
      if (added.has(after)) return recordRepeat(after);
      return void (isShareable(after) && added.set(after, { difference, path }));
    }
    if (edits.has(after)) return void repeated.add(after);
    edits.set(after, { difference, path });
    if (isSet(after)) return;
    const skipped = childAt(before, PRESENT) === ABSENT ? [] : indexHistory(difference, path);
    if (!skipped) return;
    forEachChildDifference(difference, (child) => {
      if (!isObject(child.from) && !skipped.includes(child.from))
        indexPatch(child, { key: child.from, parent: path });
    });
  }

  /** Returns the keys whose changes it has indexed, or `undefined` if the history is to be sent whole. */
  function indexHistory(history: Difference, parent: Path): unknown[] | undefined {
    const found = findNewSteps(history);
    if (!found) {
      nodes.set(history.after, [REPLACE, history.after]);
      return void repeated.add(history.after);
    }
    for (const [step, keys] of found.moved.filter(([step]) => isShareable(step))) {
      oldPaths.set(
        step,
        keys.reduce((path: Path, key) => ({ key, parent: path }), parent),
      );
      repeated.add(step);
    }
    for (const step of found.edited.filter(({ after }) => isShareable(after))) {
      indexPatch(step, { key: PRESENT, parent });
      if (step.patch[0] === REPLACE) recordRepeat(step.after);
      else repeated.add(step.after);
    }
    for (const list of found.lists)
      edits.set(list.after, { difference: list, path: { key: list.from, parent } });
    return found.lists.map(({ from }) => from);
  }

  /**
   * If an edited string or binary value occurs in several places, it is spliced once and shared.
   * Separate splices would give each place its own copy.
   */
  function recordRepeat(value: unknown): void {
    const first = !repeated.has(value) && added.get(value);
    const patch = first && spliceBetween(first.difference.before, value);
    if (!patch) return;
    edits.set(value, { ...first, difference: { ...first.difference, patch } });
    repeated.add(value);
  }

  function recordNewValue(value: unknown): void {
    steps++;
    if (!isShareable(value)) return;
    if (newValues.has(value)) return recordRepeat(value);
    if (edits.has(value)) return void repeated.add(value);
    newValues.add(value);
    if (oldPaths.has(value) || isLargeHistory(value)) return;
    if (typeof value === 'string') steps += value.length >> 4;
    for (const [, child] of addressableChildren(value)!) recordNewValue(child);
  }

  /**
   * Searches the old state, breadth first, for the values in the patch. The search is limited to
   * about the work that sending those values would take.
   */
  function searchOldState(): void {
    // An edit that changes a row's id is probably another row, which the old state may have.
    const swapped = [...edits.values()].flatMap(({ difference: { before, after } }) =>
      idOf(before) === idOf(after) ? [] : [after],
    );
    const rows = [...added.keys(), ...swapped].filter(isObject).slice(0, MAX_PROBES);
    let stepsLeft = steps + EXTRA_SEARCH_STEPS;
    const unsearched = new Map<unknown, Path>([[root.before, null]]);
    // Values that were found are searched last. They still need searching, because another new
    // value may reuse their children.
    const found = new Map<unknown, Path>();
    for (const queue of [unsearched, found]) {
      for (const [container, parent] of queue) {
        const children =
          addressableChildren(container, stepsLeft) ?? rows.flatMap((row) => probe(container, row));
        stepsLeft -= children.length;
        for (const [key, value] of children) {
          const isWanted = newValues.has(value) || edits.has(value);
          if (isWanted && !oldPaths.has(value)) oldPaths.set(value, { key, parent });
          const next = isWanted ? found : queue;
          if (isObject(value) && !next.has(value)) next.set(value, { key, parent });
        }
      }
    }
  }

  /** One node for each value, so that `apply` gives all its occurrences the same object. */
  const nodes = new Map<unknown, Patch | undefined>();

  /** A node that builds this value from the old state, or `undefined` if nothing can be reused. */
  function referenceTo(value: unknown): Patch | undefined {
    if (!isShareable(value)) return undefined;
    if (!nodes.has(value)) nodes.set(value, undefined).set(value, makeReference(value));
    return nodes.get(value);
  }

  function makeReference(value: unknown): Patch | undefined {
    if (oldPaths.has(value)) return [FROM, keysOf(oldPaths.get(value)!)];
    const edit = edits.get(value);
    // The encoder folds a large history, which needs all its steps as they are.
    if (!edit) return isLargeHistory(value) ? undefined : fillWithReferences(value);
    if (!repeated.has(value)) return undefined;
    const patch = compact({ ...edit.difference, patch: rewriteWithin(edit.difference) });
    return [FROM, keysOf(edit.path), null, patch];
  }

  /** For a new container: a node that sends it with references in place of its old children. */
  function fillWithReferences(value: unknown): Patch | undefined {
    const children = addressableChildren(value)!;
    const derived =
      children.length > MIN_CHILDREN_TO_DERIVE && deriveFromOldContainer(value, children);
    if (derived) return derived;
    const holes = children.flatMap(([key, child]): Child[] => {
      const node = referenceTo(child);
      return node ? [[key, node]] : [];
    });
    if (holes.length === 0) return undefined;
    const patch: Patch = [isMap(value) ? ENTRIES : ITEMS, null, ...holes.flat()];
    return [FILL, withHoles(value, holes), null, patch];
  }

  /**
   * Describes a new container as an edit of the old container that holds most of its children. A
   * new entry in an undo history is the typical case.
   */
  function deriveFromOldContainer(value: unknown, children: Child[]): Patch | undefined {
    const counts = new Map<Path, number>();
    for (const [, child] of children) {
      const place = oldPaths.get(child);
      if (place) counts.set(place.parent, (counts.get(place.parent) ?? 0) + 1);
    }
    const [path] =
      [...counts].find(
        ([, count]) => count > Math.max(MIN_CHILDREN_TO_DERIVE, children.length / 2),
      ) ?? [];
    if (path === undefined) return undefined;
    const keys = keysOf(path);
    const before = valueAt(root.before, keys);
    const patch = diff(before, value);
    if (!patch) return [FROM, keys];
    if (patch[0] === REPLACE) return undefined;
    const childNode = ({ after }: Difference): Patch => referenceTo(after) ?? [REPLACE, after];
    return [FROM, keys, null, mapChildPatches({ patch, before, after: value }, childNode)];
  }

  const rewrite = (difference: Difference): Patch =>
    referenceTo(difference.after) ?? rewriteWithin(difference);
  const rewriteWithin = (difference: Difference): Patch =>
    isSet(difference.after) ? difference.patch : mapChildPatches(difference, rewrite);

  indexPatch(root, null);
  // Fast path: most patches only set one number or short string, and have nothing to reuse.
  if (added.size === 0 && repeated.size === 0 && steps <= edits.size + 1) return root.patch;
  for (const value of added.keys()) recordNewValue(value);
  searchOldState();
  const isFound = (value: unknown): boolean => newValues.has(value) || edits.has(value);
  return repeated.size > 0 || [...oldPaths.keys()].some(isFound) ? rewrite(root) : root.patch;
}

function keysOf(path: Path): unknown[] {
  return path ? [...keysOf(path.parent), path.key] : [];
}

/** A copy of a container with `null` in place of the children that references will fill in. */
function withHoles(value: unknown, holes: Child[]): unknown {
  if (isMap(value))
    return editMap(value as AnyMap, (write) => holes.forEach(([key]) => write(key, null)));
  const items = itemsOf(value).slice();
  for (const [index] of holes) items[index as number] = null;
  return FROM_ITEMS[kindOf(value)]!(items);
}
