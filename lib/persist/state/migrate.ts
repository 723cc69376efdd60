/** Runs the app's `migrate` on a saved state of an older version. */
import { decode } from '../../codec/decode.js';
import { encode } from '../../codec/encode.js';
import { messageOf } from '../../errors.js';
import { diff } from '../../patch/diff.js';
import { childrenOf, mapChildren } from '../../values/children.js';
import { isObject, kindOf } from '../../values/container-kinds.js';
import { read } from '../../values/maps.js';
import { join, LIMITS, split, WHOLE, type Document } from '../format/document.js';
import { Unreadable } from '../format/read-snapshot.js';
import { ENCRYPTED, isEncrypted, standIn, Placeholder } from '../format/placeholders.js';
import { followRemoved } from './defaults.js';
import { mapLeaves } from './secrets.js';

export type Migrate = (state: unknown, fromVersion: number) => unknown;

/** `migrate` may clone its argument, so it gets a secret that did not decrypt as a marked text. */
const UNDECRYPTED = `${ENCRYPTED}:`;

export function runMigration(
  stored: Document,
  fromVersion: number,
  migrate: Migrate,
  isListed: (key: string) => boolean,
  decrypt: (state: unknown) => unknown,
): Document {
  const storedSlices = split(stored.state);
  const readable = new Map(
    [...storedSlices].filter(([key, slice]) => isListed(key) || isReadable(slice)),
  );
  const decrypted = decrypt(join(readable));
  const origins = new WeakMap<object, object>();
  const old = unshare(decrypted, origins);
  const findRemovedIn = followRemoved(old, stored.removed);

  const result = callApp('migrate', `on version ${fromVersion}`, () => migrate(old, fromVersion));
  if (result === undefined) throw new Error('migrate must return the new state, at once');

  const removed = findRemovedIn(result);
  const slices = split(reshare(result, origins));
  // A slice that the app does not list stays as it was stored, with its secrets encrypted, unless
  // `migrate` returns another value for it.
  for (const [key, slice] of slices.has(WHOLE) ? [] : storedSlices) {
    if (key === WHOLE || isListed(key)) continue;
    if (!slices.has(key) || !diff(read(decrypted, key), slices.get(key))) slices.set(key, slice);
  }
  return { state: join(slices), removed };
}

/** An unlisted slice may be damaged, or hold a class that the app no longer has. */
function isReadable(slice: unknown): boolean {
  let isOpaque = false;
  mapLeaves(slice, (leaf) => {
    isOpaque ||=
      leaf instanceof Unreadable || (leaf instanceof Placeholder && leaf.typeName !== ENCRYPTED);
    return leaf;
  });
  return !isOpaque;
}

/** Calls a function of the app that must give its result at once. */
export function callApp(name: string, when: string, run: () => unknown): unknown {
  let result: unknown;
  try {
    result = run();
  } catch (thrown) {
    throw new Error(`${name} threw ${when}: ${messageOf(thrown)}`, { cause: thrown });
  }
  if (typeof (result as Partial<Promise<unknown>> | undefined)?.then !== 'function') return result;
  Promise.resolve(result).catch(() => {});
  throw new Error(`${name} must return the new state, at once`);
}

/**
 * A deep copy in which no object is in two places. Loading keeps shared objects shared, and a `migrate`
 * that edits in place would otherwise edit such an object once for each place.
 */
function unshare(value: unknown, origins: WeakMap<object, object>): unknown {
  if (isEncrypted(value)) return UNDECRYPTED + String(value.data);
  if (!isObject(value)) return value;
  const copy =
    kindOf(value) === 'leaf'
      ? decode(encode(value, LIMITS.depth), LIMITS.depth + 2)
      : mapChildren(value, (child) => unshare(child, origins), true);
  origins.set(copy as object, value);
  return copy;
}

/** Copies of one object that are still equal become one again. An undo history relies on that. */
function reshare(state: unknown, origins: WeakMap<object, object>): unknown {
  /** For each loaded object, its last few distinct copies. */
  const variants = new WeakMap<object, object[]>();
  const results = new WeakMap<object, object>();

  function visit(value: unknown): unknown {
    if (typeof value === 'string' && value.startsWith(UNDECRYPTED))
      return standIn(ENCRYPTED, value.slice(UNDECRYPTED.length));
    if (!isObject(value)) return value;
    if (results.has(value)) return results.get(value);
    // A cycle ends here, and is reported when it is saved.
    results.set(value, value);
    let result = mapChildren(value, visit) as object;
    const origin = origins.get(value);
    if (origin) {
      const known = variants.get(origin) ?? [];
      const equal = known.find((other) => hasSameChildren(other, result));
      if (equal) result = equal;
      else variants.set(origin, [result, ...known.slice(0, 3)]);
    }
    results.set(value, result);
    return result;
  }
  return visit(state);
}

function hasSameChildren(a: object, b: object): boolean {
  if (kindOf(a) === 'leaf') return !diff(a, b);
  const [first, second] = [childrenOf(a)!, childrenOf(b)!];
  return (
    first.length === second.length &&
    first.every(([key, child], at) => key === second[at]![0] && Object.is(child, second[at]![1]))
  );
}
