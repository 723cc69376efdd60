/**
 * Secrets that could not be decrypted, as when the keyring was locked. The app starts with their
 * initial values, and the file keeps each ciphertext until the app writes to its path.
 */
import { diff } from '../../patch/diff.js';
import { idOf } from '../../patch/row-similarity.js';
import { childAt, childrenOf } from '../../values/children.js';
import { ABSENT, kindOf } from '../../values/container-kinds.js';
import { isList, itemsOf, sizeOf } from '../../values/lists.js';
import { isEncrypted, type Placeholder } from '../format/placeholders.js';
import type { Keys, PathValue } from './paths.js';

/** The ciphertexts, in a tree of the keys that lead to them. */
export type Ciphertexts = Placeholder | Map<unknown, Ciphertexts>;

/** A slice that the app does not list is never decrypted, so its ciphertexts do not count. */
export function findCiphertexts(
  state: unknown,
  isListed: (key: string) => boolean,
): Ciphertexts | undefined {
  const results = new Map<unknown, Ciphertexts | undefined>();
  function visit(value: unknown): Ciphertexts | undefined {
    if (kindOf(value) === 'leaf') return isEncrypted(value) ? value : undefined;
    if (!results.has(value)) {
      results.set(value, treeOf(childrenOf(value)!.map(([key, child]) => [key, visit(child)])));
    }
    return results.get(value);
  }
  const tree = visit(state);
  return tree instanceof Map ? treeOf([...tree].filter(([key]) => isListed(key as string))) : tree;
}

function treeOf(entries: [unknown, Ciphertexts | undefined][]): Ciphertexts | undefined {
  const kept = entries.filter((entry): entry is [unknown, Ciphertexts] => !!entry[1]);
  return kept.length > 0 ? new Map(kept) : undefined;
}

export function listCiphertexts(tree: Ciphertexts | undefined, keys: Keys = []): PathValue[] {
  if (!(tree instanceof Map)) return tree ? [[keys, tree]] : [];
  return [...tree].flatMap(([key, below]) => listCiphertexts(below, [...keys, key]));
}

/** The ciphertexts whose paths the app has not written between these two states. */
export function keepUnwritten(
  tree: Ciphertexts | undefined,
  before: unknown,
  after: unknown,
  initial: unknown,
): Ciphertexts | undefined {
  if (!tree || Object.is(before, after)) return tree;
  // A lazy slice gets its initial values when its reducer arrives, which is not a write.
  if (!(tree instanceof Map))
    return diff(before === ABSENT ? initial : before, after) ? undefined : tree;
  if (kindOf(after) === 'leaf') return undefined;

  const findKey =
    isList(before) && isList(after) ? indexFinder(before, after) : (key: unknown) => key;
  return treeOf(
    [...tree].map(([oldKey, below]) => {
      const key = findKey(oldKey);
      const [old, now] = [childAt(before, oldKey), childAt(after, key)];
      return [
        key,
        key === undefined ? undefined : keepUnwritten(below, old, now, childAt(initial, key)),
      ];
    }),
  );
}

/** A ciphertext moves with its row. A row with no id, once edited, is known by its index and fields. */
function indexFinder(before: unknown, after: unknown): (index: unknown) => unknown {
  const identify = (row: unknown): unknown => idOf(row) ?? row;
  const indexes = new Map(itemsOf(after).map((row, index) => [identify(row), index]));
  const oldRows = new Set(itemsOf(before).map(identify));
  return (index) => {
    const [old, now] = [childAt(before, index), childAt(after, index)];
    if (identify(old) === identify(now)) return index;
    const isEditedInPlace =
      sizeOf(before as never) === sizeOf(after as never) &&
      !idOf(old) &&
      !oldRows.has(identify(now)) &&
      isMostlySame(old, now);
    return indexes.get(identify(old)) ?? (isEditedInPlace ? index : undefined);
  };
}

/**
 * Distinguishes an edited row from a different row at the same index, which must not get the old
 * row's secret.
 */
function isMostlySame(old: unknown, now: unknown): boolean {
  const fields = childrenOf(old)!;
  const kept = fields.filter(([key, value]) => Object.is(value, childAt(now, key)));
  return kept.length >= fields.length / 2;
}
