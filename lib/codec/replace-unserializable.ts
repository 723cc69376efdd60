import { childrenOf } from '../values/children.js';
import { describe } from '../values/error-text.js';
import { kindOf } from '../values/container-kinds.js';
import { FROM_ITEMS } from '../values/lists.js';
import { editMap, isMap } from '../values/maps.js';
import { encode } from './encode.js';

/** A value to look at, with an error in the place of each part that cannot travel. */
export function replaceUnserializable(
  value: unknown,
  room: number,
  done = new Map<unknown, unknown>(),
): unknown {
  const standIn = (why: string): Error =>
    Object.assign(new Error(why), { name: 'Not shown', stack: '' });
  if (done.has(value)) return done.get(value) ?? standIn('a cycle');
  if (room < 2) return standIn('nested too deep');
  const kind = kindOf(value);
  if (!isMap(value) && !FROM_ITEMS[kind]) {
    try {
      return encode(value, room) && value;
    } catch {
      return standIn(describe(value));
    }
  }
  done.set(value, undefined);
  const children = childrenOf(value)!.map(
    ([key, child]) => [key, replaceUnserializable(child, room - 1, done)] as const,
  );
  const copy = isMap(value)
    ? editMap(value, (write) => children.forEach((child) => write(...child)))
    : FROM_ITEMS[kind]!(children.map(([, child]) => child));
  done.set(value, copy);
  return copy;
}
