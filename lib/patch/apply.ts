/** Applies a patch without mutating the old value. format.ts describes the nodes of a patch. */
import { isImmutable, Set as ImmutableSet, type List } from 'immutable';
import { checkCollisions } from '../codec/costly-values.js';
import {
  expansionLimitError,
  expansionRatioError,
  type Expansion,
} from '../codec/shared-references.js';
import { CommError } from '../errors.js';
import { expandedSizeOf, valueAt } from '../values/children.js';
import { ABSENT, kindOf } from '../values/container-kinds.js';
import { FROM_ITEMS, itemAt, itemsOf, sizeOf, type AnyList } from '../values/lists.js';
import { buildMap, editMap, isMapKind, keysOf, read, type AnyMap } from '../values/maps.js';
import { minEncodedLength } from './compact-for-sending.js';
import { diffForSharing } from './diff.js';
import {
  ENTRIES,
  FILL,
  FROM,
  ITEMS,
  MEMBERS,
  REPLACE,
  RESET,
  RUNS,
  SPLICE,
  type Patch,
} from './format.js';
import { withReferences } from './reuse-existing-values.js';
import { applySplice, type Splice } from './splice-text-and-bytes.js';

type Apply = (base: unknown, patch: unknown) => unknown;

/**
 * A copy of `root` with the patch applied. Parts that the patch does not touch keep their identity.
 *
 * Patches come from other processes and are untrusted. A patch can reach only own keys, and its
 * references cannot duplicate more of `root` than `limits` allow.
 *
 * @throws CommError if the patch is malformed or was made for another value.
 */
export function apply(
  root: unknown,
  patch: unknown,
  limits?: Expansion,
  splice = applySplice,
): unknown {
  /** The result of each `FROM` or `FILL` node, so that a repeated node gives one shared value. */
  let resolved: Map<Patch, unknown> | undefined;
  let referencedValues = 0;
  let depth = 0;
  /** With a `ratio`: how many more characters the references may stand for. */
  let lengthLeft: number | undefined;

  function checkRatio(value: unknown, ratio: number): void {
    lengthLeft ??= ratio * minEncodedLength(patch, Infinity, new Set());
    lengthLeft -= minEncodedLength(value, lengthLeft + 1);
    if (lengthLeft < 0) throw expansionRatioError(ratio);
  }

  function applyReference(node: Patch): unknown {
    const [op, head, , edit] = node;
    ensure(op === FILL || Array.isArray(head));
    const start = op === FILL ? head : valueAt(root, head as unknown[]);
    ensure(start !== ABSENT);
    return edit === undefined ? start : applyAny(start, edit);
  }

  const applyAny: Apply = (base, given) => {
    const node = given as Patch;
    const isReference = Array.isArray(given) && (node[0] === FROM || node[0] === FILL);
    if (!isReference) {
      if (limits?.ratio && isImmutable(base) && Array.isArray(given)) checkCollisions(keysIn(node));
      depth++;
      const edited = applyNode(base, node, applyAny, splice);
      depth--;
      return edited;
    }
    if (!(resolved ??= new Map()).has(node)) resolved.set(node, applyReference(node));
    const value: unknown = resolved.get(node);
    if (limits?.ratio) checkRatio(value, limits.ratio);
    if (limits && node[0] === FROM) {
      const size = expandedSizeOf(value);
      if ((referencedValues += size.values) > limits.values) throw expansionLimitError();
      ensure(depth + size.depth <= limits.depth);
    }
    return value;
  };
  return applyAny(root, patch);
}

const keysIn = (node: Patch): unknown[] =>
  node[0] === ENTRIES || node[0] === MEMBERS ? node.filter((_, at) => at > 0 && at % 2 === 0) : [];

/** Applies one node other than `FROM` and `FILL`. Calls `apply` for the node's child patches. */
export function applyNode(base: unknown, patch: unknown, apply: Apply, splice: Splice): unknown {
  ensure(Array.isArray(patch) && patch.length >= 2 && patch.length % 2 === 0);
  const node = patch as unknown as Patch;
  const [op] = node;
  if (op === REPLACE) return node[1];
  if (op === RESET) return reconcile(base, node[1]);
  if (op === SPLICE) {
    const spliced = splice(base, node);
    ensure(spliced !== undefined);
    return spliced;
  }

  const kind = kindOf(base);
  if (op === ENTRIES && isMapKind(kind)) return applyEntries(base as AnyMap, node, apply);
  if (op === MEMBERS && kind === 'Set') return applyMembers(base as ImmutableSet<unknown>, node);
  if (op === ITEMS && kind === 'List') return applyItems(base as List<unknown>, node, apply);

  const fromItems = FROM_ITEMS[kind];
  ensure(fromItems && (op === ITEMS || op === RUNS));
  const items = itemsOf(base);
  return fromItems(
    op === ITEMS ? (applyItems(items, node, apply) as unknown[]) : applyRuns(items, node, apply),
  );
}

