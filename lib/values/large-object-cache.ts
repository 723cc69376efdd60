/**
 * What is known of plain objects with many keys, such as an entity adapter's table. V8 keeps one as
 * a hash table, and sorts that each time that it is asked for the keys. So keys are listed once, and
 * two versions are compared once, however many filters and patches need the result.
 */
import type { PlainObject } from './container-kinds.js';

/** An object with fewer keys costs less to read again than to remember. */
export const WIDE = 1000;

interface Note {
  /** Stands for the object as it was when noted, and does not keep it alive. */
  id: object;
  width: number;
  keys?: string[];
  /** The library made it, so nobody has changed it since. */
  isCopy?: boolean;
  /** All keys at which it may differ from an earlier object. */
  step?: Step & { from: object };
}

export interface Step {
  keys: Iterable<string>;
  reordered: boolean;
}

const notes = new WeakMap<object, Note>();

/** An object's keys as they are now. */
export function listKeys(object: object): string[] {
  const keys = Object.keys(object);
  if (keys.length >= WIDE) notes.set(object, { id: {}, width: keys.length, keys });
  return keys;
}

/** An object's keys as they were when it was last seen. */
export function knownKeys(object: object): string[] {
  const note = notes.get(object);
  return note ? (note.keys ??= Object.keys(object)) : listKeys(object);
}

/** An object's keys as they are now, from memory where that is safe. */
export const currentKeys = (object: object): string[] =>
  notes.get(object)?.isCopy ? knownKeys(object) : listKeys(object);

export const widthOf = (object: object): number =>
  notes.get(object)?.width ?? listKeys(object).length;

export function stepBetween(before: object, after: object): Step | undefined {
  const step = notes.get(after)?.step;
  return step && step.from === notes.get(before)?.id ? step : undefined;
}

export function noteStep(before: object, after: object, makeStep: () => Step): void {
  const [from, note] = [notes.get(before)?.id, notes.get(after)];
  if (from && note) note.step = { ...makeStep(), from };
}

/** `copy` is the wide object `source`, with writes to these keys. */
export function noteCopy(source: PlainObject, copy: PlainObject, written: Set<string>): void {
  let { width, keys } = notes.get(source)!;
  for (const key of written) {
    const change = Number(Object.hasOwn(copy, key)) - Number(Object.hasOwn(source, key));
    width += change;
    if (change !== 0) keys = undefined;
  }
  notes.set(copy, { id: {}, width, keys, isCopy: true });
  noteStep(source, copy, () => ({ keys: written, reordered: false }));
}
