/** What is saved, as a value. The snapshot holds a document, and the journal holds patches to it. */
import type { Expansion } from '../../codec/shared-references.js';
import { TAG_KEY } from '../../codec/tags.js';
import { MAX_VALUE_DEPTH, diff } from '../../patch/diff.js';
import { isPlainObject } from '../../values/container-kinds.js';

/** The state is main's own, so its references may expand to any size. */
export const LIMITS: Expansion = { depth: MAX_VALUE_DEPTH, values: Infinity };

/** The keys that lead from the state to a value. */
export type KeyPath = readonly string[];

export interface Document {
  state: unknown;
  /** The keys of the initial state that the app has removed. See state/defaults.ts. */
  removed: readonly KeyPath[];
}

/** What a purge leaves: the empty path says that the whole state was removed. */
export const PURGED: Document = { state: {}, removed: [[]] };

export const isPurged = ({ state, removed }: Document): boolean =>
  removed.some((path) => path.length === 0) && !diff(state, PURGED.state);

/** A state by its top-level keys. A state that is not a plain object is one slice, under `WHOLE`. */
export type Slices<Value = unknown> = Map<string, Value>;

export const WHOLE = TAG_KEY;

export function split(state: unknown): Slices {
  const hasKeys = isPlainObject(state) && Object.getPrototypeOf(state) && !(TAG_KEY in state);
  return new Map(hasKeys ? Object.entries(state) : [[WHOLE, state]]);
}

export const join = (slices: Slices): unknown =>
  slices.has(WHOLE) ? slices.get(WHOLE) : Object.fromEntries(slices);

/** A quick test, which compares the slices by identity. */
export function isSameDocument(a: Document, b: Document): boolean {
  const [first, second] = [[...split(a.state)].flat(), [...split(b.state)].flat()];
  return (
    first.length === second.length &&
    first.every((keyOrSlice, at) => Object.is(keyOrSlice, second[at])) &&
    !diff(a.removed, b.removed)
  );
}