/** Structural sharing: a value equal to `target` that reuses every equal part of `base`. */
export function reconcile(base: unknown, target: unknown): unknown {
  try {
    const patch = diffForSharing(base, target);
    return patch ? apply(base, withReferences({ patch, before: base, after: target })) : base;
  } catch {
    // A getter or a cycle in the app's own state prevents the comparison. Sharing is only an optimization.
    return target;
  }
}

/** Rejects the patch that is being applied unless the condition holds. */
export function ensure(condition: unknown): asserts condition {
  if (!condition)
    throw new CommError('INVALID_MESSAGE', 'a patch does not fit the value that it edits');
}

function isBetween(value: unknown, min: number, max: number): value is number {
  return Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
}

function applyEntries(base: AnyMap, patch: Patch, apply: Apply): AnyMap {
  const kind = kindOf(base);
  const hasTextKeys = kind === 'object' || kind === 'Record';
  // Detect duplicate keys by the map's own equality: in an Immutable map, equal Lists are one key.
  const seen = isImmutable(base) ? ImmutableSet().asMutable() : new Set();
  const edited = editMap(base, (write) => {
    for (let at = 2; at < patch.length; at += 2) {
      const key = patch[at];
      const child = patch[at + 1];
      ensure(!seen.has(key) && (typeof key === 'string' || !hasTextKeys));
      seen.add(key);
      write(key, child === null ? ABSENT : apply(read(base, key, kind), child));
    }
  });
  if (patch[1] === null) return edited;

  const keys = apply(keysOf(base), patch[1]);
  const count = keysOf(edited).length;
  ensure(Array.isArray(keys) && keys.length === count);
  const ordered = buildMap(base, (write) => {
    for (const key of keys) {
      const value = read(edited, key, kind);
      ensure(value !== ABSENT);
      write(key, value);
    }
  });
  ensure(keysOf(ordered).length === count);
  return ordered;
}

function applyMembers(base: ImmutableSet<unknown>, patch: Patch): ImmutableSet<unknown> {
  // Avoid `withMutations`, where deleting is unsafe: see `editPersistent` in values/maps.ts.
  let set = base;
  for (let at = 2; at < patch.length; at += 2) {
    set = patch[at + 1] ? set.add(patch[at]) : set.delete(patch[at]);
  }
  return set;
}

function applyItems(base: AnyList, patch: Patch, apply: Apply): AnyList {
  const oldSize = sizeOf(base);
  const size = patch[1] ?? oldSize;
  ensure(isBetween(size, 0, oldSize + patch.length / 2 - 1));

  const fill = (write: (index: number, item: unknown) => void): void => {
    let min = 0;
    for (let at = 2; at < patch.length; at += 2) {
      const index = patch[at];
      // Indexes must ascend, and past the end of the old list they must leave no gaps.
      ensure(isBetween(index, min, Math.max(min, oldSize)) && index < size);
      min = index + 1;
      write(index, apply(index < oldSize ? itemAt(base, index) : ABSENT, patch[at + 1]));
    }
    ensure(size <= Math.max(min, oldSize));
  };
  if (Array.isArray(base)) {
    const copy: unknown[] = base.slice(0, size);
    fill((index, item) => (copy[index] = item));
    return copy;
  }
  return (base as List<unknown>).setSize(size).withMutations((draft) => {
    // Immutable skips a write of -0 over 0, and of 0 over -0.
    fill((index, item) => (item === 0 ? draft.set(index, null) : draft).set(index, item));
  });
}

/** Each old item may be used only once, so that a short patch cannot produce a huge list. */
function applyRuns(base: readonly unknown[], patch: Patch, apply: Apply): unknown[] {
  const used = new Uint8Array(base.length);
  const markUsed = (from: number, count: number): void => {
    ensure(
      isBetween(count, 0, base.length - from) && !used.subarray(from, from + count).includes(1),
    );
    used.fill(1, from, from + count);
  };
  let size = 0;
  for (let at = 2; at < patch.length; at += 2) {
    const from = patch[at];
    const part = patch[at + 1];
    const count = typeof part === 'number' ? part : 1;
    ensure(isBetween(from, typeof part === 'number' ? 0 : -1, base.length));
    if (from >= 0) markUsed(from, count);
    size += count;
  }

  // Allocate the array once. Growing a long array item by item takes several times as long.
  const items = new Array<unknown>(size);
  for (let at = 2, next = 0; at < patch.length; at += 2) {
    const from = patch[at] as number;
    const part = patch[at + 1];
    if (typeof part !== 'number') items[next++] = apply(from < 0 ? ABSENT : base[from], part);
    else for (let offset = 0; offset < part; offset++) items[next++] = base[from + offset];
  }
  return items;
}
