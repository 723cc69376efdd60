import { useState, type ReactNode } from 'react';
import { formatCount } from '../model/format';
import { take } from '../model/value-display';

interface PagedProps<Item> {
  /** Reads the list from its start, each time that it is called. */
  items(): Iterable<Item>;
  /** How many there are, if that is known without reading them all. */
  total?: number;
  children(item: Item, index: number): ReactNode;
}

const PAGE = 100;

/** The start of a list that may be very long, and a button for more. */
export function Paged<Item>({ items, total, children }: PagedProps<Item>): ReactNode {
  const [count, setCount] = useState(PAGE);
  const taken = take(items(), count + 1);
  return (
    <>
      {taken.slice(0, count).map(children)}
      {taken.length > count && (
        <button className="link" onClick={() => setCount(count + Math.min(count, 10 * PAGE))}>
          Show more{total !== undefined && ` (${formatCount(total - count)} left)`}
        </button>
      )}
    </>
  );
}
