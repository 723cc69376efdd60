/**
 * Copies a value, replacing each part that `encode` would reject. The debugger uses this to show
 * placeholders, and store/dispatching/drop-unserializable-meta.ts uses it to drop such parts.
 */
import { childrenOf } from '../values/children.js';
import { describe } from '../values/error-text.js';
import { kindOf } from '../values/container-kinds.js';
import { FROM_ITEMS } from '../values/lists.js';
import { editMap, isMap } from '../values/maps.js';
import { encode } from './encode.js';

type Problem = 'cycle' | 'too-deep' | 'unserializable';

/** Tells `sanitize` which containers to look into, and what to do with a part that is rejected. */
export interface SanitizePolicy {
  /** Returns the replacement for a part that cannot be encoded. */
  replace(part: unknown, problem: Problem): unknown;
  /** Whether to look into this value. Any other value is kept or replaced as a whole. */
  isContainer(value: unknown): boolean;
  /** Copies a container, with each child replaced by the result of `visit`. */
  copy(container: unknown, visit: (child: unknown) => unknown): unknown;
  /** With fewer levels of nesting left than this, even a primitive counts as too deep. */
  minDepthLeft?: number;
  /** Copies a container only once if it is referenced from several places, and shares the copy. */
  sharesCopies?: boolean;
}

/** A copy of `root` in which the policy has replaced each part that cannot be encoded. */
export function sanitize(root: unknown, maxDepth: number, policy: SanitizePolicy): unknown {
  const { replace, isContainer, copy, minDepthLeft = -Infinity, sharesCopies } = policy;
  const ancestors = new Set<unknown>();
  const copies = new Map<unknown, unknown>();

  function visit(value: unknown, depthLeft: number): unknown {
    if (ancestors.has(value)) return replace(value, 'cycle');
    if (copies.has(value)) return copies.get(value);
    if (depthLeft < minDepthLeft) return replace(value, 'too-deep');
    if (!isContainer(value)) {
      return isSerializable(value, depthLeft) ? value : replace(value, 'unserializable');
    }
    if (depthLeft < 1) return replace(value, 'too-deep');

    ancestors.add(value);
    const result = copy(value, (child) => visit(child, depthLeft - 1));
    ancestors.delete(value);
    if (sharesCopies) copies.set(value, result);
    return result;
  }

  return visit(root, maxDepth);
}

function isSerializable(value: unknown, maxDepth: number): boolean {
  try {
    encode(value, maxDepth);
    return true;
  } catch {
    return false;
  }
}

const WITH_PLACEHOLDERS: SanitizePolicy = {
  replace(part, problem) {
    const message =
      problem === 'cycle' ? 'a cycle' : problem === 'too-deep' ? 'nested too deep' : describe(part);
    return Object.assign(new Error(message), { name: 'Not shown', stack: '' });
  },
  isContainer: (value) => isMap(value) || !!FROM_ITEMS[kindOf(value)],
  copy(container, visit) {
    const children = childrenOf(container)!.map(([key, child]) => [key, visit(child)] as const);
    return isMap(container)
      ? editMap(container, (write) => children.forEach((child) => write(...child)))
      : FROM_ITEMS[kindOf(container)]!(children.map(([, child]) => child));
  },
  // A placeholder is an Error, which takes two levels to encode.
  minDepthLeft: 2,
  // A state may reference one value from very many places, as an undo history does.
  sharesCopies: true,
};

/** A copy for the debugger to show, with a "Not shown" error in place of each unserializable part. */
export function replaceUnserializable(value: unknown, maxDepth: number): unknown {
  return sanitize(value, maxDepth, WITH_PLACEHOLDERS);
}

/** A copy with `undefined` in place of each unserializable part. */
export function dropUnserializable(value: unknown, maxDepth: number): unknown {
  return sanitize(value, maxDepth, { ...WITH_PLACEHOLDERS, replace: () => undefined });
}
