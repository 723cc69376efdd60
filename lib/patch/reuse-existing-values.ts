/** Rewrites a patch so that a value which is in several places stays one, and does not travel again. */
import { LONG_TEXT } from '../codec/shared-references.js';
import { hasOwnCodec } from '../codec/type-registry.js';
import { childAt, childrenOf, type Child } from '../values/children.js';
import { isObject, kindOf } from '../values/container-kinds.js';
import { FROM_ITEMS, isList, itemsOf } from '../values/lists.js';
import { editMap, isMap, resolveKey, type AnyMap } from '../values/maps.js';
import { diff } from './diff.js';
import { ENTRIES, FILL, FROM, ITEMS, REPLACE, type Patch } from './format.js';
import { idOf } from './row-similarity.js';
import { spliceBetween } from './splice-text-and-bytes.js';
import { editSteps, forEachStep, type Difference } from './walk.js';

/** A way down from the old root, last key first. */
type Path = { key: unknown; up: Path } | null;

/** A search of the old value takes this many steps more than the patch has. */
const SPARE_STEPS = 64;

/** A container that is too large to search is asked only for so many of the patch's values. */
const PROBES = 4;

/** A new container with more old children than this is made from the one that had them. */
const FEW = 16;

const isShareable = (value: unknown): boolean =>
  isObject(value) || (typeof value === 'string' && value.length >= LONG_TEXT);

/** Two equal objects here may be one in the receiver, and a set would then lose a member. */
const isSet = (value: unknown): boolean => ['nativeSet', 'OrderedSet'].includes(kindOf(value));

/** The children that a path can lead to, and that a patch can set. `undefined` if over `most`. */
function reachable(value: unknown, most = Infinity): Child[] | undefined {
  if (!isList(value) && !(isMap(value) && !hasOwnCodec(value))) return [];
  return childrenOf(value, most)?.filter(([key]) => !isObject(key));
}

/** Where a table has this row, if that is quick to find: under its id, or by the engine's own scan. */
function probe(table: unknown, row: unknown): Child[] {
  const key = Array.isArray(table) ? table.indexOf(row) : resolveKey(table, idOf(row));
  return childAt(table, key) === row ? [[key, row]] : [];
}

