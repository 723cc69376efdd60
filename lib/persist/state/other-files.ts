/** One store can be saved to several files. Loading one file never changes a value that another saves. */
import type { CommErrorPayload } from '../../errors.js';
import { diff } from '../../patch/diff.js';
import type { PersistAdapter } from '../../store/enhancer/persist-adapter.js';
import { childAt, mapChildren, valueAt } from '../../values/children.js';
import { ABSENT, isSameKind } from '../../values/container-kinds.js';
import { formatPath } from '../../values/error-text.js';
import { isList, sizeOf, type AnyList } from '../../values/lists.js';
import { editMap, emptyLike, isMap, keysOf, read } from '../../values/maps.js';
import { initialStateOf } from './initial-state.js';
import { isCovered, type Pattern } from './path-patterns.js';
import type { Keys } from './paths.js';
import type { Selection } from './selection.js';

/** A file that is being saved, and the part of the store that it holds. */
export interface SavedPart {
  path: string;
  selection: Selection;
  omit: readonly Pattern[];
}

/** A place where a loaded value was not taken, because the file at `path` saves another value there. */
export interface Overlap {
  keys: Keys;
  path: string;
}

const partsByStore = new WeakMap<PersistAdapter, Set<SavedPart>>();

/** Returns the function to call when the file is no longer saved. */
export function addSavedPart(adapter: PersistAdapter, part: SavedPart): () => void {
  const parts = partsByStore.get(adapter) ?? new Set();
  partsByStore.set(adapter, parts.add(part));
  return () => void parts.delete(part);
}

/** How much of the value at a path a file holds. With `something-inside`, the value itself is not saved. */
type Share = 'nothing' | 'something-inside' | 'all-but-omitted' | 'all';

function shareOf({ selection, omit }: SavedPart, keys: Keys): Share {
  const { at, hasSlices, isListed } = selection;
  if (keys.slice(0, at.length).some((key, depth) => String(key) !== String(at[depth])))
    return 'nothing';
  if (keys.length < (hasSlices ? 1 : at.length)) return 'something-inside';
  const inside = keys.slice(at.length);
  if ((hasSlices && !isListed(keys[0] as string)) || isCovered(inside, omit)) return 'nothing';
  const starts = omit.map((pattern) => pattern.slice(0, inside.length));
  return isCovered(inside, starts) ? 'all-but-omitted' : 'all';
}

/** Finds the documents that two files would hold, even if the files agree so far. */
export function findDoubleSaves(adapter: PersistAdapter, added: SavedPart): CommErrorPayload[] {
  function holds(outer: SavedPart, { selection: { at }, omit }: SavedPart): boolean {
    const share = at.length > 0 && shareOf(outer, at);
    // Two files that both omit something may each hold what the other leaves out.
    return share === 'all' || (share === 'all-but-omitted' && omit.length === 0);
  }
  return [...(partsByStore.get(adapter) ?? [])].flatMap((other) => {
    const inner = holds(other, added) ? added : holds(added, other) && other;
    if (!inner) return [];
    const path = formatPath(inner.selection.at);
    const message = `${path} is saved to both ${other.path} and ${added.path}, and each file encrypts only its own secrets. Leave the value out of one file, with omit or slices`;
    return { code: 'INVALID_OPTION', message, path };
  });
}

/** The store's state after loading, with the `current` values that the other files save. */
export function keepSavedElsewhere(
  adapter: PersistAdapter,
  own: Selection,
  current: unknown,
  afterLoading: unknown,
  onOverlap?: (overlap: Overlap) => void,
): unknown {
  function keep(part: SavedPart, now: unknown, loaded: unknown, keys: Keys): unknown {
    const share = Object.is(now, loaded) ? 'nothing' : shareOf(part, keys);
    if (share === 'nothing') return loaded;
    const keepChild = (child: unknown, key: unknown): unknown =>
      keep(part, child, childAt(loaded, key), [...keys, key]);

    const canMix = share === 'something-inside' || (share !== 'all' && isSameKind(now, loaded));
    if (canMix && (isMap(now) || isMap(loaded))) {
      const writes = [...new Set([now, loaded].filter(isMap).flatMap((map) => keysOf(map)))]
        .map((key) => [key, keepChild(read(now, key), key)] as const)
        .filter(([key, child]) => !Object.is(child, read(loaded, key)));
      if (writes.length === 0) return loaded;
      const target = isMap(loaded) ? loaded : emptyLike(now);
      return editMap(target, (write) => writes.forEach((entry) => write(...entry)));
    }
    if (share === 'something-inside') return loaded;
    if (canMix && isList(now) && sizeOf(now) === sizeOf(loaded as AnyList))
      return mapChildren(now, keepChild);

    const hasData = (): boolean =>
      loaded !== ABSENT && !!diff(now, loaded) && !!diff(valueAt(getInitial(), keys), loaded);
    if (onOverlap && hasData()) onOverlap({ keys, path: part.path });
    return now;
  }

  let initial: unknown;
  const getInitial = (): unknown => (initial ??= initialStateOf(adapter, current));
  return [...(partsByStore.get(adapter) ?? [])]
    .filter(({ selection }) => selection !== own)
    .reduce((state, part) => keep(part, current, state, []), afterLoading);
}
