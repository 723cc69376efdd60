import { useLayoutEffect, useRef, useState, type RefObject } from 'react';
import type { Entry } from '../model/entries';
import { indexOfId } from '../model/entry-log';

export const ROW_HEIGHT = 26;
const MARGIN_ROWS = 8;

/** Which rows of a scrolling list to draw. */
export interface RowWindow {
  scroller: RefObject<HTMLDivElement | null>;
  start: number;
  end: number;
  /** Scrolled there by the user, it stays at the end as rows arrive. */
  isAtEnd: boolean;
  onScroll(): void;
  follow(): void;
  /** How many rows fit. */
  pageSize: number;
  /** Stops following, and scrolls no more than it takes to show this row. */
  reveal(index: number): void;
}

/** The place is kept as an entry, not in pixels, so the rows stay put when older ones are dropped. */
export function useRowWindow(entries: readonly Entry[]): RowWindow {
  const scroller = useRef<HTMLDivElement>(null);
  const [height, setHeight] = useState(0);
  const [anchor, setAnchor] = useState<{ id: number; offset: number }>();
  /** The `scrollTop` that is accounted for. A scroll to any other is the user's. */
  const known = useRef(0);

  const bottom = Math.max(entries.length * ROW_HEIGHT - height, 0);
  const wanted = anchor ? indexOfId(entries, anchor.id) * ROW_HEIGHT + anchor.offset : bottom;
  const top = Math.min(wanted, bottom);

  useLayoutEffect(() => {
    const element = scroller.current!;
    const observer = new ResizeObserver(() => setHeight(element.clientHeight));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  useLayoutEffect(() => {
    // A scroll of the user's may have moved on since it was heard of, and must not be pulled back.
    if (Math.abs(known.current - top) >= 1) scrollTo(top);
  }, [top]);
  // A list that was hidden has lost its place.
  useLayoutEffect(() => scrollTo(top), [height]);

  function scrollTo(pixels: number): void {
    scroller.current!.scrollTop = pixels;
    known.current = scroller.current!.scrollTop;
  }

  function anchorAt(pixels: number): void {
    const entry = entries[Math.floor(pixels / ROW_HEIGHT)];
    setAnchor(entry && { id: entry.id, offset: pixels % ROW_HEIGHT });
  }

  return {
    scroller,
    start: Math.max(Math.floor(top / ROW_HEIGHT) - MARGIN_ROWS, 0),
    end: Math.ceil((top + height) / ROW_HEIGHT) + MARGIN_ROWS,
    pageSize: Math.floor(height / ROW_HEIGHT),
    isAtEnd: top === bottom,
    onScroll() {
      const { scrollTop, clientHeight } = scroller.current!;
      if (scrollTop === known.current || clientHeight !== height) return;
      known.current = scrollTop;
      if (scrollTop > bottom - 2) setAnchor(undefined);
      else anchorAt(Math.max(scrollTop, 0));
    },
    follow: () => setAnchor(undefined),
    reveal(index) {
      const rowTop = index * ROW_HEIGHT;
      anchorAt(Math.max(Math.min(top, rowTop), rowTop + ROW_HEIGHT - height));
    },
  };
}
