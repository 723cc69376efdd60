/**
 * Finds the actions inside a batch. A reducer wrapper such as `enableBatching` unpacks a batch
 * inside the root reducer, where the enhancer cannot see it. But the wrapper passes each member to
 * the library's slice reducer, which records the members here.
 */
import type { Middleware, UnknownAction } from 'redux';
import { isObject, isPlainObject } from '../values/container-kinds.js';
import { processSingletonFields } from '../values/process-singleton.js';

const NONE: readonly UnknownAction[] = [];

/**
 * The action that the root reducer is handling, and the other actions that the library's slice
 * reducer has received meanwhile.
 */
const current = processSingletonFields('batches', {
  action: undefined as object | undefined,
  seen: undefined as UnknownAction[] | undefined,
});

/** The type that `batchActions` gives a batch by default. */
export const BATCH = 'BATCHING_REDUCER.BATCH';

/** Whether redux-batched-actions would try to unpack this action. Its payload may be anything. */
export const isBatch = ({ meta }: UnknownAction): boolean =>
  !!(meta as { batch?: unknown } | null | undefined)?.batch;

/** The actions in a batch's payload, which may be batches themselves. None if it is no batch. */
export const actionsIn = (action: UnknownAction): readonly UnknownAction[] =>
  isBatch(action) && Array.isArray(action.payload)
    ? (action.payload.filter(isObject) as UnknownAction[]).filter(
        ({ type }) => typeof type === 'string',
      )
    : NONE;

const leavesOf = (batch: UnknownAction): UnknownAction[] =>
  actionsIn(batch).flatMap((member) => (isBatch(member) ? leavesOf(member) : member));

/** Finds a batch's members for a store in which the library's reducer is outside `enableBatching`. */
export interface BatchUnpacker {
  /** Must be the first middleware. */
  middleware: Middleware;
  /** The members of a batch that have not been dispatched by themselves. */
  unpack(action: UnknownAction): UnknownAction[];
}

export function createBatchUnpacker(): BatchUnpacker {
  /**
   * `batchDispatchMiddleware` dispatches each member before the batch itself, and such a member must
   * not count twice. A dispatch of the same object from before the batch does not count as that.
   */
  const dispatchedAlone = new WeakSet<object>();
  return {
    middleware: () => (next) => (action) => {
      if (isObject(action)) {
        for (const member of leavesOf(action as UnknownAction)) dispatchedAlone.delete(member);
        dispatchedAlone.add(action);
      }
      return next(action);
    },
    unpack: (action) => leavesOf(action).filter((member) => !dispatchedAlone.has(member)),
  };
}

/** The library's slice reducer calls this with every action that it receives. */
export function recordPossibleMember(action: UnknownAction): void {
  if (current.action && current.action !== action) (current.seen ??= []).push(action);
}

/** Call this before the root reducer gets an action. Afterwards, `membersOf` gives the members. */
export function startRecordingMembers(action: UnknownAction): void {
  current.action = action;
  current.seen = undefined;
}

/** The actions that the root reducer unpacked from this one, in order. Ends the recording. */
export function membersOf(action: UnknownAction): readonly UnknownAction[] {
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
