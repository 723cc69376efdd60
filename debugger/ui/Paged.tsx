import { useState, type ReactNode } from 'react';
import { formatCount } from '../model/format';
import { takeFirst } from '../model/value-display';

interface PagedProps<Item> {
  /** Must return the list from its start on every call. */
  items(): Iterable<Item>;
  /** The number of items, if that is known without reading them all. */
  total?: number;
  children(item: Item, index: number): ReactNode;
}

const PAGE = 100;

/** The start of a list that may be very long, and a button for more. */
export function Paged<Item>({ items, total, children }: PagedProps<Item>): ReactNode {
  const [count, setCount] = useState(PAGE);
  const taken = takeFirst(items(), count + 1);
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
