/**
 * One value that cannot be sent must stop only its own slice. When a message cannot be encoded, this
 * file finds the slices at fault, and leaves them out of the replicas' view until they have changed.
 */
import { keysOfFailure } from '../../codec/encode-failure.js';
import { toPayload, type CommErrorPayload } from '../../errors.js';
import type { UnsendableSlice } from '../../link/protocol.js';
import { valueAt } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import { buildMap, keysOf, read, withEntry, type AnyMap } from '../../values/maps.js';

/** Gives the part of a view that a message is to be about. */
export type Narrow = (view: unknown) => unknown;

export interface UnsendableSlices {
  /** The view without the slices that are known to be at fault. The others are to be tried again. */
  leaveOut(view: unknown): unknown;
  /**
   * Call this when `encode` has failed for the view. Returns the view without the slices for which
   * `encode` fails too, or else without the largest slice. Returns `undefined` if none would be left.
   */
  isolate(view: unknown, failure: unknown, encode: (narrow: Narrow) => string): unknown;
  has(name: string): boolean;
  /** Whether other slices are left out than before the last `leaveOut`. */
  hasChanged(): boolean;
  /** What a message says about the slices that are left out. */
  toFields(): { unsendable: UnsendableSlice[] } | undefined;
}

/** A slice is at fault for as long as it has the same `value` at these `keys`, which start with its name. */
interface Fault {
  keys: readonly unknown[];
  value: unknown;
  error: CommErrorPayload;
}

const without = (view: unknown, names: Iterable<string>): unknown =>
  [...names].reduce((rest, name) => withEntry(rest as AnyMap, name, ABSENT), view);

function only(view: unknown, name: string): unknown {
  const slice = read(view, name);
  return buildMap(view as AnyMap, (write) => slice !== ABSENT && write(name, slice));
}

/** The value at fault may be a getter that throws. */
function readSafely(root: unknown, keys: readonly unknown[]): unknown {
  try {
    return valueAt(root, keys);
  } catch {
    return ABSENT;
  }
}

function describeFault(view: unknown, name: string, thrown: unknown): Fault {
  const error = toPayload(thrown, 'INVALID_MESSAGE', `main cannot send the slice "${name}": `);
  // The path may lead into a value that has no children to look up, such as a class instance.
  const keys: unknown[] = [name];
  let value = read(view, name);
  const [first, ...below] = keysOfFailure(thrown);
  for (const key of first === name ? below : []) {
    const child = readSafely(value, [key]);
    if (child === ABSENT) break;
    keys.push(key);
    value = child;
  }
  return { keys, value, error: { ...error, path: error.path || name } };
}

/** @param report gets the error of each slice when that slice is first left out. */
export function createUnsendableSlices(
  report: (error: CommErrorPayload, name: string) => void,
): UnsendableSlices {
  const faults = new Map<string, Fault>();
  /** The slices that were left out of the last view. */
  let reported = new Set<string>();

  return {
    leaveOut(view) {
      if (faults.size + reported.size === 0) return view;
      reported = new Set(faults.keys());
      for (const [name, { keys, value }] of faults) {
        if (!Object.is(readSafely(view, keys), value) || value === ABSENT) faults.delete(name);
      }
      return without(view, faults.keys());
    },
    isolate(view, failure, encode) {
      const names = keysOf(view as AnyMap) as string[];
      const found = new Map<string, Fault>();
      if (names.length < 2) return undefined;
      let largest = { name: '', length: -1 };
      for (const name of names) {
        try {
          const { length } = encode((whole) => only(whole, name));
          if (length > largest.length) largest = { name, length };
        } catch (thrown) {
          found.set(name, describeFault(view, name, thrown));
        }
      }
      if (found.size === names.length) return undefined;
      // The slices are too large only together. This one is tried again with the next update.
      if (found.size === 0)
        found.set(largest.name, { ...describeFault(view, largest.name, failure), value: ABSENT });
      for (const [name, fault] of found) {
        faults.set(name, fault);
        if (!reported.has(name)) report(fault.error, name);
      }
      return without(view, found.keys());
    },
    has: (name) => faults.has(name),
    hasChanged: () =>
      faults.size !== reported.size || [...reported].some((name) => !faults.has(name)),
    toFields: () =>
      faults.size > 0
        ? { unsendable: [...faults].map(([name, { error }]) => [name, error]) }
        : undefined,
  };
}
