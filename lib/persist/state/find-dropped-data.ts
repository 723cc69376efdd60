/** Finds the loaded data that a store would not keep. */
import { childrenOf } from '../../values/children.js';
import { ABSENT, kindOf } from '../../values/container-kinds.js';
import { itemsOf } from '../../values/lists.js';
import { isMap, read } from '../../values/maps.js';
import type { Keys } from './paths.js';

/**
 * The paths of keys that `kept` lacks, of lists that are shorter in it, and of containers that it
 * has replaced with something else. A value that merely differs, such as a timestamp, is not dropped.
 */
export function findDropped(loaded: unknown, kept: unknown, keys: Keys = []): Keys[] {
  if (Object.is(loaded, kept) || loaded === undefined) return [];
  if (kept === ABSENT) return [keys];
  if (kindOf(loaded) === 'leaf') return [];
  if (kindOf(kept) === 'leaf' || isMap(loaded) !== isMap(kept)) {
    return childrenOf(loaded)!.length > 0 ? [keys] : [];
  }
  if (isMap(loaded)) {
    return childrenOf(loaded)!.flatMap(([key, child]) =>
      findDropped(child, read(kept, key), [...keys, key]),
    );
  }
  const [items, keptItems] = [itemsOf(loaded), itemsOf(kept)];
  if (keptItems.length < items.length) return [keys];
  // Items can be compared only while they are in their places.
  if (keptItems.length > items.length) return [];
  const keptAsTheyWere = new Set(keptItems);
  return items.flatMap((item, index) =>
    keptAsTheyWere.has(item) ? [] : findDropped(item, keptItems[index], [...keys, index]),
  );
}
