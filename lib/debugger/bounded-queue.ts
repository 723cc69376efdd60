/** A first-in, first-out queue with a limit on both the number and the total size of its items. */
export interface Bounds {
  count: number;
  size: number;
}

/** A queue that makes room by dropping its oldest items. */
export interface BoundedQueue<Item> {
  push(item: Item): void;
  /** Index 0 is the oldest item. */
  at(index: number): Item | undefined;
  /** A copy, oldest first. */
  toArray(): Item[];
}

/**
 * @param isCounted selects the items that count towards `bounds.count`. Every item counts towards
 * `bounds.size`.
 */
export function createBoundedQueue<Item>(
  bounds: Bounds,
  sizeOf: (item: Item) => number,
  onDrop: (item: Item) => void,
  isCounted: (item: Item) => boolean = () => true,
): BoundedQueue<Item> {
  // `Array.prototype.shift` copies a long array on every call, so `start` points at the oldest item
  // instead. The array is compacted once half of it is empty.
  let items: (Item | undefined)[] = [];
  let start = 0;
  let size = 0;
  let count = 0;

  function shift(): Item | undefined {
    const item = items[start];
    if (item === undefined) return undefined;
    items[start++] = undefined;
    size -= sizeOf(item);
    if (isCounted(item)) count--;
    if (start * 2 >= items.length) [items, start] = [items.slice(start), 0];
    return item;
  }

  return {
    push(item) {
      items.push(item);
      size += sizeOf(item);
      if (isCounted(item)) count++;
      while (count > bounds.count || size > bounds.size) onDrop(shift()!);
    },
    at: (index) => items[start + index],
    toArray: () => items.slice(start) as Item[],
  };
}
