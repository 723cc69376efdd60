/**
 * Finds the actions inside a batch. A reducer wrapper such as `enableBatching` unpacks a batch
 * inside the root reducer, where the enhancer cannot see it. But the wrapper passes each member to
 * the library's slice reducer, which records the members here.
 */
import type { WireAction } from '../../link/protocol.js';
import { isObject, isPlainObject } from '../../values/container-kinds.js';
import { processSingletonFields } from '../../values/process-singleton.js';

const NONE: readonly WireAction[] = [];

/**
 * The action that the root reducer is handling, and the other actions that the library's slice
 * reducer has received meanwhile.
 */
const current = processSingletonFields('batches', {
  action: undefined as object | undefined,
  seen: undefined as WireAction[] | undefined,
});

/** Whether redux-batched-actions would try to unpack this action. */
export const isMarkedAsBatch = ({ meta }: WireAction): boolean =>
  !!(meta as { batch?: unknown } | null | undefined)?.batch;

/** Whether an action has the shape of a batch from redux-batched-actions. */
export const isBatch = (action: WireAction): boolean =>
  isMarkedAsBatch(action) && Array.isArray(action.payload);

/** The library's slice reducer calls this with every action that it receives. */
export function recordPossibleMember(action: WireAction): void {
  if (current.action && current.action !== action) (current.seen ??= []).push(action);
}

/** Call this before the root reducer gets an action. Afterwards, `membersOf` gives the members. */
export function startRecordingMembers(action: WireAction): void {
  current.action = action;
  current.seen = undefined;
}

/** The actions that the root reducer unpacked from this one, in order. Ends the recording. */
export function membersOf(action: WireAction): readonly WireAction[] {
  const { seen } = current;
  current.action = current.seen = undefined;
  if (!seen) return NONE;
  // Keep only the actions that really are inside this one. A wrapper may also invent actions, or
  // run earlier ones again.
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
