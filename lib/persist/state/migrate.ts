/** Runs the app's `migrate` on a saved state of an older version. */
import { messageOf } from '../../errors.js';
import { diff } from '../../patch/diff.js';
import { read } from '../../values/maps.js';
import { join, split, WHOLE, type Document } from '../format/document.js';
import { Unreadable } from '../format/read-snapshot.js';
import { ENCRYPTED, Placeholder } from '../format/placeholders.js';
import { followRemoved } from './defaults.js';
import { createEditableCopies } from './editable-copies.js';
import { mapLeaves } from './secrets.js';

export type Migrate = (state: unknown, fromVersion: number) => unknown;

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
  const { unshare, reshare } = createEditableCopies();
  const old = unshare(decrypted);
  const findRemovedIn = followRemoved(old, stored.removed);

  const result = callApp('migrate', `on version ${fromVersion}`, () => migrate(old, fromVersion));
  if (result === undefined) throw new Error('migrate must return the new state, at once');

  const removed = findRemovedIn(result);
  const slices = split(reshare(result));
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