export function withReferences(root: Difference): Patch {
  /** Where old values are. */
  const places = new Map<unknown, Path>();
  /** The first step that makes each edited value. */
  const edits = new Map<unknown, { step: Difference; path: Path }>();
  /** The new values, with all that is in them. */
  const fresh = new Set<unknown>();
  const repeated = new Set<unknown>();
  /** The first step that sets each new value. */
  const added = new Map<unknown, { step: Difference; path: Path }>();
  let steps = 0;

  function survey(step: Difference, path: Path): void {
    const { patch, before, after } = step;
    steps++;
    if (isShareable(before) && !places.has(before)) places.set(before, path);
    if (patch[0] === REPLACE) {
      if (added.has(after)) return noteRepeat(after);
      return void (isShareable(after) && added.set(after, { step, path }));
    }
    if (edits.has(after)) return void repeated.add(after);
    edits.set(after, { step, path });
    if (isSet(after)) return;
    forEachStep(step, (child) => {
      if (!isObject(child.from)) survey(child, { key: child.from, up: path });
    });
  }

  /** A text or bytes in several places is spliced once, or each place would get a copy. */
  function noteRepeat(value: unknown): void {
    const first = !repeated.has(value) && added.get(value);
    const patch = first && spliceBetween(first.step.before, value);
    if (!patch) return;
    edits.set(value, { ...first, step: { ...first.step, patch } });
    repeated.add(value);
  }

  function noteFresh(value: unknown): void {
    steps++;
    if (!isShareable(value)) return;
    if (fresh.has(value)) return noteRepeat(value);
    if (edits.has(value)) return void repeated.add(value);
    fresh.add(value);
    if (places.has(value)) return;
    if (typeof value === 'string') steps += value.length >> 4;
    for (const [, child] of reachable(value)!) noteFresh(child);
  }

  /** Breadth first, and for no longer than it would take to send what it looks for. */
  function search(): void {
    const swapped = [...edits.values()].flatMap(({ step: { before, after } }) =>
      idOf(before) === idOf(after) ? [] : [after],
    );
    const rows = [...added.keys(), ...swapped].filter(isObject).slice(0, PROBES);
    let left = steps + SPARE_STEPS;
    const unknown = new Map<unknown, Path>([[root.before, null]]);
    // What has been found comes last, though a new value may have been made from it.
    const found = new Map<unknown, Path>();
    for (const queue of [unknown, found]) {
      for (const [container, up] of queue) {
        const children = reachable(container, left) ?? rows.flatMap((row) => probe(container, row));
        left -= children.length;
        for (const [key, value] of children) {
          const isWanted = fresh.has(value) || edits.has(value);
          if (isWanted && !places.has(value)) places.set(value, { key, up });
          const next = isWanted ? found : queue;
          if (isObject(value) && !next.has(value)) next.set(value, { key, up });
        }
      }
    }
  }

  /** One node for each value, since `apply` gives one result for each. */
  const nodes = new Map<unknown, Patch | undefined>();

  /** What makes this value from the old root, if anything in it can be had there. */
  function referenceTo(value: unknown): Patch | undefined {
    if (!isShareable(value)) return undefined;
    if (!nodes.has(value)) nodes.set(value, undefined).set(value, makeReference(value));
    return nodes.get(value);
  }

  function makeReference(value: unknown): Patch | undefined {
    if (places.has(value)) return [FROM, keysOf(places.get(value)!)];
    const edit = edits.get(value);
    if (!edit) return fill(value);
    return repeated.has(value)
      ? [FROM, keysOf(edit.path), null, rewriteWithin(edit.step)]
      : undefined;
  }

  function fill(value: unknown): Patch | undefined {
    const children = reachable(value)!;
    const variation = children.length > FEW && vary(value, children);
    if (variation) return variation;
    const holes = children.flatMap(([key, child]): Child[] => {
      const node = referenceTo(child);
      return node ? [[key, node]] : [];
    });
    if (holes.length === 0) return undefined;
    const patch: Patch = [isMap(value) ? ENTRIES : ITEMS, null, ...holes.flat()];
    return [FILL, withHoles(value, holes), null, patch];
  }

  /** An edit of the old container that had most of these children, as for a step of a history. */
  function vary(value: unknown, children: Child[]): Patch | undefined {
    const counts = new Map<Path, number>();
    for (const [, child] of children) {
      const place = places.get(child);
      if (place) counts.set(place.up, (counts.get(place.up) ?? 0) + 1);
    }
    const [path] =
      [...counts].find(([, count]) => count > Math.max(FEW, children.length / 2)) ?? [];
    if (path === undefined) return undefined;
    const keys = keysOf(path);
    const before = keys.reduce(childAt, root.before);
    const patch = diff(before, value);
    if (!patch) return [FROM, keys];
    if (patch[0] === REPLACE) return undefined;
    const place = ({ after }: Difference): Patch => referenceTo(after) ?? [REPLACE, after];
    return [FROM, keys, null, editSteps({ patch, before, after: value }, place)];
  }

  const rewrite = (step: Difference): Patch => referenceTo(step.after) ?? rewriteWithin(step);
  const rewriteWithin = (step: Difference): Patch =>
    isSet(step.after) ? step.patch : editSteps(step, rewrite);

  survey(root, null);
  // The usual patch is one chain that ends in a number or a short text.
  if (added.size === 0 && repeated.size === 0 && steps <= edits.size + 1) return root.patch;
  for (const value of added.keys()) noteFresh(value);
  search();
  const isFound = (value: unknown): boolean => fresh.has(value) || edits.has(value);
  return repeated.size > 0 || [...places.keys()].some(isFound) ? rewrite(root) : root.patch;
}

function keysOf(path: Path): unknown[] {
  return path ? [...keysOf(path.up), path.key] : [];
}

function withHoles(value: unknown, holes: Child[]): unknown {
  if (isMap(value))
    return editMap(value as AnyMap, (write) => holes.forEach(([key]) => write(key, null)));
  const items = itemsOf(value).slice();
  for (const [index] of holes) items[index as number] = null;
  return FROM_ITEMS[kindOf(value)]!(items);
}
