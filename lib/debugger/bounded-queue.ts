export interface Bounds {
  count: number;
  size: number;
}

/** A queue that makes room by dropping its oldest items. */
export interface BoundedQueue<Item> {
  push(item: Item): void;
  /** Counted from the oldest. */
  at(index: number): Item | undefined;
  /** A copy, oldest first. */
  toArray(): Item[];
}

/** @param isCounted says which items `bounds.count` is of. */
export function createBoundedQueue<Item>(
  bounds: Bounds,
  sizeOf: (item: Item) => number,
  onDrop: (item: Item) => void,
  isCounted: (item: Item) => boolean = () => true,
): BoundedQueue<Item> {
  // `Array.prototype.shift` copies a long array each time, so the start is marked instead.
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
