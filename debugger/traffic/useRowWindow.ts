/** Virtualizes the timeline: works out which rows are visible, and manages the scroll position. */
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
  /**
   * Whether the list is scrolled to its end. If the user scrolled there, it stays at the end as
   * rows arrive.
   */
  isAtEnd: boolean;
  onScroll(): void;
  /** Scrolls to the end, and stays there as rows arrive. */
  follow(): void;
  /** How many rows fit. */
  pageSize: number;
  /** Stops following new rows, and scrolls just far enough to show this row. */
  reveal(index: number): void;
}

/**
 * The scroll position is anchored to an entry rather than to pixels, so that the visible rows do
 * not move when older ones are dropped.
 */
export function useRowWindow(entries: readonly Entry[]): RowWindow {
  const scroller = useRef<HTMLDivElement>(null);
  const [height, setHeight] = useState(0);
  const [anchor, setAnchor] = useState<{ id: number; offset: number }>();
  /**
   * The last `scrollTop` that this hook set or handled. Any other value means that the user
   * scrolled.
   */
  const expectedScrollTop = useRef(0);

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
    // Scroll only if the wanted position has changed. The user may have scrolled further since the
    // last scroll event, and must not be pulled back.
    if (Math.abs(expectedScrollTop.current - top) >= 1) scrollTo(top);
  }, [top]);
  // Hiding the list resets its scroll position, so restore that when the height changes.
  useLayoutEffect(() => scrollTo(top), [height]);

  function scrollTo(pixels: number): void {
    scroller.current!.scrollTop = pixels;
    expectedScrollTop.current = scroller.current!.scrollTop;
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
      if (scrollTop === expectedScrollTop.current || clientHeight !== height) return;
      expectedScrollTop.current = scrollTop;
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
