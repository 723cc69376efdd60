/** Redux Toolkit lets a thunk's argument, and a query's request and response, be anything. */
import { encode } from '../../codec/encode.js';
import type { WireAction } from '../../link/protocol.js';
import { ABSENT, isPlainObject } from '../../values/container-kinds.js';

const EXEMPT = ['arg', 'baseQueryMeta'];

/** The action, less the values under those keys of its `meta` that cannot travel. */
export function withoutExempt(action: WireAction, maxDepth: number): WireAction {
  if (!isPlainObject(action.meta)) return action;
  const outer: unknown[] = [];

  function prune(value: unknown): unknown {
    const room = maxDepth - 2 - outer.length;
    const isList = Array.isArray(value);
    if (!isList && !isPlainObject(value)) return canTravel(value, room) ? value : ABSENT;
    if (room < 1 || outer.includes(value)) return ABSENT;
    outer.push(value);
    // An item keeps its place.
    const pruned = isList
      ? value.map(prune).map((item) => (item === ABSENT ? undefined : item))
      : pruneFields(value, () => true);
    outer.pop();
    return pruned;
  }

  const pruneFields = (fields: object, isExempt: (key: string) => boolean): object =>
    Object.fromEntries(
      Object.entries(fields)
        .map(([key, value]) => [key, isExempt(key) ? prune(value) : value])
        .filter(([, value]) => value !== ABSENT),
    );

  return { ...action, meta: pruneFields(action.meta, (key) => EXEMPT.includes(key)) };
}

function canTravel(value: unknown, room: number): boolean {
  try {
    return !!encode(value, room);
  } catch {
    return false;
  }
}
