/**
 * Picks some ids out of a long list, such as an entity adapter's `ids`, in the list's order.
 *
 * The simple way is to scan the list. But each added row makes a new list, and each window would scan
 * it again. So the position of every id is recorded once for each list, and all filters share that.
 */
import { FROM_ITEMS, itemAt, itemsOf, sizeOf, type AnyList } from '../values/lists.js';
import { kindOf } from '../values/container-kinds.js';
import { alternateKeyOf } from '../values/maps.js';

/** The first filter that asks about a list scans it, which is cheaper than recording the positions. */
const ASKED_ONCE = 'asked once';
const HAS_DUPLICATES = 'has duplicates';

const known = new WeakMap<
  object,
  Map<unknown, number> | typeof ASKED_ONCE | typeof HAS_DUPLICATES
>();

function positionsIn(list: AnyList): Map<unknown, number> | undefined {
  if (!known.has(list)) return void known.set(list, ASKED_ONCE);
  if (known.get(list) === ASKED_ONCE) {
    const positions = new Map<unknown, number>();
    itemsOf(list).forEach((id, at) => positions.set(id, at));
    known.set(list, positions.size === sizeOf(list) ? positions : HAS_DUPLICATES);
  }
  const positions = known.get(list);
  return typeof positions === 'object' ? positions : undefined;
}

/** A list of the same kind, with the items that are among `ids`. The id `7` also finds `'7'`. */
export function pickIds(list: AnyList, ids: readonly unknown[]): unknown {
  const toList = FROM_ITEMS[kindOf(list)]!;
  if (ids.length === 0) return toList([]);
  const wanted = new Set(ids.flatMap((id) => [id, alternateKeyOf(id)]));
  const positions = ids.length * 8 < sizeOf(list) && positionsIn(list);
  if (!positions) return toList(itemsOf(list).filter((id) => wanted.has(id)));
  const found = [...wanted].flatMap((id) => positions.get(id) ?? []).sort((a, b) => a - b);
  return toList(found.map((at) => itemAt(list, at)));
}
