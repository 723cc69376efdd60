/**
 * Finds the actions in a batch. A wrapper such as `enableBatching` takes one apart out of the
 * enhancer's sight, but then hands each member to the library's reducer, which is inside of it.
 */
import type { WireAction } from '../../link/protocol.js';
import { isObject, isPlainObject } from '../../values/container-kinds.js';
import { processSingletonFields } from '../../values/process-singleton.js';

const NONE: readonly WireAction[] = [];

/** The action that is being reduced, and the others that the library's reducer has had for it. */
const watch = processSingletonFields('batches', {
  action: undefined as object | undefined,
  seen: undefined as WireAction[] | undefined,
});

/** Whether an action is marked as redux-batched-actions marks a batch. */
export const isBatch = ({ meta, payload }: WireAction): boolean =>
  !!(meta as { batch?: unknown } | null | undefined)?.batch && Array.isArray(payload);

export function noteSeen(action: WireAction): void {
  if (watch.action && watch.action !== action) (watch.seen ??= []).push(action);
}

/** Call this before the root reducer gets an action, and `membersOf` after. */
export function watchFor(action: WireAction): void {
  watch.action = action;
  watch.seen = undefined;
}

/** The actions that the root reducer took out of this one, in order. */
export function membersOf(action: WireAction): readonly WireAction[] {
  const { seen } = watch;
  watch.action = watch.seen = undefined;
  if (!seen) return NONE;
  // A wrapper may as well make actions up, or run old ones again.
  const inside = new Set<unknown>();
  const gather = (value: unknown): void => {
    if (!isObject(value) || inside.has(value)) return;
    inside.add(value);
    if (Array.isArray(value) || (isPlainObject(value) && 'type' in value)) {
      Object.values(value).forEach(gather);
    }
  };
  gather(action);
  return seen.filter((member) => inside.has(member));
}
