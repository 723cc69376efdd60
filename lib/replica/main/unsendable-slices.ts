/**
 * One value that cannot be sent must stop only its own slice. When a message cannot be encoded, this
 * file finds the slices at fault, and leaves them out of the replicas' view until they have changed.
 */
import { keysOfFailure } from '../../codec/encode-failure.js';
import { toPayload, type CommErrorPayload } from '../../errors.js';
import type { UnsendableSlice } from '../../link/protocol.js';
import { childAt, valueAt } from '../../values/children.js';
import { ABSENT } from '../../values/container-kinds.js';
import { buildMap, keysOf, read, withEntry, type AnyMap } from '../../values/maps.js';

/** Gives the part of a view that a message is to be about. */
export type Narrow = (view: unknown) => unknown;

export interface UnsendableSlices {
  /** The view without the slices that are known to be at fault. The others are to be tried again. */
  leaveOut(view: unknown): unknown;
  /**
   * Call this when `encode` has failed for the view. Returns the view without the slices for which
   * `encode` fails too. Returns `undefined` if no single slice is at fault, or if all are.
   */
  isolate(view: unknown, encode: (narrow: Narrow) => void): unknown;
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

function describeFault(view: unknown, name: string, thrown: unknown): Fault {
  const error = toPayload(thrown, 'INVALID_MESSAGE', `main cannot send the slice "${name}": `);
  // The path may lead into a value that has no children to look up, such as a class instance.
  const keys: unknown[] = [name];
  let value = read(view, name);
  const [first, ...below] = keysOfFailure(thrown);
  for (const key of first === name ? below : []) {
    if (childAt(value, key) === ABSENT) break;
    keys.push(key);
    value = childAt(value, key);
  }
  return { keys, value, error: { ...error, path: error.path || name } };
}

/** @param report gets the error of each slice when that slice is first left out. */
export function createUnsendableSlices(
  report: (error: CommErrorPayload) => void,
): UnsendableSlices {
  const faults = new Map<string, Fault>();
  /** The slices that were left out of the last view. */
  let reported = new Set<string>();

  return {
    leaveOut(view) {
      if (faults.size + reported.size === 0) return view;
      reported = new Set(faults.keys());
      for (const [name, { keys, value }] of faults) {
        if (!Object.is(valueAt(view, keys), value)) faults.delete(name);
      }
      return without(view, faults.keys());
    },
    isolate(view, encode) {
      const names = keysOf(view as AnyMap) as string[];
      const found = new Map<string, Fault>();
      for (const name of names.length > 1 ? names : []) {
        try {
          encode((whole) => only(whole, name));
        } catch (thrown) {
          found.set(name, describeFault(view, name, thrown));
        }
      }
      if (found.size === 0 || found.size === names.length) return undefined;
      for (const [name, fault] of found) {
        faults.set(name, fault);
        if (!reported.has(name)) report(fault.error);
      }
      return without(view, found.keys());
    },
    hasChanged: () =>
      faults.size !== reported.size || [...reported].some((name) => !faults.has(name)),
    toFields: () =>
      faults.size > 0
        ? { unsendable: [...faults].map(([name, { error }]) => [name, error]) }
        : undefined,
  };
}
